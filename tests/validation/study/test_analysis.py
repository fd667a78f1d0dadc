"""A study's tests and ranks, on results whose figures can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from staffopt.instances.outcome import Outcome
from staffopt.running.result import make_result
from staffopt.validation.gaps import Gaps, entry_for
from staffopt.validation.reproduce.experiment import published
from staffopt.validation.statistics import rank_tests
from staffopt.validation.study import analysis
from tests.validation.studies import choice_of, gaps_of, study_of

UNDEFINED = {"statistic": None, "p": None}


def columns(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def rank_sums(*instances, measure="objective"):
    return [
        row["rank_sum"]
        for row in analysis.rank_table(study_of(*instances))
        if row["measure"] == measure
    ]


def with_iterations(runs, **iterations):
    gaps = gaps_of(runs)
    entries = [
        replace(
            entry,
            result=replace(
                entry.result,
                details={"iterations_to_best": iterations.get(entry.method)},
            ),
        )
        for entry in gaps.entries
    ]
    return Gaps(gaps.reference, tuple(entries))


def test_the_rank_sums_of_the_papers_table_3():
    assert analysis.places(np.array(published("workforce/iterations"))).sum(
        axis=0
    ).tolist() == [53, 50, 37, 50]


def test_holm_steps_down_and_skips_what_was_not_tested():
    assert analysis.holm([0.04, None, 0.01, 0.03]) == [
        pytest.approx(0.06),
        None,
        0.03,
        0.06,
    ]
    assert analysis.holm([0.7, 0.2, 0.6]) == pytest.approx([1, 0.6, 1])
    assert analysis.holm([0.02, 0.5]) == [0.04, 0.5]


@pytest.mark.parametrize(
    "runs",
    [
        {"a": [541] * 10, "b": [585] * 10},
        {"a": [541.1] * 10, "b": [585.3] * 10},
        {"a": [541.1, 541.1 + 1e-13] * 5, "b": [585.3] * 10},
        {
            "a": [541.1, 541.1 + 1e-7] * 5,
            "b": [585.3, 585.3 - 1e-7] * 5,
        },  # as a solver's hours leave it
    ],
)
def test_runs_that_vary_by_noise_or_not_at_all_have_no_p_value(runs):
    rows = analysis.within_instances(study_of(runs))
    assert (
        columns(rows, "statistic", "p", "p_holm", "p_is", "note")
        == [(*[None] * 4, "no method's runs vary")] * 2
    )


@given(st.floats(1e-6, 1e12), st.floats(1e-6, 1e12), st.integers(2, 30))
def test_no_two_constants_have_a_p_value(a, b, runs):
    samples = [a] * runs + [math.nextafter(a, 0)], [b] * runs
    assert (
        analysis.compare_means(stats.ttest_ind, *samples, equal_var=False) == UNDEFINED
    )
    assert analysis.compare_means(stats.f_oneway, *samples) == UNDEFINED


def test_a_variance_too_small_for_a_float_has_no_p_value():
    assert (
        analysis.compare_means(stats.ttest_ind, [1e-200, 2e-200], [1, 1]) == UNDEFINED
    )


@pytest.mark.parametrize("offset", [0, 1e12 - 20])
def test_welch_and_anova_follow_their_closed_forms(offset):
    """The p-values match the closed forms of their distributions.

    Against a constant, two runs leave t one degree of freedom, which gives Cauchy's
    distribution. F has 2 and 3 degrees of freedom.
    """
    runs = {"a": [1, 3], "b": [5, 5], "c": [8, 8], "d": [4, None]}
    shifted = {
        method: [cost and cost + offset for cost in costs]
        for method, costs in runs.items()
    }
    anova, ab, ac, ad, bc, *_ = analysis.within_instances(study_of(shifted))
    where = {"instance": "i0", "measure": "objective"}
    remarks = {"p_is": "approximate", "note": None}
    p = (1 + 2 * 27 / 3) ** -1.5
    figures = {"sizes": "2, 2, 2", "statistic": 27, "p": p, "p_holm": p}
    assert anova == pytest.approx(
        {"test": "ANOVA", "methods": "a vs b vs c"} | where | figures | remarks
    )
    p_ab, p_ac = (1 - 2 * math.atan(t) / math.pi for t in (3, 6))
    figures = {"sizes": "2, 2", "statistic": -6, "p": p_ac, "p_holm": 2 * p_ac}
    assert ac == pytest.approx(
        {"test": "t", "methods": "a vs c"} | where | figures | remarks
    )
    assert (ab["p"], ab["p_holm"]) == pytest.approx((p_ab, 2 * p_ac))
    assert columns([ad, bc], "sizes", "note") == [
        ("2, 1", "too few valid runs"),
        ("2, 2", "no method's runs vary"),
    ]
    assert list(ab) == list(analysis.across_instances(study_of(runs))[0])


def test_a_large_common_part_does_not_round_the_means():
    tested = analysis.compare_means(
        stats.ttest_ind, [1e12, 1e12, 1e12 + 1], [1e12 + 1] * 3, equal_var=False
    )
    assert tested["statistic"] == pytest.approx(-2, rel=1e-12)
    tested = analysis.compare_means(
        stats.ttest_ind, [-1e12, -1e12], [1e-5, 3e-5], equal_var=False
    )
    assert tested["statistic"] == pytest.approx(-1e17)


def test_the_secondary_objective_is_tested_too():
    rows = analysis.within_instances(
        study_of({"a": [(2, 1), (2, 3)], "b": [(2, 5), (2, 5)]})
    )
    expected = [
        ("objective", None),
        ("secondary", 9),
        ("objective", None),
        ("secondary", -3),
    ]
    assert columns(rows, "measure", "statistic") == [
        pytest.approx(row) for row in expected
    ]


def test_a_method_is_not_tested_against_nothing():
    alone = study_of({"a": [1, 2]}, {"a": [3, 5]})
    assert analysis.within_instances(alone) == analysis.across_instances(alone) == []
    anova, _ = analysis.within_instances(study_of({"a": [1, 2], "b": [None, None]}))
    assert (anova["p"], anova["note"]) == (None, "too few valid runs")


def test_four_wins_and_twenty_ties_are_too_few():
    wins = [{"a": [10], "b": [10 + lead]} for lead in (1, 2, 3, 4)]
    assert analysis.across_instances(
        study_of(*wins, *[gaps_of({"a": [10], "b": [10]})] * 20)
    ) == [
        {
            "test": "Wilcoxon",
            "instance": "all",
            "measure": "mean gap",
            "methods": "a vs b",
            "sizes": "24, 24",
        }
        | {"statistic": 0, "p": 0.125, "p_holm": 0.125, "p_is": "exact"}
        | {
            "note": (
                "too few instances tell the methods apart: "
                "the least possible p is 0.125"
            )
        }
    ]


def test_wilcoxon_pairs_the_instances():
    """A small but steady lead is found.

    The lead is small beside the spread among instances, so a test of independent
    samples would see nothing.
    """
    instances = [
        gaps_of({"a": [100 * size], "b": [101 * size]}, best=50) for size in range(1, 7)
    ]
    assert columns(analysis.across_instances(study_of(*instances)), "p", "note") == [
        (2 / 2**6, None)
    ]


def test_wilcoxon_leaves_out_an_instance_on_which_a_run_failed():
    study = study_of(
        {"a": [1, 1], "b": [2, 2]},
        {"a": [5, 5], "b": [1, None]},
        {"a": [1, 2], "b": [3, 1]},
    )
    assert columns(analysis.across_instances(study), "sizes", "p") == [("2, 2", 0.5)]


@pytest.mark.parametrize(
    "runs",
    [
        {"a": [541.1], "b": [541.1 + 1e-7]},
        {"a": [541.1 + 1e-7], "b": [541.1]},
        {"a": [0.1, 0.5, 0.9], "b": [0.3, 0.4, 0.8]},
        {"a": [0], "b": [0]},
        {"a": [1], "b": [None]},
    ],
)
def test_noise_is_no_difference_to_wilcoxon(runs):
    (row,) = analysis.across_instances(study_of(*[gaps_of(runs)] * 8))
    assert (row["p"], row["p_is"]) == (None, None)
    assert (
        row["note"] == "too few instances: none of those used tells the methods apart"
    )


def test_noise_breaks_no_tie_for_wilcoxon():
    """Each lead is a tenth of the optimum, though as floats no two are equal."""
    pairs = [(1.2, 1.1), (1.3, 1.4), (1.7, 1.8), (9.1, 9.2)]
    (row,) = analysis.across_instances(
        study_of(*(gaps_of({"a": [a], "b": [b]}, best=1) for a, b in pairs))
    )
    assert (row["statistic"], row["p"]) == (2.5, 10 / 16)


def test_a_difference_of_one_in_a_huge_objective_is_no_noise():
    gaps = gaps_of({"a": [1e11, 1e11, 1e11], "b": [1e11, 1e11, 1e11 + 1]})
    assert analysis.across_instances(study_of(*[gaps] * 6))[0]["p"] == 2 / 2**6
    assert rank_sums(gaps) == [1, 2]


def test_three_methods_in_one_order_on_three_instances():
    friedman, *pairs = analysis.across_instances(
        study_of(*[gaps_of({"a": [1], "b": [2], "c": [3]})] * 3)
    )
    assert friedman == pytest.approx(
        {
            "test": "Friedman",
            "instance": "all",
            "measure": "rank",
            "methods": "a vs b vs c",
            "sizes": "3, 3, 3",
        }
        | {"statistic": 6, "p": 1 / 36, "p_holm": 1 / 36, "p_is": "exact", "note": None}
    )
    assert columns(pairs, "methods", "p", "p_holm") == [
        (m, 0.25, 0.75) for m in ("a vs b", "a vs c", "b vs c")
    ]


@pytest.mark.parametrize(
    ("instances", "row", "ending"),
    [
        (2, 0, "possible p is 0.167"),
        (6, 1, "possible p after Holm's correction is 0.0938"),
        (7, 1, None),
    ],
)
def test_too_few_instances_is_said_until_the_level_can_be_reached(
    instances, row, ending
):
    study = study_of(*[gaps_of({"a": [1], "b": [2], "c": [3]})] * instances)
    expected = (
        ending and f"too few instances tell the methods apart: the least {ending}"
    )
    assert analysis.across_instances(study)[row]["note"] == expected


def test_a_p_value_of_exactly_the_level_is_within_reach(monkeypatch):
    monkeypatch.setattr(analysis, "LEVEL", 0.125)
    assert (
        analysis.across_instances(study_of(*[gaps_of({"a": [1], "b": [2]})] * 4))[0][
            "note"
        ]
        is None
    )


def test_a_pair_that_was_not_tested_does_not_count_against_the_others():
    rows = analysis.across_instances(
        study_of(*[gaps_of({"a": [1], "b": [2], "c": [None]})] * 6)
    )
    assert columns(rows[1:2], "p_holm", "note") == [(2 / 2**6, None)]


def test_an_approximate_p_value_is_called_so(monkeypatch):
    monkeypatch.setattr(rank_tests, "MOST_SIGNS", 3)
    (row,) = analysis.across_instances(study_of(*[gaps_of({"a": [1], "b": [2]})] * 4))
    assert (row["p_is"], row["note"]) == ("approximate", "by the normal distribution")


@pytest.mark.parametrize(
    ("runs", "sense", "expected"),
    [
        (
            {"lucky": [1, None], "steady": [8, 9], "broken": [None, None]},
            "min",
            [2, 1, 3],
        ),
        ({"a": [1, 9], "b": [4, 4], "c": [3, 5]}, "min", [3, 1, 1]),
        (
            {"a": [1, 9], "b": [4, 4], "c": [None, None], "d": [None, None]},
            "max",
            [1, 2, 3, 3],
        ),
        ({"a": [(2, 7)], "b": [(2, 5)], "c": [(1, 0)]}, "max", [2, 1, 3]),
        (
            {
                "a": [1.0000000000049],
                "b": [1.0000000000051],
                "c": [1.000000002],
                "d": [1.000001],
            },
            "min",
            [1, 1, 1, 4],
        ),
        ({"a": [(2, 0.1), (2, 0.2)], "b": [(2, 0.15), (2, 0.15)]}, "max", [1, 1]),
    ],
)
def test_ranks_go_by_valid_runs_then_the_mean_then_the_secondary_and_never_by_noise(
    runs, sense, expected
):
    assert rank_sums(gaps_of(runs, sense)) == expected


def test_the_rank_table_counts_places_for_each_measure_that_every_method_has():
    runs = {"a": [1], "b": [2]}
    study = study_of(
        with_iterations(runs, a=9, b=3),
        with_iterations(runs, a=9, b=3),
        {"a": [2], "b": [2]},
    )
    assert analysis.rank_table(study) == [
        {
            "measure": measure,
            "method": method,
            "place_1": first,
            "place_2": 3 - first,
            "rank_sum": 6 - first,
        }
        for measure, firsts in {
            "objective": (3, 1),
            "seconds_to_best": (3, 3),
            "iterations_to_best": (1, 3),
        }.items()
        for method, first in zip("ab", firsts, strict=True)
    ]
    assert rank_sums(with_iterations(runs, a=9), measure="iterations_to_best") == []
    assert rank_sums({"a": [None, 1], "b": [1, None]}, measure="seconds_to_best") == [
        2,
        1,
    ]


def test_icra_compares_mean_gaps_and_counts_no_valid_run_as_the_worst():
    runs = [
        {"a": [10, 14], "b": [10, 10]},
        {"a": [11, 11], "b": [10, 14]},
        {"a": [20, 20], "b": [None, None]},
    ]
    found = analysis.agreements(study_of(*(gaps_of(each, best=10) for each in runs)))
    assert list(found) == ["gap", "seconds_to_best"]
    assert columns(found["gap"].pairs(), "criterion", "with", "mu", "nu") == [
        ("a", "b", 2 / 3, 1 / 3)
    ]


def test_icra_counts_missing_an_optimum_of_zero_as_the_worst():
    found = analysis.agreements(
        study_of({"a": [0, 5], "b": [5, 5]}, {"a": [1, 2], "b": [2, 2]})
    )
    assert found["gap"].mu[0, 1] == 1


def test_icra_finds_no_information_in_a_method_that_is_always_optimal_up_to_noise():
    instance, _ = choice_of([1])
    none_exists = make_result(instance, "exact", Outcome(complete=True))
    entries = [
        entry_for(make_result(instance, method, Outcome()), none_exists)
        for method in "ab"
    ]
    noisy = [
        gaps_of({"a": [7 + step * 1e-9], "b": [8 + step]}, best=7) for step in range(3)
    ]
    found = analysis.agreements(study_of(*noisy, Gaps(none_exists, tuple(entries))))
    assert found["gap"].verdict(0, 1) == "no information"


def test_icra_needs_two_instances_and_two_methods_that_have_the_measure():
    both = with_iterations({"a": [1], "b": [2]}, a=1, b=2)
    assert list(analysis.agreements(study_of(both, both))) == [
        "gap",
        "seconds_to_best",
        "iterations_to_best",
    ]
    for instances in ([both], [{"a": [1]}] * 2, [{"a": [1], "b": [None]}] * 2):
        assert analysis.agreements(study_of(*instances)) == {}
