"""A study's statistics: tests with Holm's correction, ranks, and ICrA.

ICrA is InterCriteria Analysis. The ranks follow the paper that is cited in
docs/problems/workforce.md.
"""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence, Sized
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np
import scipy  # Its slow stats module is loaded on first use.

from staffopt.instances.schema import Floats
from staffopt.running.result import sign_of
from staffopt.validation.statistics import icra
from staffopt.validation.statistics.rank_tests import RankTest, friedman, wilcoxon
from staffopt.validation.statistics.ties import merge_ties
from staffopt.validation.study.tables import Row, Study

# The significance level. A test that cannot reach it, whatever the methods do, has too
# few instances.
LEVEL = 0.05
TOO_FEW = "too few instances"

Sample = Sequence[float]
ScipyTest = Callable[..., Any]


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Return the p-values adjusted by Holm's step-down method.

    A test that could not be made has None, and does not count toward the family.
    """
    ascending = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    largest = 0.0
    for rank, (p, index) in enumerate(ascending):
        remaining = len(ascending) - rank
        largest = min(1.0, max(largest, remaining * p))
        adjusted[index] = largest
    return adjusted


def compare_means(test: ScipyTest, *samples: Sample, **options: Any) -> Row:
    """Return the statistic and the p-value of a t-test or an ANOVA.

    Both are None if the samples are too small or none of them varies.
    """
    if _why_untestable(samples):
        return {"statistic": None, "p": None}
    cleaned = [merge_ties(sample) for sample in samples]
    # A large part that all values have in common would cost the means their precision.
    offset = min(np.concatenate(cleaned), key=abs)
    shifted = [sample - offset for sample in cleaned]
    with warnings.catch_warnings(action="ignore"):  # SciPy warns of a constant sample.
        result = test(*shifted, **options)
    if not math.isfinite(result.statistic):  # The variance was too small for a float.
        return {"statistic": None, "p": None}
    return {"statistic": float(result.statistic), "p": float(result.pvalue)}


def places(scores: Floats) -> Floats:
    """Rank the scores of each row from the lowest. Tied scores share the best rank."""
    is_beaten_by = scores[:, None, :] < scores[:, :, None]
    return 1 + is_beaten_by.sum(axis=2)


def within_instances(study: Study) -> list[Row]:
    """Test each instance's valid runs: ANOVA over all methods, Welch's t for each pair.

    The ANOVAs form one family for Holm's correction, and the t-tests another.
    """
    if len(study.methods) < 2:
        return []
    anovas = []
    t_tests = []
    for instance, gaps in study.gaps.items():
        measures = ["objective"]
        if gaps.reference.secondary is not None:
            measures.append("secondary")
        for measure in measures:
            samples = {
                method: study.sample(instance, method, measure)
                for method in study.methods
            }
            anovas.append(_anova_row(instance, measure, samples))
            for pair in combinations(samples.items(), 2):
                t_tests.append(_t_test_row(instance, measure, dict(pair)))
    return _with_holm(anovas) + _with_holm(t_tests)


def _anova_row(instance: str, measure: str, samples: Mapping[str, Sample]) -> Row:
    usable = {method: sample for method, sample in samples.items() if len(sample) > 1}
    heading = _heading("ANOVA", instance, measure, usable)
    return heading | _test_columns(scipy.stats.f_oneway, *usable.values())


def _t_test_row(instance: str, measure: str, pair: Mapping[str, Sample]) -> Row:
    columns = _test_columns(scipy.stats.ttest_ind, *pair.values(), equal_var=False)
    return _heading("t", instance, measure, pair) | columns


def _test_columns(test: ScipyTest, *samples: Sample, **options: Any) -> Row:
    """Return the columns of a test of means.

    Such a test takes the runs to be normally distributed, so its p is never exact.
    """
    columns = compare_means(test, *samples, **options)
    columns["p_holm"] = None
    columns["p_is"] = None if columns["p"] is None else "approximate"
    columns["note"] = _why_untestable(samples)
    return columns


def _why_untestable(samples: Sequence[Sample]) -> str | None:
    """Return why the means of the samples cannot be compared, or None if they can."""
    if len(samples) < 2 or min(map(len, samples)) < 2:
        return "too few valid runs"
    # With no spread but rounding noise, any difference would look certain.
    if not any(np.ptp(merge_ties(sample)) for sample in samples):
        return "no method's runs vary"
    return None


def across_instances(study: Study) -> list[Row]:
    """Run Friedman's test on the ranks, and Wilcoxon's on each pair's mean gaps."""
    rows = []
    if len(study.methods) > 2:
        ranks = _ranks(study, "objective")
        samples = dict.fromkeys(study.methods, ranks)
        heading = _heading("Friedman", "all", "rank", samples)
        rows += _rank_test_rows([heading], [friedman(ranks)])

    headings = []
    tests = []
    for pair in combinations(study.methods, 2):
        instances = _instances_with_every_gap(study, pair)
        used = dict.fromkeys(pair, instances)
        headings.append(_heading("Wilcoxon", "all", "mean gap", used))
        tests.append(_wilcoxon_on_gaps(study, instances, pair))
    return rows + _rank_test_rows(headings, tests)


