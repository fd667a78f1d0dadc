"""Schiff's Tables 2 to 6, on instances drawn as the paper describes."""

import math
from collections.abc import Iterator
from functools import cache
from statistics import fmean, stdev
from typing import Any

from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Section, attempt

USUAL = {"n": 50, "q": 0.07, "cycles": 100, "ants": 30, "r": 0.998}
# What each table varies, its values, and the published means of the new and the old algorithm
TABLES = {
    2: (
        "n",
        (10, 20, 30, 40, 50),
        (0.4, 2.1, 7.1, 13.2, 23.2),
        (0.3, 1.9, 6.6, 12.3, 20.4),
    ),
    3: (
        "cycles",
        (50, 100, 150, 200, 250),
        (21.8, 23.2, 21.8, 21.4, 21.2),
        (19.9, 20.4, 20.0, 19.6, 19.2),
    ),
    4: (
        "ants",
        (10, 20, 30, 40, 50),
        (21.4, 22.4, 23.2, 21.5, 22.7),
        (19.4, 19.8, 20.4, 18.8, 20.4),
    ),
    5: (
        "r",
        (0.99, 0.992, 0.994, 0.996, 0.998),
        (20.4, 22.8, 22.6, 21.8, 23.2),
        (19.1, 21.1, 20.3, 20.0, 20.4),
    ),
    6: (
        "q",
        (0.04, 0.07, 0.10, 0.13, 0.16),
        (6.1, 23.2, 38.3, 44.8, 47.8),
        (6.1, 20.4, 33.8, 39.6, 42.3),
    ),
}
PAPERS_RUNS = 10


def sections(effort: Effort) -> Iterator[Section]:
    runs = effort.repeats(PAPERS_RUNS, 4)

    @cache
    def bounds(n: int, q: float) -> list[float]:
        """On the ants' instances and, where proofs are quick, on many more."""
        many = runs * (5 if effort.quick else 20)
        count = max(2, runs if q > 0.1 else many)
        results = [
            effort.exact(run_generator("teams", seed, {"n": n, "q": q}))
            for seed in range(count)
        ]
        return [n if result.bound is None else result.bound for result in results]

    @cache  # four of the tables hold the usual setting too
    def ours(method: str, n: int, q: float, cycles: int, **colony: Any) -> float:
        instances = (
            run_generator("teams", seed, {"n": n, "q": q}) for seed in range(runs)
        )
        return fmean(
            attempt(one, method, seed, cycles, **colony).objective or 0
            for seed, one in enumerate(instances)
        )

    for number, (varied, *columns) in TABLES.items():
        rows = []
        for value, new, old in zip(*columns, strict=True):
            setting: dict[str, Any] = USUAL | {varied: value}
            optima = bounds(setting["n"], setting["q"])
            error = stdev(optima) / math.sqrt(PAPERS_RUNS)
            rows.append(
                {varied: value, "paper_aco": new, "our_aco": ours("aco", **setting)}
                | {
                    "paper_aco-3d": old,
                    "our_aco-3d": ours("aco-3d", **setting),
                    "optimum": fmean(optima[:runs]),
                }
                | {
                    "expected_optimum": fmean(optima),
                    "paper_above_it": round((new - fmean(optima)) / error, 1)
                    if error
                    else None,
                }
            )
        remark = (
            f"Means over {runs} instances; an unproved optimum counts at its bound. The expected optimum is over all "
            "instances solved, and the last column is in standard errors of a mean of ten."
        )
        yield Section(
            f"Table {number}: teams by {varied}",
            rows,
            remark if number == max(TABLES) else "",
        )
