"""What may be called optimal, and what is a contradiction."""

import math

import pytest

import staffopt
from staffopt.formats.reading import read_solution
from staffopt.instances.outcome import Outcome
from staffopt.running.result import make_result
from staffopt.validation.gaps import best_of, entry_for
from tests.support import DESKS, rows

INSTANCE = staffopt.read(DESKS)
BEST = read_solution(INSTANCE, rows("worker post", ("Ann", "gate"), ("Bo", "desk")))  # costs 6
POOR = read_solution(INSTANCE, rows("worker post", ("Ann", "desk"), ("Bo", "yard")))  # costs 10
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


@pytest.mark.parametrize("bound", [7, math.inf])
def test_a_solution_that_beats_its_bound_is_a_contradiction(bound):
    with pytest.raises(staffopt.ContradictionError):
        judged(BEST, bound)


@pytest.mark.parametrize("claim", [Outcome(POOR, complete=True), Outcome(complete=True), Outcome(bound=8)])
def test_one_methods_solution_is_held_against_anothers_claim(claim):
    with pytest.raises(staffopt.ContradictionError, match="lucky contradicts exact"):
        best_of(make_result(INSTANCE, "exact", claim), [judged(BEST, name="lucky")])


def test_without_a_proof_the_gap_is_an_interval_from_the_best_solution_to_the_bound():
    poor = judged(POOR, 4)
    reference = best_of(poor, [judged(BEST)])
    assert (reference.status, reference.objective, reference.bound) == ("feasible", 6, 4)
    entry = entry_for(poor, reference)
    assert (entry.gap, entry.gap_at_most) == pytest.approx((4 / 6, 6 / 4))


def test_a_gap_to_an_optimum_of_zero_is_null_and_the_difference_is_given():
    free = {
        "problem": "assignment",
        "costs": rows("worker post cost", ("Ann", "desk", 0), ("Ann", "gate", 3)),
    }
    (entry,) = staffopt.gap(free, solutions=[rows("worker post", ("Ann", "gate"))]).entries
    assert (entry.gap, entry.gap_at_most, entry.difference) == (None, None, 3)


def test_a_huge_objective_does_not_hide_a_difference_of_one():
    dear = staffopt.read(DESKS | {"costs": [row | {"cost": row["cost"] + 1e11} for row in DESKS["costs"]]})
    assert make_result(dear, "method", Outcome(read_solution(dear, list(BEST)), 2e11 + 5)).status == "feasible"