def _instances_with_every_gap(study: Study, methods: Sequence[str]) -> list[str]:
    """Return the instances on which every run of these methods has a gap."""
    return [
        instance
        for instance in study.gaps
        if all(_share(study, instance, method, "gap") == 1 for method in methods)
    ]


def _wilcoxon_on_gaps(
    study: Study, instances: Sequence[str], pair: tuple[str, str]
) -> RankTest:
    first, second = pair
    differences = []
    noise = []
    for instance in instances:
        first_mean = fmean(study.values(instance, first, "gap"))
        second_mean = fmean(study.values(instance, second, "gap"))
        differences.append(first_mean - second_mean)
        noise.append(max(study.noise(instance, method, "gap") for method in pair))
    return wilcoxon(differences, noise)


def _rank_test_rows(headings: Sequence[Row], tests: Sequence[RankTest]) -> list[Row]:
    """Return the rows of one family of rank tests."""
    # An unknown least p-value counts as 0, which holds no other test back.
    least_corrected = holm([test.least_p or 0.0 for test in tests])
    rows = []
    for heading, test, least_holm in zip(headings, tests, least_corrected, strict=True):
        row = {
            **heading,
            "statistic": test.statistic,
            "p": test.p,
            "p_holm": None,
            "p_is": _exactness(test),
            "note": _note(test, least_holm),
        }
        rows.append(row)
    return _with_holm(rows)


def _exactness(test: RankTest) -> str | None:
    if test.p is None:
        return None
    if test.approximation:
        return "approximate"
    return "exact"


def _note(test: RankTest, least_holm: float | None) -> str | None:
    """Say why a test cannot be significant or, if it can, how p was approximated."""
    if test.p is None:
        return f"{TOO_FEW}: none of those used tells the methods apart"
    least_values = {"p": test.least_p, "p after Holm's correction": least_holm}
    for name, least in least_values.items():
        if least is not None and least > LEVEL:
            return (
                f"{TOO_FEW} tell the methods apart: the least possible {name} is "
                f"{least:.3g}"
            )
    return test.approximation


def _heading(
    test: str, instance: str, measure: str, samples: Mapping[str, Sized]
) -> Row:
    """Return the columns that say what a test compares."""
    return {
        "test": test,
        "instance": instance,
        "measure": measure,
        "methods": " vs ".join(samples),
        "sizes": ", ".join(str(len(sample)) for sample in samples.values()),
    }


def _with_holm(rows: list[Row]) -> list[Row]:
    """Fill in the corrected p-values of one family of tests."""
    corrected = holm([row["p"] for row in rows])
    return [row | {"p_holm": p} for row, p in zip(rows, corrected, strict=True)]


