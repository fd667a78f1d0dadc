"""Routing's `exact` against published costs, from 25 tasks to 1,000."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import mean, median

import staffopt
from benchmarks.measuring import apart, peak_megabytes, percent, read_rows, table, targets
from benchmarks.sets import highest_bound, published

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
HEADER = ["Instance", "Best known", "Solution above it", "Bound, as a share of it", "Certified gap"]


def solomon_25(data: Path) -> Iterator[str]:
    seconds, excesses = [], 0
    for row in read_rows(data / "solomon/optima-25.csv"):
        result = staffopt.solve(staffopt.read(data / f"solomon/{row['instance']}.txt", first=25, rounding="trunc1"))
        excesses += highest_bound(result) > float(row["optimum"]) + 1e-6
        seconds += [result.seconds] if result.status == "optimal" else []
    yield targets(
        ("53 of 56 proved", f"{len(seconds)}, in {mean(seconds):.2f} s on average", len(seconds) >= 53),
        ("No bound above a published optimum", f"{excesses} runs had one", excesses == 0),
    )


def solomon(data: Path) -> Iterator[str]:
    cells, gaps, theirs = [], [], 0
    for row in read_rows(data / "vrpsolvereasy.csv"):
        if "_" not in row["instance"]:
            result, _ = _checked(data, row["instance"], 60)
            gaps.append(result.gap)
            is_closed = row["closed"] == "True"
            theirs += is_closed and float(row["seconds"]) <= 60
            ours = f"{result.seconds:.0f} s" if result.status == "optimal" else percent(result.gap)
            cells.append((row["instance"], ours, f"{float(row['seconds']):.0f} s" if is_closed else "open"))
    half, proved = len(cells) // 2, gaps.count(0)
    yield table(
        2 * ["Instance", "`exact`", "VRPSolverEasy"], [a + b for a, b in zip(cells[:half], cells[half:], strict=True)]
    )
    yield targets(
        ("48 of 56 proved", f"{proved}; VRPSolverEasy's logs show {theirs} within 60 s", proved >= 48),
        ("A mean certified gap of 0.2%", percent(mean(gaps)), mean(gaps) <= 0.002),
        ("None above 3%", percent(max(gaps)), max(gaps) <= 0.03),
    )


def two_hundred(data: Path) -> Iterator[str]:
    runs = {f"{family}_2_{n}": _checked(data, f"{family}_2_{n}", 60) for family, n in product(FAMILIES, (2, 4))}
    gaps = [result.gap for result, _ in runs.values()]
    yield table(HEADER, [_row(name, *run) for name, run in runs.items()])
    yield targets(
        ("A median certified gap of 2.5%", percent(median(gaps)), median(gaps) <= 0.025),
        ("None above 25%", percent(max(gaps)), max(gaps) <= 0.25),
    )


def thousand(data: Path) -> Iterator[str]:
    rows, gaps, shares, memory = [], [], {}, 0.0
    for name in (*(f"{family}_10_1" for family in FAMILIES), "R1_10_4", "RC2_10_4"):
        row, gap, shares[name], peak = apart(_measured, data, name, 120)
        rows.append((*row, round(peak)))
        gaps, memory = [*gaps, gap], max(memory, peak)
    yield table([*HEADER, "Peak MB"], rows)
    early, narrow = apart(_measured, data, "R1_10_1", 5)[2], gaps[: len(FAMILIES)]
    yield targets(
        ("A mean certified gap of 4% on the first six", percent(mean(narrow)), mean(narrow) <= 0.04),
        ("None of them above 8%", percent(max(narrow)), max(narrow) <= 0.08),
        ("A bound of 80% on R1_10_4", percent(shares["R1_10_4"]), shares["R1_10_4"] >= 0.8),
        ("and of 60% on RC2_10_4", percent(shares["RC2_10_4"]), shares["RC2_10_4"] >= 0.6),
        ("A bound of 94% on R1_10_1 in 5 s", percent(early), early >= 0.94),
        ("Under 2 GB", f"{memory:.0f} MB", memory < 2000),
    )


def _checked(data: Path, name: str, seconds: float) -> tuple[staffopt.Result, float]:
    instance, best = published(data, name)
    result = staffopt.solve(instance, time_limit=seconds)
    assert highest_bound(result) <= best + 1e-6, f"{name}: the bound is above a published cost"
    return result, best


def _row(name: str, result: staffopt.Result, best: float) -> tuple[str, float, str, str, str]:
    gap = f"proved in {result.seconds:.0f} s" if result.status == "optimal" else percent(result.gap)
    return name, best, percent(result.objective / best - 1), percent(result.bound / best), gap


def _measured(data: Path, name: str, seconds: float) -> tuple[tuple, float, float, float]:
    result, best = _checked(data, name, seconds)
    return _row(name, result, best), result.gap, result.bound / best, peak_megabytes()
