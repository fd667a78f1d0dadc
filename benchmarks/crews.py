"""Routing with real crews, on the site-dependent set and on Kovacs's."""

import math
from itertools import product
from pathlib import Path
from statistics import mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import in_new_process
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

EXACT_HEADER = ["`exact`", "Bound", "Certified gap", "Seconds"]
KOVACS = ("C101", "C201", "R101", "R201", "RC101", "RC201")


def site_dependent(data: Path) -> Report:
    """Compare `search` with PyVRP, and measure `exact`, on PR01 to PR10."""
    rows = []
    our_excess = []
    peer_excess = []
    results = []
    for number in range(1, 11):
        name = f"PR{number:02}"
        instance, best = published(data, name)
        our_cost = staffopt.solve(instance, "search", time_limit=10).objective
        peer_cost = in_new_process(peers.pyvrp, instance, 10) or math.inf
        result = staffopt.solve(instance)
        assert_valid_bounds(name, result, best)

        our_excess.append(our_cost / best - 1)
        peer_excess.append(peer_cost / best - 1)
        results.append(result)
        row = [name, len(instance.tasks), f"{best:.3f}"]
        row += [percent(our_excess[-1]), percent(peer_excess[-1])]
        rows.append(row + _exact_cells(result, decimals=3))
    header = ["Instance", "Tasks", "Best known", "`search` 10 s", "PyVRP 10 s"]
    yield table(header + EXACT_HEADER, rows)

    ours = mean(our_excess)
    theirs = mean(peer_excess)
    yield Figures(
        Figure(
            "The mean excess of `search`",
            f"{percent(ours)} against PyVRP's {percent(theirs)}",
            "at most PyVRP's",
            ours <= theirs,
        ),
        *_exact_figures(results, target_proofs=2, target_gap=0.04),
    )


def kovacs(data: Path) -> Report:
    """Measure `exact` on instances with skill levels and optional tasks."""
    rows = []
    results = []
    for crew, name in product(("complete", "reduced"), KOVACS):
        file = f"{name}_5x4_noTeam.txt"
        technicians = data / f"kovacs/{crew}/technicians_{file}"
        instance = staffopt.read(data / "kovacs/tasks" / file, technicians=technicians)
        result = staffopt.solve(instance)
        results.append(result)
        left_out = len(instance.tasks) - len(result.solution)
        rows.append([name, crew, left_out, *_exact_cells(result, decimals=2)])
    yield table(["Instance, 5x4", "Crew", "Tasks left out", *EXACT_HEADER], rows)
    yield Figures(*_exact_figures(results, target_proofs=6, target_gap=0.01))


def _exact_cells(result: staffopt.Result, decimals: int) -> list[object]:
    """Return the cells under EXACT_HEADER."""
    objective = f"{result.objective:.{decimals}f}"
    bound = f"{result.bound:.{decimals}f}"
    gap = "proved" if result.status == "optimal" else percent(result.gap)
    return [objective, bound, gap, round(result.seconds)]


def _exact_figures(
    results: list[staffopt.Result], target_proofs: int, target_gap: float
) -> list[Figure]:
    proofs = sum(result.status == "optimal" for result in results)
    gap = mean(result.gap for result in results)
    return [
        count_at_least(
            "Proved by `exact` within 60 s", proofs, len(results), target_proofs
        ),
        share_at_most("The mean certified gap", gap, target_gap),
    ]
