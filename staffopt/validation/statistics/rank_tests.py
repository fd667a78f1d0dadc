"""Wilcoxon's and Friedman's tests, exact given the ties wherever the counting is affordable.

SciPy has no exact Friedman test, and approximates Wilcoxon's above 13 pairs if any is tied or zero.
"""

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy  # its slow stats module is loaded on first use
from numpy.typing import ArrayLike

from staffopt.instances.schema import Floats, Ints
from staffopt.validation.statistics.ties import merged

MOST_SIGNS = 500  # differences up to which Wilcoxon's test is exact
MOST_SUMS = 10_000_000  # rank sums that Friedman's exact test may add up, which takes about a second
MOST_SHUFFLED = 30  # instances up to which random orders stand in for it, as chi-square is poor on few
SHUFFLES = 99_999


class Tested(NamedTuple):
    """A statistic and its p-value, both None where no instance tells the methods apart."""

    statistic: float | None = None
    p: float | None = None
    least_p: float | None = (
        None  # had every instance agreed; None where p is approximate
    )
    approximation: str | None = None


def wilcoxon(differences: ArrayLike, noise: ArrayLike = 0.0) -> Tested:
    """The two-sided signed-rank test. Zeros are left out, and equal sizes share their mean rank."""
    is_real = np.abs(differences) > np.asarray(noise)
    real = np.asarray(differences)[is_real]
    if not len(real):
        return Tested()
    ranks = scipy.stats.rankdata(
        merged(np.abs(real), np.broadcast_to(noise, is_real.shape)[is_real])
    )
    statistic = float(min(ranks[real > 0].sum(), ranks[real < 0].sum()))
    if len(real) > MOST_SIGNS:
        p = scipy.stats.wilcoxon(np.sign(real) * ranks, method="asymptotic").pvalue
        return Tested(statistic, float(p), approximation="by the normal distribution")
    # Doubled, mean ranks are whole. Each joins the sum or not, at even odds.
    chance_of_sum = np.zeros(int(2 * statistic) + 1)
    chance_of_sum[0] = 1
    for rank in (2 * ranks).astype(int):
        chance_of_sum[rank:] += chance_of_sum[:-rank]
        chance_of_sum /= 2
    return Tested(
        statistic, min(1.0, 2 * float(chance_of_sum.sum())), 2 / 2 ** len(real)
    )


def friedman(scores: ArrayLike) -> Tested:
    """`scores` has a row for each instance and a column for each method. Ties share their mean rank."""
    ranks = scipy.stats.rankdata(scores, axis=1)
    methods = ranks.shape[1]
    centred = (2 * ranks - (methods + 1)).astype(
        np.int64
    )  # whole numbers, so that equal statistics compare equal
    centred = centred[centred.any(axis=1)]
    if not len(centred):
        return Tested()
    observed = _spread(centred.sum(axis=0))
    statistic = float((methods - 1) * observed / (centred**2).sum())
    if distribution := _exact_spreads(centred):
        spreads, chances = distribution
        p, least_p = (
            min(1.0, math.fsum(chances[spreads >= least]))
            for least in (observed, spreads.max())
        )
        return Tested(statistic, p, least_p)
    if len(centred) > MOST_SHUFFLED:
        return Tested(
            statistic,
            float(scipy.stats.chi2.sf(statistic, methods - 1)),
            approximation="by chi-square",
        )
    rng = np.random.default_rng(0)
    sums = sum(rng.permuted(np.tile(row, (SHUFFLES, 1)), axis=1) for row in centred)
    p = (1 + int((_spread(sums) >= observed).sum())) / (
        1 + SHUFFLES
    )  # the order observed is one of them
    return Tested(statistic, p, approximation=f"from {SHUFFLES:,} random orders")


def _spread(sums: ArrayLike) -> Ints:
    return np.square(sums).sum(axis=-1)


def _exact_spreads(rows: Ints) -> tuple[Ints, Floats] | None:
    """The spreads of the rank sums, with their chances, when each row is in any order. None if there are too many."""
    # Which method holds which sum does not matter, so sums are kept sorted and one row need not move.
    first, *others = sorted(rows, key=_count_orders, reverse=True)
    sums, chances, work = np.array([first]), np.ones(1), 0
    for row in others:
        work += sums.size * _count_orders(row)
        if work > MOST_SUMS:
            return None
        orders = _orders(row)
        reached = np.sort((sums[:, None] + orders).reshape(-1, len(row)))
        sums, chances = _pooled(reached, np.repeat(chances / len(orders), len(orders)))
    return _spread(sums), chances


def _count_orders(row: Ints) -> int:
    return math.factorial(len(row)) // math.prod(
        map(math.factorial, Counter(row.tolist()).values())
    )


def _orders(row: Ints) -> Ints:
    """Every distinct order, without going through the many permutations that only swap ties."""
    orders = np.empty((1, 0), dtype=np.int64)
    for rank, count in Counter(row.tolist()).items():
        width = orders.shape[1] + count
        choices = combinations(range(width), count)
        orders = np.vstack(
            [
                np.insert(orders, np.subtract(at, range(count)), rank, axis=1)
                for at in choices
            ]
        )
    return orders


def _pooled(sums: Ints, chances: Floats) -> tuple[Ints, Floats]:
    """Each distinct row once, with its total chance. `np.unique` takes several times as long on rows."""
    order = np.lexsort(sums.T)
    sums = sums[order]
    starts = np.flatnonzero(np.append(True, (sums[1:] != sums[:-1]).any(axis=1)))
    return sums[starts], np.add.reduceat(chances[order], starts)
