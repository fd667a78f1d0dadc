"""What the tool itself costs: the first run, a study's harness, and reading files."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Iterator
from pathlib import Path

import staffopt
from benchmarks.measuring import Report, best_times, figures, table


def first_run(_: Path) -> Report:
    """With an empty cache: `exact` alone, and then `gap` with the paper's heuristic too."""
    rows = []
    for problem, methods in staffopt.methods().items():
        papers = [
            name
            for name in methods
            if name
            in ("aco", "hungarian", "random-rank", "segment-tree", "deque", "hsats")
        ]
        seconds = []
        for arguments in (["solve"], ["gap", "--method", papers[0]]):
            with tempfile.TemporaryDirectory() as cache:
                empty_cache = os.environ | {"NUMBA_CACHE_DIR": cache}
                seconds.append(
                    _timed(
                        [*arguments, f"example:{problem}"], env=empty_cache, check=True
                    )[0]
                )
        rows.append((problem, seconds[0], f"`{papers[0]}`", seconds[1]))
    yield table(["Problem", "`solve`, seconds", "`gap` with", "Seconds"], rows)
    longest = max(max(row[1], row[3]) for row in rows)
    yield figures(("The longest", f"{longest:.0f} s", "30 s", longest <= 30))


def study(_: Path) -> Report:
    instances, rows = (
        [
            staffopt.generate("assignment", seed, workers=5, posts=5)
            for seed in range(10)
        ],
        [],
    )
    for runs in (20, 200, 800):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            done = staffopt.study(instances, ["hungarian"], folder, runs=runs)
            harness = (
                time.perf_counter()
                - start
                - sum(run["seconds"] for run in done.by_run())
            )
        rows.append((10 * runs, harness, 100 * harness / runs))
    yield table(
        ["Runs", "Seconds outside the methods, report included", "ms a run"], rows
    )
    yield figures(
        ("Each of 2,000 runs costs", f"{rows[1][2]:.1f} ms", "20 ms", rows[1][2] < 20),
        (
            "Each of 8,000",
            f"{rows[2][2]:.1f} ms",
            "no more",
            rows[2][2] <= 1.1 * rows[1][2],
        ),
    )


def reading(_: Path) -> Report:
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for label, suffix in (
            ("JSON", ".json"),
            ("CSV folder", ""),
            ("Workbook", ".xlsx"),
        ):
            paths = [folder / f"{n}{suffix}" for n in (10_000, 100_000)]
            for path in paths:
                staffopt.write(
                    staffopt.generate(
                        "ordered", employees=int(path.stem), fractional=True
                    ),
                    path,
                )
            small, large = best_times(
                *(lambda path=path: staffopt.read(path) for path in paths), repeats=3
            )
            little, much = map(_peak_megabytes, paths)
            rows.append((label, large, large / small, much, much / little))
        yield table(
            [
                "100,000 rows",
                "Seconds",
                "Times that of 10,000",
                "MB",
                "Times that of 10,000",
            ],
            rows,
        )
        refusals = [
            (label, *_timed(["solve", *arguments], preexec_fn=_cap_memory))
            for label, arguments in _too_large(folder)
        ]
    yield table(["Refused under a 2 GB cap", "Seconds", "Exit code"], refusals)
    growth, slowest = (
        max(max(row[2], row[4]) for row in rows),
        max(row[1] for row in refusals),
    )
    yield figures(
        (
            "Ten times the rows take, in time or memory",
            f"{growth:.1f} times as much at most",
            "13",
            growth <= 13,
        ),
        (
            "The slowest refusal",
            f"{slowest:.1f} s",
            "2 s",
            slowest <= 2 and all(row[2] == 2 for row in refusals),
        ),
    )


def _too_large(folder: Path) -> Iterator[tuple[str, list[str]]]:
    (folder / "deep.json").write_text("[" * 10_000 + "]" * 10_000)
    yield "JSON nested 10,000 deep", [str(folder / "deep.json")]
    content = staffopt.generate("routing", tasks=30).to_dict()
    content["tasks"] = [
        task | {"skills": [f"skill {index}"]}
        for index, task in enumerate(content["tasks"])
    ]
    (folder / "skills.json").write_text(json.dumps(content))
    yield "30 skills, every subset for hire", [str(folder / "skills.json")]
    staffopt.write(staffopt.generate("routing", tasks=1000), folder / "large.json")
    yield (
        "The paper's routing model at 1,000 tasks",
        [str(folder / "large.json"), "--method", "milp:paper"],
    )
    with (
        zipfile.ZipFile(
            folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("xl/sharedStrings.xml", "w", force_zip64=True) as part,
    ):
        for _ in range(3000):
            part.write(bytes(2**20))
    yield "A workbook that unpacks to 3 GB", [str(folder / "bomb.xlsx")]


def _timed(arguments: list[str], **options) -> tuple[float, int]:
    start = time.perf_counter()
    ran = subprocess.run(
        [sys.executable, "-m", "staffopt", *arguments], capture_output=True, **options
    )
    return time.perf_counter() - start, ran.returncode


def _cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, 2 * 2**30))


def _peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    staffopt.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20
