"""A study's tests of significance with Holm's correction, its ranks as in the workforce paper, and its ICrA."""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np
import scipy  # its slow stats module is loaded on first use

from staffopt.instances.schema import Floats
from staffopt.running.result import sign_of
from staffopt.validation.statistics import icra
from staffopt.validation.statistics.rank_tests import Tested, friedman, wilcoxon
from staffopt.validation.statistics.ties import merged
from staffopt.validation.study.tables import Row, Study

LEVEL = 0.05  # a test that cannot reach this, whatever the methods do, has too few instances
TOO_FEW = "too few instances"


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusted p-values. A test that could not be made is no member of the family."""
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    running = 0.0
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = running = min(1.0, max(running, (len(ranked) - rank) * p))
    return adjusted


def outcome(test: Callable[..., Any], *samples: Any, **options: Any) -> Row:
    """A t-test's or an ANOVA's statistic and p-value, both None where the samples are too small or none varies."""
    if _obstacle(samples):
        return {"statistic": None, "p": None}
    cleaned = [merged(sample) for sample in samples]
    origin = min(
        np.concatenate(cleaned), key=abs
    )  # a large common part would round the means
    with warnings.catch_warnings(action="ignore"):  # SciPy warns of any constant sample
        result = test(*(sample - origin for sample in cleaned), **options)
    if not math.isfinite(result.statistic):  # the variance was too small for a float
        return {"statistic": None, "p": None}
    return {"statistic": float(result.statistic), "p": float(result.pvalue)}


def places(scores: Floats) -> Floats:
    """Each row's ranks, lowest score first; ties share the best rank."""
    return 1 + (scores[:, None, :] < scores[:, :, None]).sum(axis=2)


def within_instances(study: Study) -> list[Row]:
    """ANOVA over all methods and Welch's t for each pair, on the valid runs. Each test is one family for Holm."""
    anovas, pairs = [], []
    for instance, gaps in study.gaps.items():
        for measure in (
            ["objective"]
            if gaps.reference.secondary is None
            else ["objective", "secondary"]
        ):
            samples = {
                method: study.sample(instance, method, measure)
                for method in study.methods
            }
            where = {"instance": instance, "measure": measure}
            enough = {
                method: sample for method, sample in samples.items() if len(sample) > 1
            }
            anovas.append(
                _heading("ANOVA", where, enough)
                | _of_means(scipy.stats.f_oneway, *enough.values())
            )
            for a, b in combinations(samples, 2):
                tested = _of_means(
                    scipy.stats.ttest_ind, samples[a], samples[b], equal_var=False
                )
                pairs.append(
                    _heading("t", where, {a: samples[a], b: samples[b]}) | tested
                )
    return _corrected(anovas) + _corrected(pairs) if len(study.methods) > 1 else []


def across_instances(study: Study) -> list[Row]:
    """Friedman on the ranks; Wilcoxon on each pair's mean gaps, where neither has a run without one."""
    rows, where = [], {"instance": "all", "measure": "rank"}
    if len(study.methods) > 2:
        ranks = _ranks(study, "objective")
        heading = _heading("Friedman", where, dict.fromkeys(study.methods, ranks))
        rows = _of_ranks([heading], [friedman(ranks)])
    headings, tests = [], []
    for both in combinations(study.methods, 2):
        whole = [
            name
            for name in study.gaps
            if all(_share(study, name, method, "gap") == 1 for method in both)
        ]
        a, b = (
            [fmean(study.values(name, method, "gap")) for name in whole]
            for method in both
        )
        noise = [
            max(study.noise(name, method, "gap") for method in both) for name in whole
        ]
        headings.append(
            _heading(
                "Wilcoxon", where | {"measure": "mean gap"}, dict.fromkeys(both, whole)
            )
        )
        tests.append(wilcoxon(np.subtract(a, b), noise))
    return rows + _of_ranks(headings, tests)


def rank_table(study: Study) -> list[Row]:
    """How often each method comes first, second and so on, and the sum of its ranks."""
    rows = []
    for measure in (
        ("objective", "seconds_to_best", "iterations_to_best") if study.methods else ()
    ):
        if (
            all(
                any(study.values(name, method, measure) for name in study.gaps)
                for method in study.methods
            )
            or measure == "objective"
        ):
            for method, ranks in zip(
                study.methods, _ranks(study, measure).T, strict=True
            ):
                counts = {
                    f"place_{place}": int((ranks == place).sum())
                    for place in range(1, len(study.methods) + 1)
                }
                rows.append(
                    {
                        "measure": measure,
                        "method": method,
                        **counts,
                        "rank_sum": int(ranks.sum()),
                    }
                )
    return rows


