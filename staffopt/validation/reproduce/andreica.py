"""Measure the growth of Andreica et al.'s algorithms against their stated complexity.

The paper itself reports no experiments.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Row, Section, solve


class Experiment(NamedTuple):
    """A method, timed while one parameter of the instance generator is doubled."""

    problem: str
    method: str
    complexity: str
    doubled: str
    first_size: int
    stated_exponent: int
    fixed: dict[str, int]


_LONG_DAY = {"max_time": 10**7}
_TEN_ACTIVITIES = _LONG_DAY | {"activities": 10}
_SOME_EMPLOYEES = _LONG_DAY | {"employees": 1500}
_MANY_EMPLOYEES = _LONG_DAY | {"employees": 20_000}
EXPERIMENTS = (
    Experiment("ordered", "dp", "N Tmax", "employees", 2000, 1, {"max_time": 2000}),
    Experiment("ordered", "dp", "N Tmax", "max_time", 2000, 1, {"employees": 2000}),
    Experiment("ordered", "greedy", "N^2", "employees", 2000, 2, _LONG_DAY),
    Experiment("ordered", "segment-tree", "N log N", "employees", 20_000, 1, _LONG_DAY),
    Experiment("ordered", "exact", "N log N", "employees", 100_000, 1, _LONG_DAY),
    Experiment("slots", "dp", "N^2 k", "employees", 500, 2, _TEN_ACTIVITIES),
    Experiment("slots", "dp", "N^2 k", "activities", 5, 1, _SOME_EMPLOYEES),
    Experiment("slots", "deque", "N k", "employees", 20_000, 1, _TEN_ACTIVITIES),
    Experiment("slots", "deque", "N k", "activities", 10, 1, _MANY_EMPLOYEES),
)


def sections(effort: Effort) -> Iterator[Section]:
    """Yield the table of stated and measured exponents."""
    rows = [_measure_growth(experiment, effort) for experiment in EXPERIMENTS]
    remark = (
        "The slope of log time against log size; a factor log N adds about 0.1. "
        "`exact` for ordered is ours, not the paper's. Optimal means equal to `exact`, "
        "which for slots is `deque` itself, so only the rows of `dp` check it."
    )
    yield Section("Growth of the running time", rows, remark)


def _measure_growth(experiment: Experiment, effort: Effort) -> Row:
    """Time the method at each size, and check its objective by a second method."""
    method = experiment.method
    second_method = "segment-tree" if method == "exact" else "exact"
    size_count = 4 if effort.quick else 5
    sizes = [experiment.first_size * 2**step for step in range(size_count)]
    runs = effort.run_count(full=5, quick=3)
    seconds = []
    is_optimal = True
    for size in sizes:
        shape = experiment.fixed | {experiment.doubled: size}
        instance = run_generator(experiment.problem, 0, shape)
        results = [solve(instance, method) for _ in range(runs)]
        seconds.append(min(result.seconds for result in results))
        if results[0].objective != solve(instance, second_method).objective:
            is_optimal = False
    slope, _ = np.polyfit(np.log(sizes), np.log(seconds), deg=1)
    return {
        "problem": experiment.problem,
        "method": method,
        "complexity": experiment.complexity,
        "doubling": experiment.doubled,
        "up_to": sizes[-1],
        "seconds_there": seconds[-1],
        "stated_exponent": experiment.stated_exponent,
        "measured": round(float(slope), 2),
        "optimal": "yes" if is_optimal else "NO",
    }
