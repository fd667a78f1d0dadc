"""Routing's `exact` against published costs, from 25 tasks to 1,000."""

from itertools import product
from pathlib import Path
from statistics import mean, median

import staffopt
from benchmarks.measuring import (
    Report,
    apart,
    figures,
    peak_megabytes,
    percent,
    read_rows,
    table,
)
from benchmarks.sets import highest_bound, published

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
HEADER = [
    "Instance",
    "Best known",
    "Solution above it",
    "Bound, as a share of it",
    "Certified gap",
]


def solomon_25(data: Path) -> Report:
    results = [
        staffopt.solve(staffopt.read(path, first=25, rounding="trunc1"))
        for path in _solomon_files(data)
    ]
    seconds = [result.seconds for result in results if result.status == "optimal"]
    yield figures(
        (
            "Proved",
            f"{len(seconds)} of 56, in {mean(seconds):.2f} s on average",
            "53",
            len(seconds) >= 53,
        )
    )


def solomon(data: Path) -> Report:
    listed = data / "vrpsolvereasy.csv"
    logs = (
        {row["instance"]: row for row in read_rows(listed)} if listed.exists() else {}
    )
    cells, gaps, theirs = [], [], 0
    for name in (path.stem for path in _solomon_files(data)):
        result, _ = _checked(data, name, 60)
        gaps.append(result.gap)
        seconds = (
            float(logs[name]["seconds"])
            if name in logs and logs[name]["closed"] == "True"
            else None
        )
        theirs += seconds is not None and seconds <= 60
        ours = (
            f"{result.seconds:.0f} s"
            if result.status == "optimal"
            else percent(result.gap)
        )
        cells.append(
            (
                name,
                ours,
                f"{seconds:.0f} s"
                if seconds is not None
                else "open"
                if name in logs
                else "",
            )
        )
    half, proved = len(cells) // 2, gaps.count(0)
    yield table(
        2 * ["Instance", "`exact`", "VRPSolverEasy"],
        [a + b for a, b in zip(cells[:half], cells[half:], strict=True)],
    )
    yield figures(
        (
            "Proved within 60 s",
            f"{proved} of 56"
            + (f", where VRPSolverEasy's logs show {theirs}" if logs else ""),
            "48",
            proved >= 48,
        ),
        ("The mean certified gap", percent(mean(gaps)), "0.2%", mean(gaps) <= 0.002),
        ("The widest", percent(max(gaps)), "3%", max(gaps) <= 0.03),
    )


def two_hundred(data: Path) -> Report:
    runs = {
        f"{family}_2_{n}": _checked(data, f"{family}_2_{n}", 60)
        for family, n in product(FAMILIES, (2, 4))
    }
    gaps = [result.gap for result, _ in runs.values()]
    yield table(HEADER, [_row(name, *run) for name, run in runs.items()])
    yield figures(
        (
            "The median certified gap",
            percent(median(gaps)),
            "2.5%",
            median(gaps) <= 0.025,
        ),
        ("The widest", percent(max(gaps)), "25%", max(gaps) <= 0.25),
    )


def thousand(data: Path) -> Report:
    rows, gaps, shares, memory = [], [], {}, 0.0
    for name in (*(f"{family}_10_1" for family in FAMILIES), "R1_10_4", "RC2_10_4"):
        row, gap, shares[name], peak = apart(_measured, data, name, 120)
        rows.append((*row, round(peak)))
        gaps, memory = [*gaps, gap], max(memory, peak)
    yield table([*HEADER, "Peak MB"], rows)
    early, narrow = apart(_measured, data, "R1_10_1", 5)[2], gaps[: len(FAMILIES)]
    yield figures(
        (
            "The mean certified gap of the first six",
            percent(mean(narrow)),
            "4%",
            mean(narrow) <= 0.04,
        ),
        ("The widest of those", percent(max(narrow)), "8%", max(narrow) <= 0.08),
        (
            "The bound on R1_10_4",
            percent(shares["R1_10_4"]),
            "80%",
            shares["R1_10_4"] >= 0.8,
        ),
        (
            "The bound on RC2_10_4",
            percent(shares["RC2_10_4"]),
            "60%",
            shares["RC2_10_4"] >= 0.6,
        ),
        (
            "The bound on R1_10_1 with a limit of 5 s",
            percent(early),
            "94%",
            early >= 0.94,
        ),
        ("The most memory", f"{memory:.0f} MB", "2 GB", memory < 2000),
    )


def _solomon_files(data: Path) -> list[Path]:
    return sorted((data / "solomon").glob("*.txt"))


def _checked(data: Path, name: str, seconds: float) -> tuple[staffopt.Result, float]:
    instance, best = published(data, name)
    result = staffopt.solve(instance, time_limit=seconds)
    assert highest_bound(result) <= best + 1e-6, (
        f"{name}: the bound is above a published cost"
    )
    return result, best


def _row(
    name: str, result: staffopt.Result, best: float
) -> tuple[str, float, str, str, str]:
    gap = (
        f"proved in {result.seconds:.0f} s"
        if result.status == "optimal"
        else percent(result.gap)
    )
    return (
        name,
        best,
        percent(result.objective / best - 1),
        percent(result.bound / best),
        gap,
    )


def _measured(
    data: Path, name: str, seconds: float
) -> tuple[tuple, float, float, float]:
    result, best = _checked(data, name, seconds)
    return _row(name, result, best), result.gap, result.bound / best, peak_megabytes()