def rank_table(study: Study) -> list[Row]:
    """Count how often each method comes first, second and so on, and sum its ranks."""
    if not study.methods:
        return []
    measures = ["objective"]
    for measure in ("seconds_to_best", "iterations_to_best"):
        if all(_has_measure(study, method, measure) for method in study.methods):
            measures.append(measure)

    rows = []
    for measure in measures:
        ranks_by_method = _ranks(study, measure).T
        for method, ranks in zip(study.methods, ranks_by_method, strict=True):
            row: Row = {"measure": measure, "method": method}
            for place in range(1, len(study.methods) + 1):
                row[f"place_{place}"] = int((ranks == place).sum())
            row["rank_sum"] = int(ranks.sum())
            rows.append(row)
    return rows


def _has_measure(study: Study, method: str, measure: str) -> bool:
    return any(study.values(instance, method, measure) for instance in study.gaps)


def _ranks(study: Study, measure: str) -> Floats:
    """Return the methods' ranks, with a row for each instance.

    A larger share of valid runs comes first, so that failing never helps. Then the
    mean decides and, for the objective, after it the mean of the second objective.
    """
    rows = []
    for instance, gaps in study.gaps.items():
        shares = [_share(study, instance, method, measure) for method in study.methods]
        means = _means(study, instance, measure)
        criteria = [np.negative(shares)]
        if measure == "objective":
            criteria.append(sign_of(gaps.reference.instance) * means)
            criteria.append(_means(study, instance, "secondary"))
        else:
            criteria.append(means)
        keys = np.column_stack(criteria).tolist()
        ascending = sorted(keys)
        rows.append([ascending.index(key) for key in keys])
    return places(np.array(rows))


def _share(study: Study, instance: str, method: str, measure: str) -> float:
    """Return the share of the runs that have the measure.

    A count would not do, since folders of solutions differ in their number of runs.
    """
    run_count = len(study.cells[instance, method])
    return len(study.values(instance, method, measure)) / max(1, run_count)


def _means(study: Study, instance: str, measure: str) -> Floats:
    """Return each method's mean, which is infinite if the method has no value."""
    means = []
    noise = []
    for method in study.methods:
        values = study.values(instance, method, measure)
        means.append(fmean(values) if values else math.inf)
        noise.append(study.noise(instance, method, measure))
    return merge_ties(means, noise)


def agreements(study: Study) -> dict[str, icra.Agreement]:
    """Run ICrA on each measure that allows it.

    The criteria are the methods, and the objects are the instances that are not proved
    infeasible.
    """
    if not study.methods:
        return {}
    instances = [
        instance
        for instance, gaps in study.gaps.items()
        if gaps.reference.status != "infeasible"
    ]
    instances = instances[: icra.MOST_OBJECTS]
    by_measure = {}
    for measure in ("gap", "seconds_to_best", "iterations_to_best"):
        columns = [
            _means_or_worst(study, instances, method, measure)
            for method in study.methods
        ]
        means = np.column_stack(columns)
        every_method_has_a_mean = np.isfinite(means).any(axis=0).all()
        if min(means.shape) > 1 and every_method_has_a_mean:
            by_measure[measure] = icra.analyse(list(study.methods), means)
    return by_measure


def _means_or_worst(
    study: Study, instances: Sequence[str], method: str, measure: str
) -> Floats:
    """Return a method's mean on each instance.

    The mean is infinite if the method has no valid run there, or a valid run without
    the measure. A run that misses an optimum of 0, for example, has no gap.
    """
    means = []
    noise = []
    for instance in instances:
        values = study.values(instance, method, measure)
        valid_count = len(study.values(instance, method, "objective"))
        if values and len(values) == valid_count:
            means.append(fmean(values))
        else:
            means.append(math.inf)
        noise.append(study.noise(instance, method, measure))
    return merge_ties(means, noise)
