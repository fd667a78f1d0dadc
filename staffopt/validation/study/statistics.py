"""Tests of significance from SciPy, Holm's correction, ranks as in the workforce paper, and ICrA."""

import math
import warnings
from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np
from scipy import stats

from staffopt.instances.schema import Floats
from staffopt.running.result import sign_of
from staffopt.validation import icra
from staffopt.validation.study.tables import Row, Study


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusted p-values. A test that could not be made is no member of the family."""
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    running = 0.0
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = running = min(1.0, max(running, (len(ranked) - rank) * p))
    return adjusted


def outcome(test: Callable[..., Any], *samples: Any, **options: Any) -> Row:
    """A statistic and its p-value, both None where the samples are too small or do not vary."""
    if min(map(len, samples), default=0) < 2 or len(samples) < 2 or np.ptp(np.concatenate(samples)) == 0:
        return {"statistic": None, "p": None}
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        result = test(*samples, **options)
    is_defined = math.isfinite(result.statistic) and math.isfinite(result.pvalue)
    return {
        "statistic": float(result.statistic) if is_defined else None,
        "p": float(result.pvalue) if is_defined else None,
    }


def places(scores: Floats) -> Floats:
    """Each row's ranks, lowest score first; ties share the best rank."""
    return stats.rankdata(scores, "min", axis=1)


def within_instances(study: Study) -> list[Row]:
    """ANOVA over all methods and Welch's t for each pair, on the valid runs. Each test is one family for Holm."""
    anovas, pairs = [], []
    for instance, gaps in study.gaps.items():
        for measure in ["objective"] if gaps.reference.secondary is None else ["objective", "secondary"]:
            samples = {method: study.values(instance, method, measure) for method in study.methods}
            where = {"instance": instance, "measure": measure}
            enough = {method: sample for method, sample in samples.items() if len(sample) > 1}
            anovas.append(_row("ANOVA", where, enough, outcome(stats.f_oneway, *enough.values())))
            for a, b in combinations(samples, 2):
                tested = outcome(stats.ttest_ind, samples[a], samples[b], equal_var=False)
                pairs.append(_row("t", where, {a: samples[a], b: samples[b]}, tested))
    return _corrected(anovas) + _corrected(pairs) if len(study.methods) > 1 else []


def across_instances(study: Study) -> list[Row]:
    """Friedman on the ranks; Wilcoxon on each pair's mean gaps, where neither has a run without one."""
    rows, where = [], {"instance": "all", "measure": "rank"}
    if len(study.methods) > 2:
        ranks = dict(zip(study.methods, _ranks(study, "objective").T, strict=True))
        rows = _corrected([_row("Friedman", where, ranks, outcome(stats.friedmanchisquare, *ranks.values()))])
    pairs = []
    for both in combinations(study.methods, 2):
        whole = [name for name in study.gaps if all(len(study.values(name, m, "gap")) == study.runs for m in both)]
        a, b = ([fmean(study.values(name, method, "gap")) for name in whole] for method in both)
        tested = outcome(stats.wilcoxon, a, b) if a != b else {"statistic": None, "p": None}
        pairs.append(_row("Wilcoxon", where | {"measure": "mean gap"}, dict(zip(both, (a, b), strict=True)), tested))
    return rows + _corrected(pairs)


def rank_table(study: Study) -> list[Row]:
    """How often each method comes first, second and so on, and the sum of its ranks."""
    rows = []
    for measure in ("objective", "seconds_to_best", "iterations_to_best"):
        if (
            all(any(study.values(name, method, measure) for name in study.gaps) for method in study.methods)
            or measure == "objective"
        ):
            for method, ranks in zip(study.methods, _ranks(study, measure).T, strict=True):
                counts = {f"place_{place}": int((ranks == place).sum()) for place in range(1, len(study.methods) + 1)}
                rows.append({"measure": measure, "method": method, **counts, "rank_sum": int(ranks.sum())})
    return rows


def agreements(study: Study) -> dict[str, icra.Agreement]:
    """Methods as criteria and instances as objects. An instance without a valid run counts as a method's worst."""
    found = {}
    for measure in ("gap", "seconds_to_best", "iterations_to_best"):
        means = np.array(
            [[fmean(study.values(name, m, measure) or [math.inf]) for m in study.methods] for name in study.gaps]
        )
        if min(means.shape) > 1 and np.isfinite(means).any(axis=0).all():
            found[measure] = icra.analyse(list(study.methods), means[: icra.MOST_OBJECTS])
    return found


def _ranks(study: Study, measure: str) -> Floats:
    """More valid runs come first, so that failing never helps; then the mean; then the secondary objective."""
    rows = []
    for instance, gaps in study.gaps.items():
        sign = sign_of(gaps.reference.instance) if measure == "objective" else 1
        keys = []
        for method in study.methods:
            values, second = (study.values(instance, method, key) for key in (measure, "secondary"))
            means = sign * fmean(values or [0]), fmean(second) if second and measure == "objective" else 0
            keys.append((-len(values), *(float(f"{mean:.12g}") for mean in means)))
        rows.append([sorted(keys).index(key) for key in keys])
    return places(np.array(rows, dtype=float))


def _row(test: str, where: Row, samples: dict[str, Any], tested: Row) -> Row:
    sizes = ", ".join(str(len(sample)) for sample in samples.values())
    return {"test": test, **where, "methods": " vs ".join(samples), "sizes": sizes, **tested}


def _corrected(rows: list[Row]) -> list[Row]:
    return [row | {"p_holm": p} for row, p in zip(rows, holm([row["p"] for row in rows]), strict=True)]