def agreements(study: Study) -> dict[str, icra.Agreement]:
    """Methods as criteria, and as objects the instances that are not proved infeasible."""
    names = [
        name
        for name, gaps in study.gaps.items()
        if gaps.reference.status != "infeasible"
    ][: icra.MOST_OBJECTS]
    found = {}
    for measure in (
        ("gap", "seconds_to_best", "iterations_to_best") if study.methods else ()
    ):
        means = np.column_stack(
            [_means_or_worst(study, names, method, measure) for method in study.methods]
        )
        if min(means.shape) > 1 and np.isfinite(means).any(axis=0).all():
            found[measure] = icra.analyse(list(study.methods), means)
    return found


def _means_or_worst(
    study: Study, names: Sequence[str], method: str, measure: str
) -> Floats:
    """An instance is a method's worst if it has no valid run there, or one without the measure, as in missing a 0."""
    means = []
    for name in names:
        values, valid = (
            study.values(name, method, measure),
            study.values(name, method, "objective"),
        )
        means.append(fmean(values) if 0 < len(values) == len(valid) else math.inf)
    return merged(means, [study.noise(name, method, measure) for name in names])


def _ranks(study: Study, measure: str) -> Floats:
    """A larger share of valid runs comes first, so that failing never helps; then the mean; then the secondary."""
    rows = []
    for instance, gaps in study.gaps.items():
        levels = [
            [-_share(study, instance, method, measure) for method in study.methods]
        ]
        if measure == "objective":
            levels.append(
                (
                    sign_of(gaps.reference.instance) * _means(study, instance, measure)
                ).tolist()
            )
        levels.append(
            _means(
                study, instance, "secondary" if measure == "objective" else measure
            ).tolist()
        )
        keys = list(zip(*levels, strict=True))
        rows.append([sorted(keys).index(key) for key in keys])
    return places(np.array(rows))


def _share(study: Study, instance: str, method: str, measure: str) -> float:
    """Of the runs that have the measure. Folders of solutions differ in their number of runs."""
    return len(study.values(instance, method, measure)) / max(
        1, len(study.cells[instance, method])
    )


def _means(study: Study, instance: str, measure: str) -> Floats:
    means = [
        fmean(study.values(instance, method, measure) or [math.inf])
        for method in study.methods
    ]
    return merged(
        means, [study.noise(instance, method, measure) for method in study.methods]
    )


def _obstacle(samples: Sequence[Any]) -> str | None:
    """Why means cannot be compared. With no spread but rounding noise, any difference would look certain."""
    if len(samples) < 2 or min(map(len, samples)) < 2:
        return "too few valid runs"
    return (
        None
        if any(np.ptp(merged(sample)) for sample in samples)
        else "no method's runs vary"
    )


def _heading(test: str, where: Row, samples: dict[str, Any]) -> Row:
    sizes = ", ".join(str(len(sample)) for sample in samples.values())
    return {"test": test, **where, "methods": " vs ".join(samples), "sizes": sizes}


def _of_means(test: Callable[..., Any], *samples: Any, **options: Any) -> Row:
    """These tests take the runs to be normally distributed, so their p is never exact."""
    tested = outcome(test, *samples, **options)
    return tested | {
        "p_holm": None,
        "p_is": None if tested["p"] is None else "approximate",
        "note": _obstacle(samples),
    }


def _of_ranks(headings: Sequence[Row], tests: Sequence[Tested]) -> list[Row]:
    """The rows of one family of rank tests."""
    least_corrected = holm(
        [tested.least_p or 0.0 for tested in tests]
    )  # a 0 holds no other test back
    rows = []
    for heading, tested, least_holm in zip(
        headings, tests, least_corrected, strict=True
    ):
        kind = (
            None
            if tested.p is None
            else "approximate"
            if tested.approximation
            else "exact"
        )
        remarks = {"p_holm": None, "p_is": kind, "note": _note(tested, least_holm)}
        rows.append(heading | {"statistic": tested.statistic, "p": tested.p} | remarks)
    return _corrected(rows)


def _note(tested: Tested, least_holm: float | None) -> str | None:
    if tested.p is None:
        return f"{TOO_FEW}: none of those used tells the methods apart"
    for name, least in (
        ("p", tested.least_p),
        ("p after Holm's correction", least_holm),
    ):
        if least and least > LEVEL:
            return f"{TOO_FEW} tell the methods apart: the least possible {name} is {least:.3g}"
    return tested.approximation


def _corrected(rows: list[Row]) -> list[Row]:
    return [
        row | {"p_holm": p}
        for row, p in zip(rows, holm([row["p"] for row in rows]), strict=True)
    ]
