"""Routing's heuristics: HSATS against its paper, and `search` against PyVRP."""

import math
import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import staffopt
from benchmarks import peers
from benchmarks.measuring import in_new_process, peak_megabytes
from benchmarks.reporting import (
    Figure,
    Figures,
    Report,
    count_at_least,
    percent,
    share_at_most,
    table,
)
from benchmarks.sets import assert_valid_bounds, published

TIE_TOLERANCE = 1e-9

# These are the lengths in the paper, each with the share by which we may exceed it.
HSATS_TARGETS = (
    ("C101", 828.94, 0),
    ("C105", 822.84, 0),
    ("C201", 591.56, 0),
    ("C104", 803.54, 0.005),
)
HARD = [
    "R112",
    "RC104",
    "R204",
    "R206",
    "R208",
    "R211",
    "RC203",
    "R1_2_2",
    "R2_2_2",
    "RC2_2_2",
]
SKILLED = [
    f"{family}{series}0{number}"
    for series in (1, 2)
    for family in ("C", "R", "RC")
    for number in (1, 2, 3)
]
SKILLED_HEADER = [
    "Instance",
    "`search` 1 s",
    "`search` 10 s",
    "PyVRP 10 s",
    "`exact`",
    "Bound",
    "Certified gap",
    "Seconds",
]


class SkilledRuns(NamedTuple):
    """The costs that the heuristics reach on one instance, and the run of `exact`."""

    name: str
    quick: float  # `search` in 1 s
    long: float  # `search` in 10 s
    peer: float  # PyVRP in 10 s
    exact: staffopt.Result

    @property
    def best(self) -> float:
        """The least cost that any of the methods found."""
        return min(self.quick, self.long, self.peer, self.exact.objective)

    def excess(self, cost: float) -> float:
        """Return the share by which a cost exceeds the best."""
        return cost / self.best - 1

    def row(self) -> tuple[object, ...]:
        """Return the cells under SKILLED_HEADER."""
        exact = self.exact
        proof = (exact.objective, exact.bound, percent(exact.gap), round(exact.seconds))
        return self.name, self.quick, self.long, self.peer, *proof


def hsats(data: Path) -> Report:
    """Compare the best of ten runs of HSATS with the lengths in its paper."""
    staffopt.solve("example:routing", "hsats", iterations=1)  # this compiles it
    rows = []
    reached = 0
    slowest = 0.0
    for name, length, slack in HSATS_TARGETS:
        instance = staffopt.read(data / f"solomon/{name}.txt", skills=0)
        start = time.process_time()
        runs = [staffopt.solve(instance, "hsats", seed=seed) for seed in range(10)]
        seconds = (time.process_time() - start) / len(runs)
        best = round(min(run.objective for run in runs), 2)
        rows.append((name, length, best, seconds))
        slowest = max(slowest, seconds)
        if best <= length * (1 + slack):
            reached += 1
    yield table(["Instance", "Paper", "Best of 10", "CPU seconds a run"], rows)
    yield Figures(
        count_at_least(
            "The paper's length is reached, on C104 within 0.5%", reached, len(rows), 4
        ),
        Figure(
            "The slowest, where the paper's runs take 14 to 22 s",
            f"{slowest:.1f} s",
            "2.2 s",
            slowest <= 2.2,
        ),
    )


def skilled(data: Path) -> Report:
    """Compare `search`, PyVRP and `exact` on Solomon's instances with three skills."""
    runs = [_run_skilled(data, name) for name in SKILLED]
    yield table(SKILLED_HEADER, [run.row() for run in runs])

    wins = sum(
        run.excess(run.quick) <= run.excess(run.peer) + TIE_TOLERANCE for run in runs
    )
    quick_excess = mean(run.excess(run.quick) for run in runs)
    long_excess = mean(run.excess(run.long) for run in runs)
    peer_excess = mean(run.excess(run.peer) for run in runs)
    proofs = sum(run.exact.status == "optimal" for run in runs)
    gaps = [run.exact.gap for run in runs]
    yield Figures(
        Figure(
            "`search` in 1 s is as good as PyVRP in 10 s",
            f"on {wins} of {len(runs)}",
            "16",
            wins >= 16,
        ),
        Figure(
            "Their mean excess over the best known",
            f"{percent(quick_excess)} against {percent(peer_excess)}",
            "less than PyVRP's",
            quick_excess < peer_excess,
        ),
        share_at_most("That of `search` in 10 s", long_excess, 0.003),
        count_at_least("Proved by `exact` within 60 s", proofs, len(runs), 15),
        share_at_most("The mean certified gap", mean(gaps), 0.005),
        share_at_most("The widest", max(gaps), 0.04),
    )


