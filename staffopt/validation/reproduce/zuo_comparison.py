"""Zuo et al.'s main claim (sections 4.3 and 5): HSATS is better and steadier than LS and LS + SA."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.validation.reproduce.experiment import Effort, Section, attempt, published

METHODS = ("ls", "ls-sa", "hsats")
QUICK_ROUNDS = 10
PATH_ITERATIONS, QUICK_PATH_ITERATIONS = 500, 100

Row = dict[str, Any]


class Sample(NamedTuple):
    """One method's runs on one instance, by seed."""

    costs: list[float]
    vehicles: list[int]


def sections(effort: Effort, paths: dict[str, Path]) -> Iterator[Section]:
    runs = effort.repeats(30, 3)
    iterations = QUICK_PATH_ITERATIONS if effort.quick else PATH_ITERATIONS
    # Table 10 tests path optimisation, so one round is spent on that stage.
    path_only = {
        "iterations": 1,
        "path_iterations": iterations,
        "conversion_iterations": 1,
    }
    lengths = {name: _samples(path, 0, runs, path_only) for name, path in paths.items()}
    yield Section(
        "Comparison of lengths: no skills, as in Table 10",
        [
            row
            for name in paths
            for row in _summary(name, lengths[name], "table_10", "length_cv")
        ],
        f"{runs} runs of {iterations} iterations of path optimisation. The variation is the paper's C.V.",
    )
    yield Section(
        "t-tests of lengths: hsats against its baselines",
        [
            row | _published_test(row)
            for name in paths
            for row in _tests(name, lengths[name])
        ],
        "Two-sided, paired by seed, and not corrected for their number. A negative t favours hsats.",
    )

    whole = {"iterations": QUICK_ROUNDS if effort.quick else None}
    costs = {name: _samples(path, 3, runs, whole) for name, path in paths.items()}
    yield Section(
        "Comparison of costs: three skills, as in Table 11",
        [
            row | _published_vehicles(row)
            for name in paths
            for row in _summary(name, costs[name], "table_11", "cost_cv")
        ],
        f"{runs} runs, each on its own draw of skills, which the three methods share. The paper's draws are unknown.",
    )
    yield Section(
        "t-tests of costs: hsats against its baselines",
        [row for name in paths for row in _tests(name, costs[name])],
        "As above. The paper has no tests for Table 11.",
    )


def paired_t_test(
    first: Sequence[float], second: Sequence[float]
) -> tuple[float | None, float | None]:
    """t and p, or nothing where the differences do not vary. The same routes in another order differ by rounding."""
    differences = np.round(np.subtract(first, second), 6)
    if np.ptp(differences) == 0:
        return None, None
    test = stats.ttest_1samp(differences, 0.0)
    return float(test.statistic), float(test.pvalue)


def _samples(
    path: Path, skills: int, runs: int, given: dict[str, Any]
) -> dict[str, Sample]:
    samples = {method: Sample([], []) for method in METHODS}
    for seed in range(runs):
        instance = read(path, skills=skills, skill_seed=seed)
        for method, sample in samples.items():
            result = attempt(instance, method, seed, **given)
            if result.solution is None or result.objective is None:
                raise InputError(
                    f"{path}: {method} found no solution, so this is not Solomon's instance"
                )
            sample.costs.append(result.objective)
            sample.vehicles.append(len({visit["route"] for visit in result.solution}))
    return samples


def _summary(
    name: str, samples: dict[str, Sample], table: str, variation: str
) -> Iterator[Row]:
    theirs = zip(
        published(f"zuo/{table}")[name],
        published("zuo/comparison")[name][variation],
        strict=True,
    )
    for (method, (costs, vehicles)), ((best, mean), percent) in zip(
        samples.items(), theirs, strict=True
    ):
        yield {
            "instance": name,
            "method": method,
            "paper_best": best,
            "our_best": min(costs),
            "paper_mean": mean,
            "our_mean": fmean(costs),
            "paper_variation": round(percent / 100, 4),
            "our_variation": round(stdev(costs) / fmean(costs), 8)
            if len(costs) > 1
            else None,
            "our_vehicles": round(fmean(vehicles), 2),
        }


def _tests(name: str, samples: dict[str, Sample]) -> Iterator[Row]:
    for baseline in ("ls", "ls-sa"):
        hybrid, other = samples["hsats"].costs, samples[baseline].costs
        t, p = paired_t_test(hybrid, other)
        difference = round(fmean(hybrid) - fmean(other), 2) + 0.0
        yield {
            "instance": name,
            "against": baseline,
            "difference": difference,
            "our_t_statistic": t,
            "our_p": p,
        }


def _published_test(row: Row) -> Row:
    figures = published("zuo/comparison")[row["instance"]]
    return (
        {"paper_t_statistic": figures["t"], "paper_p": figures["p"]}
        if row["against"] == "ls-sa"
        else {}
    )


def _published_vehicles(row: Row) -> Row:
    """Table 11 has one such column, which stands after those of HSATS."""
    vehicles = published("zuo/comparison")[row["instance"]]["vehicles"]
    return {"paper_vehicles": vehicles} if row["method"] == "hsats" else {}
