"""Routing's `exact` against published costs, from 25 tasks to 1,000."""

import csv
from itertools import product
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import staffopt
from benchmarks.measuring import in_new_process, peak_megabytes
from benchmarks.reporting import (
    Figure,
    Figures,
    Report,
    percent,
    share_at_least,
    share_at_most,
    table,
)
from benchmarks.sets import assert_valid_bounds, published, solomon_files

FAMILIES = ("C1", "C2", "R1", "R2", "RC1", "RC2")
HEADER = [
    "Instance",
    "Best known",
    "Solution above it",
    "Bound, as a share of it",
    "Certified gap",
]


class Measurement(NamedTuple):
    """The outcome of one run of `exact`."""

    row: tuple[object, ...]  # under HEADER
    gap: float
    bound_share: float  # of the best known cost
    megabytes: float  # the peak of the process


def solomon_25(data: Path) -> Report:
    """Count the proofs on the first 25 tasks of Solomon's instances."""
    seconds = []
    for path in solomon_files(data):
        result = staffopt.solve(staffopt.read(path, first=25, rounding="trunc1"))
        if result.status == "optimal":
            seconds.append(result.seconds)
    measured = f"{len(seconds)} of 56, in {mean(seconds):.2f} s on average"
    yield Figures(Figure("Proved", measured, "53", len(seconds) >= 53))


def solomon(data: Path) -> Report:
    """Compare `exact` on Solomon's instances with the logs of VRPSolverEasy."""
    peer_seconds = _peer_proof_seconds(data / "vrpsolvereasy.csv")
    entries = []
    gaps = []
    peer_proofs = 0
    for name in (path.stem for path in solomon_files(data)):
        result, _ = _solve(data, name, time_limit=60)
        gaps.append(result.gap)
        if result.status == "optimal":
            ours = f"{result.seconds:.0f} s"
        else:
            ours = percent(result.gap)
        if name not in peer_seconds:
            theirs = ""
        elif peer_seconds[name] is None:
            theirs = "open"
        else:
            theirs = f"{peer_seconds[name]:.0f} s"
            if peer_seconds[name] <= 60:
                peer_proofs += 1
        entries.append((name, ours, theirs))

    # The table shows the two halves of the list side by side.
    half = len(entries) // 2
    pairs = zip(entries[:half], entries[half:], strict=True)
    header = 2 * ["Instance", "`exact`", "VRPSolverEasy"]
    yield table(header, [left + right for left, right in pairs])

    proofs = gaps.count(0)
    measured = f"{proofs} of 56"
    if peer_seconds:
        measured += f", where VRPSolverEasy's logs show {peer_proofs}"
    yield Figures(
        Figure("Proved within 60 s", measured, "48", proofs >= 48),
        share_at_most("The mean certified gap", mean(gaps), 0.002),
        share_at_most("The widest", max(gaps), 0.03),
    )


def two_hundred(data: Path) -> Report:
    """Measure the certified gaps on instances of 200 tasks."""
    names = [f"{family}_2_{number}" for family, number in product(FAMILIES, (2, 4))]
    runs = [_measure(data, name, time_limit=60) for name in names]
    yield table(HEADER, [run.row for run in runs])
    gaps = [run.gap for run in runs]
    yield Figures(
        share_at_most("The median certified gap", median(gaps), 0.025),
        share_at_most("The widest", max(gaps), 0.25),
    )


def thousand(data: Path) -> Report:
    """Measure the bounds and the memory on instances of 1,000 tasks."""
    narrow_windows = [f"{family}_10_1" for family in FAMILIES]
    names = [*narrow_windows, "R1_10_4", "RC2_10_4"]
    runs = {name: in_new_process(_measure, data, name, 120) for name in names}
    rows = [(*run.row, round(run.megabytes)) for run in runs.values()]
    yield table([*HEADER, "Peak MB"], rows)

    hurried = in_new_process(_measure, data, "R1_10_1", 5)
    gaps = [runs[name].gap for name in narrow_windows]
    memory = max(run.megabytes for run in runs.values())
    yield Figures(
        share_at_most("The mean certified gap of the first six", mean(gaps), 0.04),
        share_at_most("The widest of those", max(gaps), 0.08),
        share_at_least("The bound on R1_10_4", runs["R1_10_4"].bound_share, 0.8),
        share_at_least("The bound on RC2_10_4", runs["RC2_10_4"].bound_share, 0.6),
        share_at_least(
            "The bound on R1_10_1 with a limit of 5 s", hurried.bound_share, 0.94
        ),
        Figure("The most memory", f"{memory:.0f} MB", "2 GB", memory < 2000),
    )


def _peer_proof_seconds(log: Path) -> dict[str, float | None]:
    """Return the time of each proof in the log, or None for an open instance."""
    if not log.exists():
        return {}
    with log.open(newline="") as file:
        return {
            row["instance"]: float(row["seconds"]) if row["closed"] == "True" else None
            for row in csv.DictReader(file)
        }


def _solve(data: Path, name: str, time_limit: float) -> tuple[staffopt.Result, float]:
    """Run `exact` and check its bounds. Return the result and the best known cost."""
    instance, best = published(data, name)
    result = staffopt.solve(instance, time_limit=time_limit)
    assert_valid_bounds(name, result, best)
    return result, best


def _measure(data: Path, name: str, time_limit: float) -> Measurement:
    result, best = _solve(data, name, time_limit)
    excess = result.objective / best - 1
    bound_share = result.bound / best
    if result.status == "optimal":
        gap = f"proved in {result.seconds:.0f} s"
    else:
        gap = percent(result.gap)
    row = (name, best, percent(excess), percent(bound_share), gap)
    return Measurement(row, result.gap, bound_share, peak_megabytes())
