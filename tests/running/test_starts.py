"""A start reaches the method, is kept unless beaten, and is held against its bound."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.running.solving import Budget, run_work
from tests.running.test_result import BEST, INSTANCE, INVALID, POOR, judged
from tests.support import TINY


def from_start(start, outcome, time_limit=9):
    def work(run):
        assert run.part().start is start
        return outcome

    return run_work(
        INSTANCE,
        "method",
        work,
        Budget(time_limit),
        start=judged(start, name="old.csv"),
    )


@pytest.mark.parametrize("found", [POOR, INVALID, None])
@pytest.mark.parametrize(("bound", "status"), [(4, "feasible"), (6, "optimal")])
def test_a_better_start_stands_with_the_methods_bound(found, bound, status):
    result = from_start(BEST, Outcome(found, bound))
    assert (result.objective, result.bound, result.status, result.failure) == (
        6,
        bound,
        status,
        None,
    )
    assert result.details == {"solution_from": "old.csv"}


def test_a_worse_start_gives_way_and_without_time_it_stands_unproved():
    assert from_start(POOR, Outcome(BEST)).objective == 6
    idle = from_start(POOR, Outcome(BEST, complete=True), time_limit=0)
    assert (idle.objective, idle.status, idle.bound) == (10, "feasible", None)


@pytest.mark.parametrize(
    "claim", [Outcome(POOR, complete=True), Outcome(complete=True), Outcome(bound=8)]
)
def test_a_start_that_beats_the_methods_claim_is_a_contradiction(claim):
    with pytest.raises(staffopt.ContradictionError):
        from_start(BEST, claim)


@pytest.mark.parametrize("problem", ["teams", "workforce", "routing"])
@settings(max_examples=10)
@given(data=st.data())
def test_exact_proves_the_same_optimum_from_a_start(problem, data):
    truth = staffopt.solve(instance := data.draw(TINY[problem]), "brute")
    if truth.solution is not None:
        result = staffopt.solve(instance, start=truth)
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(truth.objective),
        )
