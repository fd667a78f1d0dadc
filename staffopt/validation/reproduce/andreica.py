"""Andreica reports no experiments, so each algorithm's growth is measured against its stated complexity."""

from collections.abc import Iterator

import numpy as np

from staffopt.running.solving import run_generator
from staffopt.validation.reproduce.experiment import Effort, Section, attempt

# The problem and method, the stated complexity, what is doubled, from where, its exponent, and what stays fixed
EXPERIMENTS = (
    ("ordered", "dp", "N Tmax", "employees", 2000, 1, {"max_time": 2000}),
    ("ordered", "dp", "N Tmax", "max_time", 2000, 1, {"employees": 2000}),
    ("ordered", "greedy", "N^2", "employees", 2000, 2, {"max_time": 10**7}),
    ("ordered", "segment-tree", "N log N", "employees", 20_000, 1, {"max_time": 10**7}),
    ("ordered", "exact", "N log N", "employees", 100_000, 1, {"max_time": 10**7}),
    (
        "slots",
        "dp",
        "N^2 k",
        "employees",
        500,
        2,
        {"max_time": 10**7, "activities": 10},
    ),
    (
        "slots",
        "dp",
        "N^2 k",
        "activities",
        5,
        1,
        {"max_time": 10**7, "employees": 1500},
    ),
    (
        "slots",
        "deque",
        "N k",
        "employees",
        20_000,
        1,
        {"max_time": 10**7, "activities": 10},
    ),
    (
        "slots",
        "deque",
        "N k",
        "activities",
        10,
        1,
        {"max_time": 10**7, "employees": 20_000},
    ),
)


def sections(effort: Effort) -> Iterator[Section]:
    rows = []
    for problem, method, complexity, doubled, first, stated, fixed in EXPERIMENTS:
        sizes, seconds, agrees = (
            first * 2 ** np.arange(4 if effort.quick else 5),
            [],
            True,
        )
        for size in sizes.tolist():
            instance = run_generator(problem, 0, fixed | {doubled: size})
            results = [attempt(instance, method) for _ in range(effort.repeats(5, 3))]
            seconds.append(min(result.seconds for result in results))
            agrees &= (
                results[0].objective
                == attempt(
                    instance, "exact" if method != "exact" else "segment-tree"
                ).objective
            )
        rows.append(
            {
                "problem": problem,
                "method": method,
                "complexity": complexity,
                "doubling": doubled,
                "up_to": int(sizes[-1]),
            }
            | {"seconds_there": seconds[-1], "stated_exponent": stated}
            | {
                "measured": round(
                    float(np.polyfit(np.log(sizes), np.log(seconds), 1)[0]), 2
                ),
                "optimal": "yes" if agrees else "NO",
            }
        )
    remark = (
        "The slope of log time against log size; a factor log N adds about 0.1. `exact` for ordered is ours, not the "
        "paper's. Optimal means equal to `exact`, which for slots is `deque` itself, so only the rows of `dp` check it."
    )
    yield Section("Growth of the running time", rows, remark)
