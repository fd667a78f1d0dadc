"""What may be called optimal, and what is a contradiction."""

import math
import re
from functools import partial

import pytest

import staffopt
from staffopt.core.run import Point
from staffopt.formats.reading import read_solution
from staffopt.instances.outcome import Outcome
from staffopt.running.provenance import provenance_keys
from staffopt.running.result import (
    Result,
    failed,
    make_result,
    meets,
    meets_secondary,
    relative_gap,
    rounded_bound,
)
from tests.support import DESKS, rows
from tests.validation.studies import choice_of, roster_of

INSTANCE = staffopt.read(DESKS)
BEST = read_solution(
    INSTANCE, rows("worker post", ("Ann", "gate"), ("Bo", "desk"))
)  # costs 6
POOR = read_solution(
    INSTANCE, rows("worker post", ("Ann", "desk"), ("Bo", "yard"))
)  # costs 10
INVALID = read_solution(INSTANCE, rows("worker post", ("Ann", "desk")))


def judged(*claims, name="method", **more):
    return make_result(INSTANCE, name, Outcome(*claims, **more))


@pytest.mark.parametrize(
    ("claimed", "status", "bound"),
    [
        (None, "feasible", None),
        (5, "feasible", 5),
        (5.0000001, "feasible", 5),
        (5.2, "optimal", 6),
        (6, "optimal", 6),
    ],
)
def test_optimal_needs_a_bound_that_the_solution_meets(claimed, status, bound):
    result = judged(BEST, claimed)
    assert (result.status, result.objective, result.bound) == (status, 6, bound)


def test_an_invalid_solution_never_leaves_even_when_an_exact_method_vouches_for_it():
    result = judged(INVALID, complete=True)
    assert (result.status, result.solution, result.objective) == ("unknown", None, None)
    assert "must have 2" in result.reason


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (7, "^method: a valid solution of 6 beats the bound 7$"),
        (
            math.inf,
            "^method calls the instance infeasible, yet holds a valid solution$",
        ),
    ],
)
def test_a_solution_that_beats_its_bound_is_a_contradiction(bound, message):
    with pytest.raises(staffopt.ContradictionError, match=message):
        judged(BEST, bound)


def test_a_huge_objective_does_not_hide_a_difference_of_one():
    dear = staffopt.read(
        DESKS
        | {"costs": [row | {"cost": row["cost"] + 1e11} for row in DESKS["costs"]]}
    )
    assert (
        make_result(
            dear, "method", Outcome(read_solution(dear, list(BEST)), 2e11 + 5)
        ).status
        == "feasible"
    )


def test_a_result_holds_what_the_method_and_the_checker_said():
    outcome = Outcome(POOR, 4, details={"nodes": 3})
    result = make_result(INSTANCE, "mine", outcome, 2.5, 7, [Point(1.5, 10, None)])
    assert result.to_dict() == provenance_keys(result) | (
        {
            "problem": "assignment",
            "instance": "instance",
            "method": "mine",
            "status": "feasible",
            "reason": None,
        }
        | {
            "objective": 10,
            "secondary": None,
            "bound": 4,
            "gap": 1.5,
            "seconds": 2.5,
            "seed": 7,
        }
        | {"seconds_to_best": 1.5, "details": {"nodes": 3}, "solution": list(POOR)}
        | {
            "unserved": None,
            "timetable": None,
            "routes": None,
            "notes": [],
            "ignored": [],
            "remarks": [],
        }
        | {
            "trace": [
                {"seconds": 1.5, "objective": 10, "bound": None},
                {"seconds": 2.5, "objective": 10, "bound": 4},
            ]
        }
    )


def test_a_result_in_a_notebook():
    page = make_result(INSTANCE, "mine", Outcome(BEST), 1.23456)._repr_html_()
    cells = re.findall(r">([^<>]+)<", page)
    assert " ".join(cells) == (
        "instance: feasible result value problem assignment method "
        "mine status feasible "
        "objective 6 seconds 1.235 "
        "solution worker post Ann gate Bo desk"
    )
    assert re.search(
        ">reason<.*>it broke<",
        failed(INSTANCE, "mine", "crash", "it broke")._repr_html_(),
    )


def test_a_failed_run_claims_nothing():
    said = {"failure": "crash", "reason": "it broke"}
    assert failed(INSTANCE, "mine", **said) == Result(
        INSTANCE, "mine", "unknown", **said
    )
    assert failed(INSTANCE, "mine", **said, seconds=2, seed=3) == Result(
        INSTANCE, "mine", "unknown", seconds=2, seed=3, **said
    )


def test_without_a_solution_the_bound_and_the_trace_remain():
    result = make_result(
        INSTANCE, "mine", Outcome(bound=4.5), trace=[Point(1, None, 3)]
    )
    assert result == Result(
        INSTANCE, "mine", "unknown", bound=5, trace=(Point(1, None, 3),)
    )
    assert (result.seconds_to_best, result.to_dict()["solution"]) == (None, None)


def test_an_invalid_solution_is_a_failure_with_its_first_three_violations():
    result = judged(read_solution(INSTANCE, [("Ann", "yard")] * 3))
    assert (result.failure, len(result.violations)) == ("invalid", 6)
    assert result.reason == "invalid solution: " + "; ".join(
        ["Ann is not allowed at yard"] * 3
    )


