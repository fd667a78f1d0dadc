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
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import staffopt
from benchmarks.measuring import best_times
from benchmarks.reporting import Figure, Figures, Report, table

PAPER_METHODS = ("aco", "hungarian", "random-rank", "segment-tree", "deque", "hsats")
SUFFIXES = {"JSON": ".json", "CSV folder": "", "Workbook": ".xlsx"}
MEGABYTE = 2**20
MEMORY_CAP = 2048 * MEGABYTE
BAD_INPUT_EXIT_CODE = 2


class ReadingCost(NamedTuple):
    """The cost of reading 100,000 rows, and how many times that of 10,000 it is."""

    format: str
    seconds: float
    time_growth: float
    megabytes: float
    memory_growth: float


class CommandRun(NamedTuple):
    """How long a command took, and how it ended."""

    seconds: float
    exit_code: int


def first_run(_: Path) -> Report:
    """Time `solve`, and `gap` with the paper's method, each with an empty cache."""
    rows = []
    longest = 0.0
    for problem, methods in staffopt.methods().items():
        method = next(name for name in methods if name in PAPER_METHODS)
        example = f"example:{problem}"
        solve_seconds = _time_with_empty_cache(["solve", example])
        gap_seconds = _time_with_empty_cache(["gap", "--method", method, example])
        rows.append((problem, solve_seconds, f"`{method}`", gap_seconds))
        longest = max(longest, solve_seconds, gap_seconds)
    yield table(["Problem", "`solve`, seconds", "`gap` with", "Seconds"], rows)
    yield Figures(Figure("The longest", f"{longest:.0f} s", "30 s", longest <= 30))


def study(_: Path) -> Report:
    """Measure the time that a study spends outside the methods, as it grows."""
    instances = [
        staffopt.generate("assignment", seed, workers=5, posts=5) for seed in range(10)
    ]
    rows = []
    ms_a_run = {}
    for runs_each in (20, 200, 800):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            finished = staffopt.study(instances, ["hungarian"], folder, runs=runs_each)
            seconds = time.perf_counter() - start
            overhead = seconds - sum(run["seconds"] for run in finished.by_run())
        runs = len(instances) * runs_each
        ms_a_run[runs] = 1000 * overhead / runs
        rows.append((runs, overhead, ms_a_run[runs]))
    header = ["Runs", "Seconds outside the methods, report included", "ms a run"]
    yield table(header, rows)

    medium = ms_a_run[2000]
    large = ms_a_run[8000]
    yield Figures(
        Figure("Each of 2,000 runs costs", f"{medium:.1f} ms", "20 ms", medium < 20),
        Figure("Each of 8,000", f"{large:.1f} ms", "no more", large <= 1.1 * medium),
    )


def reading(_: Path) -> Report:
    """Measure how reading scales, and how quickly oversized input is refused."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        costs = [_reading_cost(folder, label) for label in SUFFIXES]
        refusals = {
            label: _run_command(["solve", *arguments], preexec_fn=_cap_memory)
            for label, arguments in _oversized_inputs(folder)
        }
    growth_heading = "Times that of 10,000"
    yield table(
        ["100,000 rows", "Seconds", growth_heading, "MB", growth_heading], costs
    )
    rows = [(label, *run) for label, run in refusals.items()]
    yield table(["Refused under a 2 GB cap", "Seconds", "Exit code"], rows)

    growth = max(max(cost.time_growth, cost.memory_growth) for cost in costs)
    slowest = max(run.seconds for run in refusals.values())
    all_refused = all(run.exit_code == BAD_INPUT_EXIT_CODE for run in refusals.values())
    yield Figures(
        Figure(
            "Ten times the rows take, in time or memory",
            f"{growth:.1f} times as much at most",
            "13",
            growth <= 13,
        ),
        Figure(
            "The slowest refusal",
            f"{slowest:.1f} s",
            "2 s",
            slowest <= 2 and all_refused,
        ),
    )


def _reading_cost(folder: Path, label: str) -> ReadingCost:
    """Write a small and a large instance in one format, and measure reading them."""
    paths = []
    for rows in (10_000, 100_000):
        path = folder / f"{rows}{SUFFIXES[label]}"
        instance = staffopt.generate("ordered", employees=rows, fractional=True)
        staffopt.write(instance, path)
        paths.append(path)
    readers = [partial(staffopt.read, path) for path in paths]
    small_seconds, seconds = best_times(*readers, repeats=3)
    small_megabytes, megabytes = map(_megabytes_to_read, paths)
    return ReadingCost(
        label, seconds, seconds / small_seconds, megabytes, megabytes / small_megabytes
    )


def _oversized_inputs(folder: Path) -> Iterator[tuple[str, list[str]]]:
    """Write inputs that must be refused, and yield a label and arguments for each."""
    path = folder / "deep.json"
    path.write_text("[" * 10_000 + "]" * 10_000)
    yield "JSON nested 10,000 deep", [str(path)]

    path = folder / "skills.json"
    content = staffopt.generate("routing", tasks=30).to_dict()
    for index, task in enumerate(content["tasks"]):
        task["skills"] = [f"skill {index}"]
    path.write_text(json.dumps(content))
    yield "30 skills, every subset for hire", [str(path)]

    path = folder / "large.json"
    staffopt.write(staffopt.generate("routing", tasks=1000), path)
    arguments = [str(path), "--method", "milp:paper"]
    yield "The paper's routing model at 1,000 tasks", arguments

    path = folder / "bomb.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w", force_zip64=True) as part,
    ):
        for _ in range(3000):
            part.write(bytes(MEGABYTE))
    yield "A workbook that unpacks to 3 GB", [str(path)]


def _time_with_empty_cache(arguments: list[str]) -> float:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return _run_command(arguments, env=environment, check=True).seconds


def _run_command(arguments: list[str], **options: Any) -> CommandRun:
    """Run staffopt in a new process. The options go to `subprocess.run`."""
    command = [sys.executable, "-m", "staffopt", *arguments]
    start = time.perf_counter()
    process = subprocess.run(command, capture_output=True, **options)
    return CommandRun(time.perf_counter() - start, process.returncode)


def _cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def _megabytes_to_read(path: Path) -> float:
    """Return the peak of the memory that Python allocates to read an instance."""
    tracemalloc.start()
    staffopt.read(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / MEGABYTE
