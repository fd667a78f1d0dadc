"""Routing with real crews, on the site-dependent set and on Kovacs's."""

from itertools import product
from pathlib import Path
from statistics import mean

import staffopt
from benchmarks import peers
from benchmarks.measuring import Report, apart, figures, percent, table
from benchmarks.sets import highest_bound, published


def site_dependent(data: Path) -> Report:
    rows, ours, theirs, results = [], [], [], []
    for name in (f"PR{number:02}" for number in range(1, 11)):
        instance, best = published(data, name)
        ours.append(
            staffopt.solve(instance, "search", time_limit=10).objective / best - 1
        )
        theirs.append((apart(peers.pyvrp, instance, 10) or float("inf")) / best - 1)
        results.append(result := staffopt.solve(instance))
        assert highest_bound(result) <= best + 1e-6, (
            f"{name}: the bound is above a known solution"
        )
        heuristics = percent(ours[-1]), percent(theirs[-1])
        rows.append(
            (
                name,
                len(instance.tasks),
                f"{best:.3f}",
                *heuristics,
                *_certificate(result, 3),
            )
        )
    yield table(
        [
            "Instance",
            "Tasks",
            "Best known",
            "`search` 10 s",
            "PyVRP 10 s",
            *CERTIFICATE,
        ],
        rows,
    )
    yield figures(
        (
            "The mean excess of `search`",
            f"{percent(mean(ours))} against PyVRP's {percent(mean(theirs))}",
            "at most PyVRP's",
            mean(ours) <= mean(theirs),
        ),
        *_proofs(results, 2, 0.04),
    )


def kovacs(data: Path) -> Report:
    rows, results = [], []
    for crew, name in product(
        ("complete", "reduced"), ("C101", "C201", "R101", "R201", "RC101", "RC201")
    ):
        file = f"{name}_5x4_noTeam.txt"
        instance = staffopt.read(
            data / "kovacs/tasks" / file,
            technicians=data / f"kovacs/{crew}/technicians_{file}",
        )
        results.append(result := staffopt.solve(instance))
        rows.append(
            (
                name,
                crew,
                len(instance.tasks) - len(result.solution.column("task")),
                *_certificate(result, 2),
            )
        )
    yield table(["Instance, 5x4", "Crew", "Tasks left out", *CERTIFICATE], rows)
    yield figures(*_proofs(results, 6, 0.01))


CERTIFICATE = ["`exact`", "Bound", "Certified gap", "Seconds"]


def _certificate(result: staffopt.Result, digits: int) -> tuple[str, str, str, int]:
    gap = "proved" if result.status == "optimal" else percent(result.gap)
    return (
        f"{result.objective:.{digits}f}",
        f"{result.bound:.{digits}f}",
        gap,
        round(result.seconds),
    )


def _proofs(
    results: list[staffopt.Result], least: int, mean_gap: float
) -> list[tuple[str, str, str, bool]]:
    proved, gap = (
        sum(result.status == "optimal" for result in results),
        mean(result.gap for result in results),
    )
    return [
        (
            "Proved by `exact` within 60 s",
            f"{proved} of {len(results)}",
            str(least),
            proved >= least,
        ),
        ("The mean certified gap", percent(gap), f"{mean_gap:.0%}", gap <= mean_gap),
    ]
