"""Schiff's Tables 2 to 6, on instances drawn as the paper describes."""

import math
from collections.abc import Iterator
from functools import cache
from statistics import fmean, stdev
from typing import Any, NamedTuple

from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Row, Section, solve


class Sweep(NamedTuple):
    """A published table: one parameter's values, and the mean teams found at each."""

    parameter: str
    values: tuple[float, ...]
    aco_means: tuple[float, ...]  # Of the paper's new algorithm.
    aco_3d_means: tuple[float, ...]  # Of the older algorithm that it is compared with.


DEFAULT_SETTING = {"n": 50, "q": 0.07, "cycles": 100, "ants": 30, "r": 0.998}
TABLES = {
    2: Sweep(
        "n",
        (10, 20, 30, 40, 50),
        (0.4, 2.1, 7.1, 13.2, 23.2),
        (0.3, 1.9, 6.6, 12.3, 20.4),
    ),
    3: Sweep(
        "cycles",
        (50, 100, 150, 200, 250),
        (21.8, 23.2, 21.8, 21.4, 21.2),
        (19.9, 20.4, 20.0, 19.6, 19.2),
    ),
    4: Sweep(
        "ants",
        (10, 20, 30, 40, 50),
        (21.4, 22.4, 23.2, 21.5, 22.7),
        (19.4, 19.8, 20.4, 18.8, 20.4),
    ),
    5: Sweep(
        "r",
        (0.99, 0.992, 0.994, 0.996, 0.998),
        (20.4, 22.8, 22.6, 21.8, 23.2),
        (19.1, 21.1, 20.3, 20.0, 20.4),
    ),
    6: Sweep(
        "q",
        (0.04, 0.07, 0.10, 0.13, 0.16),
        (6.1, 23.2, 38.3, 44.8, 47.8),
        (6.1, 20.4, 33.8, 39.6, 42.3),
    ),
}
PAPERS_RUNS = 10
LARGEST_EASY_DENSITY = 0.1  # Up to this value of q, proofs are quick.


def sections(effort: Effort) -> Iterator[Section]:
    """Yield each of the paper's tables, with our means and the optimum."""
    trials = _Trials(effort)
    for number, sweep in TABLES.items():
        lines = zip(sweep.values, sweep.aco_means, sweep.aco_3d_means, strict=True)
        rows = [_row(trials, sweep.parameter, *line) for line in lines]
        remark = ""
        if number == max(TABLES):
            remark = (
                f"Means over {trials.runs} instances; an unproved optimum counts at "
                "its bound. The expected optimum is over all instances solved, and the "
                "last column is in standard errors of a mean of ten."
            )
        yield Section(f"Table {number}: teams by {sweep.parameter}", rows, remark)


class _Trials:
    """The runs, each made only once, although several tables share a setting."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.runs = effort.run_count(full=PAPERS_RUNS, quick=4)
        self.bounds = cache(self._bounds)
        self.mean_teams = cache(self._mean_teams)

    def _bounds(self, n: int, q: float) -> list[float]:
        """Return bounds on the ants' instances, and on more if proofs are quick."""
        count = self.runs
        if q <= LARGEST_EASY_DENSITY:
            count *= 5 if self.effort.quick else 20
        bounds: list[float] = []
        for seed in range(max(2, count)):  # A standard deviation needs two values.
            instance = run_generator("teams", seed, {"n": n, "q": q})
            bound = self.effort.solve_exactly(instance).bound
            bounds.append(n if bound is None else bound)
        return bounds

    def _mean_teams(
        self, method: str, n: int, q: float, cycles: int, **colony: Any
    ) -> float:
        """Return the mean number of teams that an ant colony finds."""
        teams = []
        for seed in range(self.runs):
            instance = run_generator("teams", seed, {"n": n, "q": q})
            result = solve(instance, method, seed, cycles, **colony)
            teams.append(result.objective or 0)
        return fmean(teams)


def _row(
    trials: _Trials, parameter: str, value: float, paper_aco: float, paper_aco_3d: float
) -> Row:
    setting: dict[str, Any] = DEFAULT_SETTING | {parameter: value}
    optima = trials.bounds(setting["n"], setting["q"])
    expected_optimum = fmean(optima)
    standard_error = stdev(optima) / math.sqrt(PAPERS_RUNS)
    errors_above = None
    if standard_error:
        errors_above = round((paper_aco - expected_optimum) / standard_error, 1)
    return {
        parameter: value,
        "paper_aco": paper_aco,
        "our_aco": trials.mean_teams("aco", **setting),
        "paper_aco-3d": paper_aco_3d,
        "our_aco-3d": trials.mean_teams("aco-3d", **setting),
        "optimum": fmean(optima[: trials.runs]),
        "expected_optimum": expected_optimum,
        "paper_above_it": errors_above,
    }
