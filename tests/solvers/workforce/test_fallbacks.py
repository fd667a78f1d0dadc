"""Workforce's `exact` makes no false claim, whichever of its steps fails.

Each run starts from a plan that is not optimal, and the search never improves it. The
truth comes from the paper's model in PuLP, which shares no code with the bound.
"""

from collections import Counter
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pytest

import staffopt
from staffopt.heuristics.workforce.search import anneal_for
from staffopt.instances.outcome import Outcome
from staffopt.instances.workforce import Workforce
from staffopt.models import limits
from staffopt.running.result import Result
from staffopt.solvers.mip import milp
from staffopt.solvers.smoothed_lp import SmoothProgram
from staffopt.solvers.workforce import exact, knapsacks, lagrangian
from staffopt.solvers.workforce.diving import dive
from tests.solvers.faults import (
    LONG_TIME,
    assert_claims_hold,
    ctrl_c,
    name_of,
    refusal,
    results_under,
    solver_error,
    time_out,
    unfinished_mip,
)
from tests.solvers.routing.trees import counted

SEEDS = [6, 8, 23, 60]  # feasible, and some have a gap that the bound cannot close


class Case(NamedTuple):
    instance: Workforce
    truth: Result
    start: Result


@cache
def case_of(seed, cost_per="assignment"):
    """Return a case whose start is the best plan without one of the optimal pairs."""
    shape = {"workers": 6, "jobs": 5, "load": 0.9, "structured": seed % 2 == 0}
    content = staffopt.generate("workforce", seed, **shape).to_dict()
    content["cost_per"] = cost_per
    instance = staffopt.read(content)
    truth = staffopt.solve(instance, "pulp:paper")
    for pair in sorted(pairs_in(truth.solution)):
        others = [
            row for row in content["costs"] if (row["worker"], row["job"]) != pair
        ]
        start = staffopt.solve(content | {"costs": others}, "pulp:paper")
        if start.solution is not None and start.objective > truth.objective:
            return Case(instance, truth, start)
    raise AssertionError("every plan is optimal")


def pairs_in(solution):
    return {(row["worker"], row["job"]) for row in solution}


def solve_poorly(case):
    start = list(case.start.solution)
    return staffopt.solve(case.instance, start=start, time_limit=LONG_TIME)


@pytest.fixture
def _no_search(monkeypatch):
    monkeypatch.setattr(exact, "anneal_for", lambda *_: Outcome())


def assert_is_proved(case):
    result = solve_poorly(case)
    assert_claims_hold(result, case.truth)
    assert result.status == "optimal"


def statuses_under(fault, step, moments):
    statuses = Counter()
    for case in map(case_of, SEEDS[:2]):
        for result in results_under(
            fault, step, partial(solve_poorly, case), moments=moments
        ):
            assert_claims_hold(result, case.truth)
            statuses[result.status] += 1
    assert statuses, "the fault never fired"
    return statuses


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize("rounds", [0, 3, lagrangian.MAX_ROUNDS])
def test_no_pair_of_a_better_plan_is_ruled_out(rounds, monkeypatch):
    """Fixing pairs is safe, however weak the bound is when its rounds run out."""
    monkeypatch.setattr(lagrangian, "MAX_ROUNDS", rounds)
    ruled_out = Counter()
    # The seventh argument is the set of variables that are fixed at zero.
    counted(monkeypatch, ruled_out, milp, "improve", lambda *given: len(given[6]))
    for seed in SEEDS:
        assert_is_proved(case_of(seed))
    assert ruled_out["improve"] or rounds == 0


@pytest.mark.usefixtures("_no_search")
def test_the_proof_outlasts_a_master_that_gives_wild_prices(monkeypatch):
    rng = np.random.default_rng(0)
    step = SmoothProgram.step
    steps = []

    def wild_step(program, *given):
        step(program, *given)
        program.duals = program.duals * rng.uniform(0, 3, len(program.duals))
        steps.append(program)

    monkeypatch.setattr(SmoothProgram, "step", wild_step)
    monkeypatch.setattr(lagrangian, "MAX_ROUNDS", 10)
    for seed in SEEDS:
        assert_is_proved(case_of(seed))
    assert steps


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize("cost_per", ["assignment", "hour"])
def test_the_model_proves_what_the_knapsacks_cannot_take(cost_per, monkeypatch):
    """The knapsacks take neither large tables nor hourly costs."""
    monkeypatch.setattr(knapsacks, "fits", lambda _: cost_per == "hour")
    calls = Counter()
    counted(monkeypatch, calls, exact, "lagrangian_bound")
    assert_is_proved(case_of(SEEDS[0], cost_per))
    assert not calls


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize("step", [lagrangian.lagrangian_bound, dive], ids=name_of)
def test_the_proof_outlasts_a_stage_that_runs_out_of_time(step, monkeypatch):
    monkeypatch.setattr(exact, "FEW_PAIRS", 0)
    assert set(statuses_under(time_out, step, moments=[0, 4])) == {"optimal"}


@pytest.mark.usefixtures("_no_search")
@pytest.mark.parametrize(
    ("fault", "step"),
    [
        (ctrl_c, lagrangian.lagrangian_bound),
        (ctrl_c, dive),
        (ctrl_c, milp.build),
        (ctrl_c, milp.solve),
        (time_out, milp.build),
        (time_out, milp.solve),
        (solver_error, milp.solve),
        (unfinished_mip, milp.solve),
        (refusal, milp.solve),
    ],
    ids=name_of,
)
def test_the_claims_hold_if_a_step_ends_the_proof(fault, step, monkeypatch):
    monkeypatch.setattr(exact, "FEW_PAIRS", 0)
    monkeypatch.setattr(lagrangian, "MAX_ROUNDS", 10)
    assert statuses_under(fault, step, moments=[0, 2])["feasible"]


@pytest.mark.parametrize("fault", [time_out, ctrl_c], ids=name_of)
def test_the_claims_hold_if_the_run_ends_within_a_search(fault):
    statuses_under(fault, anneal_for, moments=[0, 2])


@pytest.mark.usefixtures("_no_search")
def test_the_bound_and_the_plan_stand_if_the_model_is_too_large(monkeypatch):
    case = case_of(SEEDS[0])
    monkeypatch.setattr(limits, "LARGEST_MODEL", 0)
    result = solve_poorly(case)
    assert (result.status, result.objective) == ("feasible", case.start.objective)
    assert 0 < result.bound <= case.truth.objective
    assert "solution_from" not in result.details


@pytest.mark.usefixtures("_no_search")
def test_a_failed_model_before_any_plan_is_found_is_not_infeasibility():
    case = case_of(SEEDS[0])
    solve = partial(staffopt.solve, case.instance)
    assert_claims_hold(solve(), case.truth)
    (result,) = results_under(solver_error, milp.solve, solve, moments=[0])
    assert result.status == "unknown"
    assert 0 < result.bound <= case.truth.objective