@pytest.mark.parametrize(
    ("sense", "claim", "status"),
    [
        ("min", Outcome(complete=True), "infeasible"),
        ("min", Outcome(bound=math.inf), "infeasible"),
        ("max", Outcome(bound=-math.inf), "infeasible"),
        ("min", Outcome(bound=-math.inf), "unknown"),
        ("max", Outcome(bound=math.inf), "unknown"),
        ("min", Outcome(bound=math.nan), "unknown"),
    ],
)
def test_infeasible_needs_a_finished_search_or_a_bound_that_nothing_can_meet(
    sense, claim, status
):
    result = make_result(choice_of([1], sense)[0], "method", claim)
    assert (result.status, result.bound) == (status, None)


@pytest.mark.parametrize(
    ("claim", "status", "secondary_bound"),
    [
        ({"bound": 2}, "feasible", None),
        ({"bound": 2, "secondary_bound": 4}, "feasible", 4),
        ({"bound": 3, "secondary_bound": 5}, "feasible", 5),
        ({"bound": 2, "secondary_bound": 5 - 1e-9}, "optimal", 5),
        ({"complete": True}, "optimal", 5),
    ],
)
def test_a_roster_is_optimal_only_when_both_levels_meet_their_bounds(
    claim, status, secondary_bound
):
    instance, solutions = roster_of([(2, 5)])
    result = make_result(instance, "method", Outcome(solutions[2, 5], **claim))
    assert (result.status, result.secondary, result.secondary_bound) == (
        status,
        5,
        secondary_bound,
    )


def test_a_penalty_below_its_bound_is_a_contradiction():
    instance, solutions = roster_of([(2, 5)])
    with pytest.raises(
        staffopt.ContradictionError,
        match=r"^mine: .* secondary objective 5 beats the bound 6$",
    ):
        make_result(instance, "mine", Outcome(solutions[2, 5], 2, 6))


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_bound_is_met_within_a_relative_1e_8(sense):
    instance = choice_of([1 / 3], sense)[0]
    worse = {"min": 1, "max": -1}[sense]
    for is_met, sign in (
        (partial(meets, instance), worse),
        (partial(meets_secondary, instance), 1),
    ):
        assert [
            is_met(100 + sign * excess, 100, "") for excess in (-9e-7, 0, 9e-7, 11e-7)
        ] == [True, True, True, False]
        assert is_met(0, 0, "")
        with pytest.raises(staffopt.ContradictionError):
            is_met(100 - sign * 11e-7, 100, "")


def test_a_bound_that_is_met_becomes_the_objective():
    instance, solutions = choice_of([1 / 3])
    result = make_result(instance, "method", Outcome(solutions[1 / 3], 1 / 3 - 1e-9))
    assert (result.status, result.bound, result.gap) == ("optimal", 1 / 3, 0)


@pytest.mark.parametrize(
    ("cost", "sense", "bound", "rounded"),
    [
        (1, "min", -5.5, -5),
        (1, "max", 5.8, 5),
        (0.1, "min", 0.21, 0.3),
        (0.1, "max", 0.39, 0.3),
        (1, "min", 5.0009, 5),  # a solver's noise must not lift a bound by a whole step
        (1, "min", 5.0011, 6),
        (1, "min", 1e7 + 0.05, 1e7 + 0.05),  # and the noise grows with the bound
        (1, "min", 1e7 + 0.15, 1e7 + 1),
        (1 / 3, "min", 0.2, 0.2),
    ],
)
def test_a_bound_moves_to_the_next_value_that_a_solution_can_have(
    cost, sense, bound, rounded
):
    assert rounded_bound(choice_of([cost], sense)[0], bound) == rounded


def test_rounding_error_is_taken_off_an_objective_but_a_real_remainder_is_not(
    monkeypatch,
):
    costs = rows("worker post cost", ("Ann", "desk", 0.1), ("Bo", "gate", 0.2))
    instance = staffopt.read({"problem": "assignment", "costs": costs})
    plan = [("Ann", "desk"), ("Bo", "gate")]
    assert staffopt.check(instance, plan).objective == 0.3
    instance, solutions = choice_of([0.300001])
    monkeypatch.setitem(vars(instance), "step", 0.1)
    assert staffopt.check(instance, solutions[0.300001]).objective == 0.300001


@pytest.mark.parametrize(
    ("objective", "reference", "gap"),
    [
        (0.1 + 0.2, 0.3, 0),
        (0, 0, 0),
        (3, 0, None),
        (-3, -4, 0.25),
        (3, 4, 0.25),
        (2**40 + 1, 2**40, 2**-40),
    ],
)
def test_a_gap_is_relative_to_the_references_size(objective, reference, gap):
    assert relative_gap(objective, reference) == gap


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_the_trace_keeps_the_best_so_far_and_dates_the_final_solution(sense, sign):
    def points(*values):
        return tuple(
            Point(at, *(value and sign * value for value in both))
            for at, *both in values
        )

    instance, solutions = choice_of([sign * 6], sense)
    trace = points(
        (0, None, None), (1, 9, None), (2, None, 3), (3, 12, 2), (4, 6, 1), (5, 6, 4)
    )
    result = make_result(
        instance, "method", Outcome(solutions[sign * 6], sign * 5), 8, trace=trace
    )
    assert result.trace == points(
        (1, 9, None), (2, 9, 3), (4, 6, 3), (5, 6, 4), (8, 6, 5)
    )
    assert result.seconds_to_best == 4