def plain(data: Path) -> Report:
    """Compare `search` with PyVRP without skills, by the excess over the best known."""
    series_2 = sorted(path.stem for path in (data / "solomon").glob("*[CR]2??.txt"))
    ours = {}
    theirs = {}
    for name in dict.fromkeys([*HARD, *series_2]):
        instance, best = published(data, name)
        our_cost = staffopt.solve(instance, "search", time_limit=5).objective
        peer_cost = in_new_process(peers.pyvrp, instance, 5)
        ours[name] = our_cost / best - 1
        theirs[name] = peer_cost / best - 1
    rows = [(name, percent(ours[name]), percent(theirs[name])) for name in HARD]
    yield table(["Instance", "`search` 5 s", "PyVRP 5 s"], rows)

    def compare_means(title: str, names: list[str]) -> Figure:
        our_mean = mean(ours[name] for name in names)
        peer_mean = mean(theirs[name] for name in names)
        measured = f"{percent(our_mean)} against PyVRP's {percent(peer_mean)}"
        target = "less than PyVRP's"
        return Figure(f"The mean on {title}", measured, target, our_mean < peer_mean)

    losses = [name for name in ours if theirs[name] < ours[name] - TIE_TOLERANCE]
    yield Figures(
        compare_means("these ten", HARD),
        compare_means("the 27 of Solomon's series 2", series_2),
        Figure(
            "Of all these, PyVRP is the better on",
            ", ".join(losses) or "none",
            "a minority",
            2 * len(losses) < len(ours),
        ),
    )


def homberger(data: Path) -> Report:
    """Compare `search` with PyVRP on 1,000 tasks, and measure its memory."""
    rows = []
    excesses = []
    peaks = []
    for name in ("C1_10_1", "R1_10_1"):
        instance, best = published(data, name)
        cost, megabytes = in_new_process(_search_with_peak, data, name)
        peer_cost = in_new_process(peers.pyvrp, instance, 60)
        excess = cost / best - 1
        peer_excess = None if peer_cost is None else peer_cost / best - 1
        peak = round(megabytes)
        rows.append((name, best, percent(excess), percent(peer_excess), peak))
        excesses.append(excess)
        peaks.append(peak)
    yield table(
        ["Instance", "Published", "`search` 60 s", "PyVRP 60 s", "Peak MB of `search`"],
        rows,
    )
    measured = f"{percent(max(excesses))}, in {max(peaks)} MB"
    is_met = max(excesses) <= 0.03 and max(peaks) < 1000
    yield Figures(Figure("`search` at worst", measured, "3% in 1 GB", is_met))


def _run_skilled(data: Path, name: str) -> SkilledRuns:
    instance = staffopt.read(data / f"solomon/{name}.txt", skills=3)
    runs = SkilledRuns(
        name,
        quick=staffopt.solve(instance, "search", time_limit=1).objective,
        long=staffopt.solve(instance, "search", time_limit=10).objective,
        peer=in_new_process(peers.pyvrp, instance, 10) or math.inf,
        exact=staffopt.solve(instance),
    )
    assert_valid_bounds(name, runs.exact, runs.best)
    return runs


def _search_with_peak(data: Path, name: str) -> tuple[float, float]:
    """Return the cost that `search` reaches, and this process's peak in megabytes."""
    instance, _ = published(data, name)
    result = staffopt.solve(instance, "search")
    return result.objective, peak_megabytes()
