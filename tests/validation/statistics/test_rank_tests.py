"""Exact p-values match enumeration in exact arithmetic, and published values."""

import math
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from staffopt.validation.statistics import rank_tests
from staffopt.validation.statistics.rank_tests import friedman, wilcoxon
from staffopt.validation.statistics.ties import merge_ties

NOTHING = (None, None, None, None)


def doubled_ranks(values):
    return [
        2 * sum(other < value for other in values) + values.count(value) + 1
        for value in values
    ]


def test_four_wins_and_twenty_ties():
    assert wilcoxon([1, 2, 3, 4] + [0] * 20) == (0, 0.125, 0.125, None)


def test_darwins_maize_has_the_p_value_in_scipys_manual():
    differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]
    assert wilcoxon(differences) == (24, 0.041259765625, 2**-14, None)


def test_equal_sizes_make_it_the_sign_test_far_beyond_enumeration():
    tested = wilcoxon([1] * 270 + [-1] * 230)
    assert tested.p == pytest.approx(
        2 * sum(math.comb(500, wins) for wins in range(231)) / 2**500
    )
    assert tested.approximation is None


def test_beyond_500_differences_wilcoxon_says_that_it_approximates():
    z = (271 - 230) / math.sqrt(501)
    expected = (
        230 * 251,
        pytest.approx(math.erfc(z / math.sqrt(2))),
        None,
        "by the normal distribution",
    )
    assert wilcoxon([0.3] * 271 + [-0.1 - 0.2] * 230) == expected
    n = 600
    losses = 400 * 401 / 2
    mean = n * (n + 1) / 4
    variance = n * (n + 1) * (2 * n + 1) / 24
    z = (mean - losses) / math.sqrt(variance)
    assert wilcoxon([*range(-400, 0), *range(401, 601)]).p == pytest.approx(
        math.erfc(z / math.sqrt(2))
    )


def test_an_even_score_has_a_p_value_of_one():
    assert wilcoxon([1, -1]).p == friedman([[1, 2], [2, 1]]).p == 1


@given(st.lists(st.integers(-4, 4), max_size=9), st.randoms(use_true_random=False))
def test_wilcoxon_counts_every_choice_of_signs_whatever_the_noise(differences, random):
    tested = wilcoxon(
        [value + random.uniform(-1e-9, 1e-9) for value in differences], 1e-8
    )
    real = [value for value in differences if value]
    if not real:
        assert tested == NOTHING
        return
    ranks = doubled_ranks([abs(value) for value in real])

    def statistic(signs):
        wins = sum(rank for rank, sign in zip(ranks, signs, strict=True) if sign > 0)
        return min(wins, sum(ranks) - wins) / 2

    every = [statistic(signs) for signs in product((-1, 1), repeat=len(real))]
    p = sum(value <= statistic(real) for value in every) / len(every)
    assert tested == (statistic(real), p, every.count(0) / len(every), None)


def test_three_methods_in_one_order_on_three_instances():
    assert friedman([[1, 2, 3]] * 3) == pytest.approx((6, 1 / 36, 1 / 36, None))


@pytest.mark.parametrize(("methods", "instances"), [(3, 40), (4, 8), (5, 4), (7, 2)])
def test_one_order_throughout_is_as_likely_as_each_instance_repeating_the_first(
    methods, instances
):
    p = math.factorial(methods) ** (1 - instances)
    assert friedman([range(methods)] * instances)[:3] == pytest.approx(
        (instances * (methods - 1), p, p), rel=1e-9, abs=0
    )


@given(
    st.sampled_from([(3, 4), (4, 2), (2, 6)]).flatmap(
        lambda shape: st.lists(
            st.tuples(*[st.integers(0, 3)] * shape[0]), min_size=1, max_size=shape[1]
        )
    )
)
def test_friedman_counts_every_order_of_every_instance(scores):
    def spread(rows):
        return sum(sum(column) ** 2 for column in zip(*rows, strict=True))

    tested = friedman(scores)
    ranks = [doubled_ranks(row) for row in scores]
    if all(len(set(row)) == 1 for row in scores):
        assert tested == NOTHING
        return
    every = [spread(rows) for rows in product(*map(permutations, ranks))]
    p, least = (
        Fraction(sum(value >= at for value in every), len(every))
        for at in (spread(ranks), max(every))
    )
    assert tested[1:] == pytest.approx((p, least, None))
    if len(scores[0]) > 2:
        assert tested.statistic == pytest.approx(
            stats.friedmanchisquare(*np.transpose(scores)).statistic
        )


def test_many_methods_stay_exact_when_most_of_them_tie():
    assert friedman([[0] + [1] * 19] * 3).p == pytest.approx(1 / 400)
    assert friedman([[0] + [1] * 19, list(range(20))]).p == pytest.approx(1 / 20)


def test_where_counting_is_too_slow_friedman_says_how_it_approximates(monkeypatch):
    scores = [[1, 2, 3], [1, 3, 2], [1, 1, 2], [2, 1, 3]]
    exact = friedman(scores)
    monkeypatch.setattr(rank_tests, "MOST_SUMS", 100)
    monkeypatch.setattr(rank_tests, "MOST_SHUFFLED", 4)
    monkeypatch.setattr(rank_tests, "SHUFFLES", 9_999)
    shuffled = friedman(scores)
    assert shuffled == (
        exact.statistic,
        pytest.approx(exact.p, abs=0.015),
        None,
        "from 9,999 random orders",
    )
    assert shuffled == friedman(scores)
    assert friedman([range(8)] * 4).p == 1 / 10_000
    assert friedman([[1, 2, 3]] * 5) == pytest.approx(
        (10, math.exp(-10 / 2), None, "by chi-square")
    )


@pytest.mark.parametrize(
    ("values", "noise", "expected"),
    [
        ([0.1 + 0.2, 7, 0.3, -0.3], 0, [0.3, 7, 0.3, -0.3]),
        ([1e12 + 1, 1e12, 1e-30, 0], 0, [1e12 + 1, 1e12, 1e-30, 0]),
        ([math.inf, 1, math.inf, -math.inf], 0, [math.inf, 1, math.inf, -math.inf]),
        ([1, 2, 5, 6, 9, 10.5], [1, 0, 0, 1, 1, 1], [1, 1, 5, 5, 9, 10.5]),
        ([0, 5, 6], [0, 1, 0], [0, 5, 5]),
        ([], 0, []),
    ],
)
def test_only_noise_is_merged(values, noise, expected):
    assert merge_ties(values, noise).tolist() == expected
