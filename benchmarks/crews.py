"""Routing with real crews, on the site-dependent set and on Kovacs's."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import apart, percent, table, targets
from benchmarks.sets import highest_bound, published


def site_dependent(data: Path) -> Iterator[str]:
    rows, ours, theirs, results = [], [], [], []
    for name in (f"PR{number:02}" for number in range(1, 11)):
        instance, best = published(data, name)
        ours.append(staffopt.solve(instance, "search", time_limit=10).objective / best - 1)
        theirs.append((apart(peers.pyvrp, instance, 10) or float("inf")) / best - 1)
        results.append(result := staffopt.solve(instance))
        assert highest_bound(result) <= best + 1e-6, f"{name}: the bound is above a known solution"
        heuristics = percent(ours[-1]), percent(theirs[-1])
        rows.append((name, len(instance.tasks), f"{best:.3f}", *heuristics, *_certificate(result, 3)))
    yield table(["Instance", "Tasks", "Best known", "`search` 10 s", "PyVRP 10 s", *CERTIFICATE], rows)
    yield targets(
        (
            "`search` as near the best known as PyVRP",
            f"{percent(mean(ours))} against {percent(mean(theirs))}",
            mean(ours) <= mean(theirs),
        ),
        *_proofs(results, 2, 0.04),
    )


def kovacs(data: Path) -> Iterator[str]:
    rows, results = [], []
    for crew, name in product(("complete", "reduced"), ("C101", "C201", "R101", "R201", "RC101", "RC201")):
        file = f"{name}_5x4_noTeam.txt"
        instance = staffopt.read(data / "kovacs/tasks" / file, technicians=data / f"kovacs/{crew}/technicians_{file}")
        results.append(result := staffopt.solve(instance))
        rows.append((name, crew, len(instance.tasks) - len(result.solution.column("task")), *_certificate(result, 2)))
    yield table(["Instance, 5x4", "Crew", "Tasks left out", *CERTIFICATE], rows)
    yield targets(*_proofs(results, 6, 0.01))


CERTIFICATE = ["`exact`", "Bound", "Certified gap", "Seconds"]


def _certificate(result: staffopt.Result, digits: int) -> tuple[str, str, str, int]:
    gap = "proved" if result.status == "optimal" else percent(result.gap)
    return f"{result.objective:.{digits}f}", f"{result.bound:.{digits}f}", gap, round(result.seconds)


def _proofs(results: list[staffopt.Result], least: int, mean_gap: float) -> list[tuple[str, str, bool]]:
    proved, gap = sum(result.status == "optimal" for result in results), mean(result.gap for result in results)
    return [
        (f"`exact` in 60 s proves {least}", f"{proved} of {len(results)}", proved >= least),
        (f"A mean certified gap of {mean_gap:.0%}", percent(gap), gap <= mean_gap),
    ]
