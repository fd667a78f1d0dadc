"""Workforce planning at the paper's size, and at up to forty times that."""

from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import staffopt
from benchmarks import peers
from benchmarks.measuring import in_new_process
from benchmarks.reporting import (
    Figure,
    Figures,
    Report,
    on_all,
    percent,
    share_at_most,
    table,
)


class Family(NamedTuple):
    """A family of generated instances."""

    load: float
    structured: bool

    @property
    def label(self) -> str:
        """The family's name in a table."""
        structure = "structured" if self.structured else "unstructured"
        return f"{self.load:.0%}, {structure}"

    def generate(self, seed: int, size: int) -> staffopt.Instance:
        """Draw an instance with `size` workers and as many jobs."""
        return staffopt.generate(
            "workforce", seed, workers=size, jobs=size, **self._asdict()
        )


FAMILIES = [
    Family(0.85, structured=True),
    Family(0.85, structured=False),
    Family(0.97, structured=True),
    Family(0.97, structured=False),
]
EXACT_METHODS = ("exact", "milp:tight", "milp:paper")
EXACT_HEADER = ["`exact` 60 s", "Bound", "Certified gap"]


def small(_: Path) -> Report:
    """Compare `exact` with the two formulations in HiGHS, at 20 workers and jobs."""
    rows = []
    speedups = []
    high_load_results = []
    for family in FAMILIES:
        results = {method: [] for method in EXACT_METHODS}
        for seed in range(4):
            instance = family.generate(seed, size=20)
            for method in EXACT_METHODS:
                results[method].append(staffopt.solve(instance, method, time_limit=30))
        for ours, paper in zip(results["exact"], results["milp:paper"], strict=True):
            speedups.append(paper.seconds / ours.seconds)
        if family.load > 0.96:
            high_load_results += results["exact"]
        rows.append((family.label, *map(_time_and_proofs, results.values())))
    header = ["Load (4 instances each)", *(f"`{name}`" for name in EXACT_METHODS)]
    yield table(header, rows)

    speedup = geometric_mean(speedups)
    proofs = _count_proofs(high_load_results)
    total = len(high_load_results)
    yield Figures(
        Figure(
            "`exact` against `milp:paper`",
            f"{speedup:.0f} times faster",
            "10",
            speedup >= 10,
        ),
        Figure(
            "Proved with over 96% load", f"{proofs} of {total}", "all", proofs == total
        ),
    )


def large(_: Path) -> Report:
    """Compare `search` and `exact` with two general solvers, at 200 workers."""
    rows = []
    exact_results = []
    plans_found = 0
    for seed, family in enumerate(FAMILIES):
        instance = family.generate(seed, size=200)
        search = staffopt.solve(instance, "search", time_limit=1).objective
        exact = staffopt.solve(instance)
        highs = staffopt.solve(instance, "milp:tight", time_limit=20).objective
        cp_sat = in_new_process(peers.cp_sat_workforce, instance, 20)
        rows.append((family.label, highs, cp_sat, search, *_exact_cells(exact)))
        exact_results.append(exact)
        if search is not None:
            plans_found += 1
    header = ["Load", "HiGHS 20 s", "CP-SAT 20 s", "`search` 1 s", *EXACT_HEADER]
    yield table(header, rows)
    yield Figures(
        on_all("`search` finds a plan within 1 s", plans_found, len(rows)),
        _widest_gap(exact_results),
    )


def very_large(_: Path) -> Report:
    """Measure the certified gap of `exact` at 600 and at 800 workers."""
    rows = []
    results = []
    for size, (seed, family) in product((600, 800), enumerate(FAMILIES)):
        result = staffopt.solve(family.generate(seed, size))
        rows.append((size, family.label, *_exact_cells(result)))
        results.append(result)
    yield table(["Workers and jobs", "Load", *EXACT_HEADER], rows)
    yield Figures(_widest_gap(results))


def _count_proofs(results: list[staffopt.Result]) -> int:
    return sum(result.status in ("optimal", "infeasible") for result in results)


def _time_and_proofs(results: list[staffopt.Result]) -> str:
    seconds = geometric_mean(result.seconds for result in results)
    return f"{seconds:.2f} s, {_count_proofs(results)} proved"


def _exact_cells(result: staffopt.Result) -> tuple[object, ...]:
    """Return the cells under EXACT_HEADER."""
    return result.objective, result.bound, percent(result.gap)


def _widest_gap(results: list[staffopt.Result]) -> Figure:
    """Return the widest certified gap, where a run without a gap counts as 100%."""
    widest = max(1 if result.gap is None else result.gap for result in results)
    return share_at_most("The widest certified gap", widest, 0.02)
