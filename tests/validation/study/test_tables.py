"""A study's tables, on results whose figures can be worked out by hand."""

import math

import pytest

from tests.validation.studies import gaps_of, study_of

PROVED = gaps_of({"a": [10, 14, None, 12], "b": [None] * 4})
BOUNDED = gaps_of({"a": [20, 20, 20, 30], "b": [None, None, None, 40]}, bound=16)


def test_a_method_on_an_instance():
    first, second, *_ = study_of(PROVED, BOUNDED).by_instance()
    assert first == pytest.approx(
        {
            "instance": "i0",
            "method": "a",
            "runs": 4,
            "valid": 3,
            "failed": 1,
            "share_feasible": 0.75,
        }
        | {
            "best": 10,
            "mean": 12,
            "deviation": 2,
            "variation": 1 / 6,
            "mean_secondary": None,
        }
        | {
            "share_optimal": 0.25,
            "mean_gap": 0.2,
            "mean_gap_at_most": 0.2,
            "mean_seconds_to_best": 7 / 3,
        }
    )
    counts = {
        "instance": "i0",
        "method": "b",
        "runs": 4,
        "valid": 0,
        "failed": 4,
        "share_feasible": 0,
    }
    assert second == dict.fromkeys(first) | counts | {"share_optimal": 0}


def test_a_method_over_all_instances():
    assert study_of(PROVED, BOUNDED).by_method()[0] == pytest.approx(
        {
            "method": "a",
            "runs": 8,
            "valid": 7,
            "failed": 1,
            "share_feasible": 7 / 8,
            "share_optimal": 0.25,
        }
        | {
            "mean_gap": 1.1 / 7,
            "mean_gap_at_most": (0.6 + 0.75 + 14 / 16) / 7,
            "mean_seconds_to_best": 17 / 7,
        }
    )


def test_reaching_an_unproved_reference_is_not_counted_as_optimal():
    study = study_of(BOUNDED)
    assert [
        row["share_optimal"] for row in (*study.by_method(), *study.by_instance())
    ] == [None] * 4


def test_a_roster_is_optimal_only_with_the_least_penalty():
    (row,) = study_of({"a": [(2, 1), (2, 4), (2, 4), (1, 1)]}).by_instance()
    assert (row["share_optimal"], row["best"], row["mean_secondary"]) == (0.25, 2, 2.5)


@pytest.mark.parametrize(
    ("costs", "deviation", "variation"),
    [
        ([5], None, None),
        ([-1, 1], math.sqrt(2), None),
        ([-1, -3], math.sqrt(2), math.sqrt(0.5)),
    ],
)
def test_the_spread_is_given_where_it_is_defined(costs, deviation, variation):
    (row,) = study_of({"a": costs}).by_instance()
    assert (row["deviation"], row["variation"]) == pytest.approx((deviation, variation))


def test_noise_is_no_deviation():
    assert study_of({"a": [541.1, 541.1 + 1e-7]}).by_instance()[0]["deviation"] == 0


def test_the_noise_of_a_gap_is_that_of_the_objective_in_the_references_units():
    study = study_of(
        gaps_of({"a": [3000.0001, 5000.0001], "b": [None, None]}, best=1000)
    )
    noises = [
        study.noise("i0", method, measure)
        for method in "ab"
        for measure in ("objective", "gap")
    ]
    assert noises == pytest.approx([4e-5, 4e-8, 0, 0])


def test_no_mean_gap_is_given_where_a_valid_run_has_none():
    assert study_of({"a": [0, 3]}).by_method()[0]["mean_gap"] is None


def test_the_document_holds_every_table():
    study = study_of(BOUNDED)
    document = study.to_dict()
    assert document == {
        "folder": "results",
        "new_runs": 0,
        "ignored": [],
        "remarks": [],
        "references": [
            {
                "instance": "i0",
                "problem": "assignment",
                "status": "feasible",
                "objective": 20,
                "secondary": None,
            }
            | {"bound": 16, "gap": 0.25, "seconds": 0}
        ],
        "methods": study.by_method(),
        "instances": study.by_instance(),
        "runs": study.by_run(),
        "claims": [],
        "notes": [],
    }
    valid, crashed = document["runs"][3:5]
    assert valid == (
        {
            "instance": "i0",
            "method": "a",
            "feasible": True,
            "seed": 3,
            "status": "feasible",
            "seconds": 4,
        }
        | {
            "failure": None,
            "objective": 30,
            "secondary": None,
            "gap": 0.5,
            "gap_at_most": 14 / 16,
        }
        | {"seconds_to_best": 4, "iterations_to_best": None, "error": None}
    )
    assert (crashed["feasible"], crashed["failure"], crashed["error"]) == (
        False,
        "crash",
        "crashed",
    )
    assert "study in results" in study._repr_html_()
    assert "share_optimal" in study._repr_html_()
