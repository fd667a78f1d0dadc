"""Test Zuo et al.'s main claim: HSATS is better and steadier than LS and LS + SA.

The claim is in sections 4.3 and 5 of the paper.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.validation.reproduce.experiment import (
    Effort,
    Row,
    Section,
    published,
    solve,
)

METHODS = ("ls", "ls-sa", "hsats")
BASELINES = ("ls", "ls-sa")
QUICK_ROUNDS = 10
PATH_ITERATIONS = 500
QUICK_PATH_ITERATIONS = 100


class Sample(NamedTuple):
    """One method's runs on one instance, by seed."""

    costs: list[float]
    vehicles: list[int]


Samples = dict[str, dict[str, Sample]]  # By instance, and then by method.


def sections(effort: Effort, paths: Mapping[str, Path]) -> Iterator[Section]:
    """Yield a summary and t-tests of the lengths, and then of the costs with skills."""
    runs = effort.run_count(full=30, quick=3)
    yield from _length_sections(effort, paths, runs)
    yield from _cost_sections(effort, paths, runs)


def _length_sections(
    effort: Effort, paths: Mapping[str, Path], runs: int
) -> Iterator[Section]:
    iterations = QUICK_PATH_ITERATIONS if effort.quick else PATH_ITERATIONS
    # Table 10 tests path optimisation, so one round is spent on that stage.
    parameters = {
        "iterations": 1,
        "path_iterations": iterations,
        "conversion_iterations": 1,
    }
    samples = {name: _run(path, 0, runs, parameters) for name, path in paths.items()}
    rows = _summary_rows(samples, "table_10", "length_cv")
    remark = (
        f"{runs} runs of {iterations} iterations of path optimisation. The variation "
        "is the paper's C.V."
    )
    yield Section("Comparison of lengths: no skills, as in Table 10", rows, remark)

    rows = _t_test_rows(samples)
    for row in rows:
        if row["against"] == "ls-sa":
            figures = published("zuo/comparison")[row["instance"]]
            row["paper_t_statistic"] = figures["t"]
            row["paper_p"] = figures["p"]
    remark = (
        "Two-sided, paired by seed, and not corrected for their number. A negative t "
        "favours hsats."
    )
    yield Section("t-tests of lengths: hsats against its baselines", rows, remark)


def _cost_sections(
    effort: Effort, paths: Mapping[str, Path], runs: int
) -> Iterator[Section]:
    parameters = {"iterations": QUICK_ROUNDS if effort.quick else None}
    samples = {name: _run(path, 3, runs, parameters) for name, path in paths.items()}
    rows = _summary_rows(samples, "table_11", "cost_cv")
    for row in rows:
        # Table 11 has one column of vehicles, which stands after the columns of HSATS.
        if row["method"] == "hsats":
            figures = published("zuo/comparison")[row["instance"]]
            row["paper_vehicles"] = figures["vehicles"]
    remark = (
        f"{runs} runs, each on its own draw of skills, which the three methods share. "
        "The paper's draws are unknown."
    )
    yield Section("Comparison of costs: three skills, as in Table 11", rows, remark)

    rows = _t_test_rows(samples)
    remark = "As above. The paper has no tests for Table 11."
    yield Section("t-tests of costs: hsats against its baselines", rows, remark)


def paired_t_test(
    first: Sequence[float], second: Sequence[float]
) -> tuple[float | None, float | None]:
    """Return t and p, which are both None if the differences do not vary."""
    # The same routes in another order have a length that differs by rounding.
    differences = np.round(np.subtract(first, second), 6)
    if np.ptp(differences) == 0:
        return None, None
    test = stats.ttest_1samp(differences, 0.0)
    return float(test.statistic), float(test.pvalue)


def _run(
    path: Path, skills: int, runs: int, parameters: Mapping[str, Any]
) -> dict[str, Sample]:
    """Run every method on one instance, with the same draw of skills for each seed."""
    samples = {method: Sample([], []) for method in METHODS}
    for seed in range(runs):
        instance = read(path, skills=skills, skill_seed=seed)
        for method, sample in samples.items():
            result = solve(instance, method, seed, **parameters)
            if result.solution is None or result.objective is None:
                raise InputError(
                    f"{path}: {method} found no solution, so this is not Solomon's "
                    "instance"
                )
            routes = {visit["route"] for visit in result.solution}
            sample.costs.append(result.objective)
            sample.vehicles.append(len(routes))
    return samples


def _summary_rows(samples: Samples, table: str, variation_key: str) -> list[Row]:
    """Return our best, mean and coefficient of variation beside the paper's."""
    rows = []
    for name, by_method in samples.items():
        paper_costs = published(f"zuo/{table}")[name]
        paper_percentages = published("zuo/comparison")[name][variation_key]
        for index, method in enumerate(METHODS):
            costs, vehicles = by_method[method]
            paper_best, paper_mean = paper_costs[index]
            our_variation = None
            if len(costs) > 1:
                our_variation = round(stdev(costs) / fmean(costs), 8)
            row = {
                "instance": name,
                "method": method,
                "paper_best": paper_best,
                "our_best": min(costs),
                "paper_mean": paper_mean,
                "our_mean": fmean(costs),
                "paper_variation": round(paper_percentages[index] / 100, 4),
                "our_variation": our_variation,
                "our_vehicles": round(fmean(vehicles), 2),
            }
            rows.append(row)
    return rows


def _t_test_rows(samples: Samples) -> list[Row]:
    """Return a paired t-test of HSATS against each baseline on each instance."""
    rows = []
    for name, by_method in samples.items():
        hsats_costs = by_method["hsats"].costs
        for baseline in BASELINES:
            baseline_costs = by_method[baseline].costs
            t, p = paired_t_test(hsats_costs, baseline_costs)
            difference = round(fmean(hsats_costs) - fmean(baseline_costs), 2)
            row = {
                "instance": name,
                "against": baseline,
                "difference": difference + 0.0,  # This turns -0.0 into 0.0.
                "our_t_statistic": t,
                "our_p": p,
            }
            rows.append(row)
    return rows
