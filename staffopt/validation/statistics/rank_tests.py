"""Wilcoxon's and Friedman's tests, exact under ties wherever counting is affordable.

SciPy has no exact Friedman test, and approximates Wilcoxon's test above 13 pairs if
any difference is tied or zero.
"""

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy  # Its slow stats module is loaded on first use.
from numpy.typing import ArrayLike

from staffopt.instances.schema import Floats, Ints
from staffopt.validation.statistics.ties import merge_ties

# Wilcoxon's test is exact up to this many nonzero differences.
MOST_SIGNS = 500
# Friedman's exact test may add up this many rank sums, which takes about a second.
MOST_SUMS = 10_000_000
# Beyond that, random permutations stand in for it up to this many instances, since the
# chi-square approximation is poor on few.
MOST_SHUFFLED = 30
SHUFFLES = 99_999


class RankTest(NamedTuple):
    """The result of a rank test.

    Attributes
    ----------
    statistic, p
        The statistic and its p-value. Both are None if no instance tells the methods
        apart.
    least_p
        The p-value had every instance agreed, or None if `p` is approximate.
    approximation
        How `p` was approximated, or None if it is exact.
    """

    statistic: float | None = None
    p: float | None = None
    least_p: float | None = None
    approximation: str | None = None


def wilcoxon(differences: ArrayLike, noise: ArrayLike = 0.0) -> RankTest:
    """Run the two-sided signed-rank test.

    Differences within their noise of zero are left out, and differences of equal size
    share their mean rank.
    """
    is_nonzero = np.abs(differences) > np.asarray(noise)
    nonzero = np.asarray(differences)[is_nonzero]
    if len(nonzero) == 0:
        return RankTest()
    nonzero_noise = np.broadcast_to(noise, is_nonzero.shape)[is_nonzero]
    ranks = scipy.stats.rankdata(merge_ties(np.abs(nonzero), nonzero_noise))
    positive_sum = ranks[nonzero > 0].sum()
    negative_sum = ranks[nonzero < 0].sum()
    statistic = float(min(positive_sum, negative_sum))

    if len(nonzero) > MOST_SIGNS:
        signed_ranks = np.sign(nonzero) * ranks
        p = scipy.stats.wilcoxon(signed_ranks, method="asymptotic").pvalue
        return RankTest(statistic, float(p), approximation="by the normal distribution")
    p = min(1.0, 2 * _signed_rank_tail(ranks, statistic))
    return RankTest(statistic, p, least_p=2 / 2 ** len(nonzero))


def _signed_rank_tail(ranks: Floats, statistic: float) -> float:
    """Return the probability that a random subset of ranks sums to at most this."""
    # Doubled, mean ranks are integers. Each rank joins the sum or not, at even odds.
    probability_of_sum = np.zeros(int(2 * statistic) + 1)
    probability_of_sum[0] = 1
    for rank in (2 * ranks).astype(int):
        probability_of_sum[rank:] += probability_of_sum[:-rank]
        probability_of_sum /= 2
    return float(probability_of_sum.sum())


def friedman(scores: ArrayLike) -> RankTest:
    """Run Friedman's test on a row for each instance and a column for each method.

    Tied scores share their mean rank.
    """
    ranks = scipy.stats.rankdata(scores, axis=1)
    method_count = ranks.shape[1]
    # Doubled and centred ranks are integers, so that equal statistics compare equal.
    centred = (2 * ranks - (method_count + 1)).astype(np.int64)
    centred = centred[centred.any(axis=1)]  # A row of ties tells nothing.
    if len(centred) == 0:
        return RankTest()
    observed = _sum_of_squares(centred.sum(axis=0))
    statistic = float((method_count - 1) * observed / (centred**2).sum())

    distribution = _exact_distribution(centred)
    if distribution is not None:
        values, probabilities = distribution
        p = math.fsum(probabilities[values >= observed])
        least_p = math.fsum(probabilities[values == values.max()])
        return RankTest(statistic, min(1.0, p), min(1.0, least_p))
    if len(centred) > MOST_SHUFFLED:
        p = float(scipy.stats.chi2.sf(statistic, method_count - 1))
        return RankTest(statistic, p, approximation="by chi-square")
    p = _monte_carlo_p(centred, observed)
    return RankTest(statistic, p, approximation=f"from {SHUFFLES:,} random orders")


def _sum_of_squares(rank_sums: Ints) -> Ints:
    """Return the part of Friedman's statistic that changes when ranks are permuted."""
    return np.square(rank_sums).sum(axis=-1)


def _monte_carlo_p(rows: Ints, observed: Ints) -> float:
    """Estimate Friedman's p-value from random permutations of each row."""
    rng = np.random.default_rng(0)
    rank_sums = np.zeros((SHUFFLES, rows.shape[1]), dtype=np.int64)
    for row in rows:
        rank_sums += rng.permuted(np.tile(row, (SHUFFLES, 1)), axis=1)
    as_extreme = np.count_nonzero(_sum_of_squares(rank_sums) >= observed)
    # The observed order counts as one more permutation.
    return (1 + int(as_extreme)) / (1 + SHUFFLES)


def _exact_distribution(rows: Ints) -> tuple[Ints, Floats] | None:
    """Return the sums of squares and their probabilities when each row is permuted.

    The result is None if the counting would take too long.
    """
    # It does not matter which method holds which rank sum. So the sums are kept sorted,
    # and the row with the most permutations stays fixed.
    first, *others = sorted(rows, key=_count_permutations, reverse=True)
    rank_sums = np.array([first])
    probabilities = np.ones(1)
    work = 0
    for row in others:
        work += rank_sums.size * _count_permutations(row)
        if work > MOST_SUMS:
            return None
        permutations = _distinct_permutations(row)
        count = len(permutations)
        extended = rank_sums[:, None] + permutations
        rank_sums = np.sort(extended.reshape(-1, len(row)))
        probabilities = np.repeat(probabilities / count, count)
        rank_sums, probabilities = _pool_equal_rows(rank_sums, probabilities)
    return _sum_of_squares(rank_sums), probabilities


def _count_permutations(row: Ints) -> int:
    """Return the number of distinct permutations, a multinomial coefficient."""
    tie_sizes = Counter(row.tolist()).values()
    return math.factorial(len(row)) // math.prod(map(math.factorial, tie_sizes))


def _distinct_permutations(row: Ints) -> Ints:
    """Return every distinct permutation, without visiting those that only swap ties."""
    permutations = np.empty((1, 0), dtype=np.int64)
    for rank, count in Counter(row.tolist()).items():
        width = permutations.shape[1] + count
        widened = []
        for positions in combinations(range(width), count):
            # np.insert counts positions in the array before the insertion.
            before = np.subtract(positions, range(count))
            widened.append(np.insert(permutations, before, rank, axis=1))
        permutations = np.vstack(widened)
    return permutations


def _pool_equal_rows(rows: Ints, probabilities: Floats) -> tuple[Ints, Floats]:
    """Return each distinct row once, with its total probability.

    `np.unique` takes several times as long on rows.
    """
    order = np.lexsort(rows.T)
    rows = rows[order]
    differs_from_previous = (rows[1:] != rows[:-1]).any(axis=1)
    starts = np.flatnonzero(np.append(True, differs_from_previous))
    return rows[starts], np.add.reduceat(probabilities[order], starts)
