"""Routing's `exact` makes no false claim when its trees end without a proof.

Time runs out, the user interrupts, or the arc model takes over. Each run starts from a
plan that is not optimal.
"""

from functools import cache, partial
from itertools import count

import pytest

import staffopt
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.outcome import Outcome
from staffopt.solvers.mip import milp
from staffopt.solvers.routing import exact
from staffopt.solvers.routing.bounds.capacity_cuts import capacity_bounds
from staffopt.solvers.routing.bounds.relaxation_bounds import RelaxationBounds
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.restricted_master import RestrictedMaster
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing import labeller
from staffopt.solvers.routing.pricing.labeller import Labeller
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree.best_first import Tree
from staffopt.solvers.routing.tree.schedule import Schedule
from tests.solvers.faults import (
    FOR_GOOD,
    LONG_TIME,
    Trigger,
    assert_claims_hold,
    ctrl_c,
    full_labels,
    name_of,
    refusal,
    results_under,
    scores,
    solver_error,
    time_out,
    unfinished_mip,
)
from tests.solvers.routing.poor_starts import (
    BRANCHING,
    BY_COST,
    BY_ROUTES,
    CASES,
    assert_is_proved,
    case_for,
    case_of,
    solve_from,
    statuses_under,
    tune,
    without_the_arc_model,
)
from tests.solvers.routing.trees import answers_of


@pytest.fixture(autouse=True)
def _every_step_acts(monkeypatch):
    tune(monkeypatch)


STEPS = [
    RelaxationBounds.quick_bounds,
    RelaxationBounds.max_routes,
    capacity_bounds,
    WarmUp.rounds,
    Pricer._choose_meeting_resource,
    ColumnGeneration.converge,
    Labeller._run_pass,
    Labeller._join,
    RestrictedMaster.solve,
    Pricer.fix_arcs,
    Pricer.enumerate_routes,
    RestrictedMaster.estimate_child,
    RestrictedMaster.solve_as_mip,
    Schedule._search,
    Schedule._guided_search,
]


@pytest.mark.parametrize("fault", [time_out, ctrl_c], ids=name_of)
@pytest.mark.parametrize("step", STEPS, ids=name_of)
def test_the_claims_hold_if_the_run_ends_within_any_step(fault, step, monkeypatch):
    tune(monkeypatch, TREE_HEAD_START=0, CAPACITY_LP_SHARE=1)
    without_the_arc_model(monkeypatch)
    monkeypatch.setattr(labeller, "BATCH", 20)
    keys = [BRANCHING] if fault is time_out else [BY_COST[2], BY_ROUTES[0]]
    statuses_under(monkeypatch, fault, step, keys, moments=[0, 5])


@pytest.mark.parametrize("fault", [time_out, ctrl_c], ids=name_of)
def test_the_claims_hold_if_the_run_ends_within_a_search(fault):
    for key in (BY_COST[1], BY_ROUTES[1]):
        case = case_of(*key)
        start = case.instance.solution_of(case.far)
        solve = partial(
            staffopt.solve, case.instance, start=start, time_limit=LONG_TIME
        )
        results = list(results_under(fault, Searcher._walk, solve, moments=[0, 2]))
        assert len(results) == 2
        for result in results:
            assert_claims_hold(result, case.truth)


@pytest.mark.parametrize("key", BY_ROUTES, ids=str)
def test_an_unfinished_second_tree_reports_its_bound_and_not_its_cost(key, monkeypatch):
    without_the_arc_model(monkeypatch)
    case = case_of(*key)
    assert len(case.near) == case.truth.objective
    explore = Tree.explore
    trees = count()

    def only_the_first(tree, meanwhile):
        if next(trees) == 0:
            explore(tree, meanwhile)

    monkeypatch.setattr(Tree, "explore", only_the_first)
    result = solve_from(monkeypatch, case.instance, case.near)
    assert (result.status, result.bound) == ("feasible", case.truth.objective)
    assert result.secondary_bound <= case.truth.secondary < result.secondary


def without_pricing(patch):
    """Every tree is stuck at its root."""
    full_labels(patch, Trigger(Pricer.price, lasts=FOR_GOOD))


@pytest.mark.parametrize("key", CASES[1::2], ids=str)
def test_the_arc_model_finishes_what_pricing_cannot(key, monkeypatch):
    without_pricing(monkeypatch)
    models = answers_of(monkeypatch, milp, "improve")
    assert_is_proved(monkeypatch, case_of(*key))
    assert len(models) == 1


@pytest.mark.parametrize(
    ("fault", "step"),
    [
        (time_out, milp.build),
        (ctrl_c, milp.build),
        (time_out, milp.solve),
        (ctrl_c, milp.solve),
        (solver_error, milp.solve),
        (unfinished_mip, milp.solve),
        (refusal, milp.solve),
    ],
    ids=name_of,
)
def test_the_claims_hold_if_the_arc_model_fails_too(fault, step, monkeypatch):
    without_pricing(monkeypatch)
    statuses = statuses_under(
        monkeypatch, fault, step, [BY_COST[1], BY_ROUTES[1]], moments=[0, 1]
    )
    assert statuses["feasible"]


def test_a_stopped_arc_model_loses_neither_the_trees_plan_nor_their_bounds(monkeypatch):
    without_pricing(monkeypatch)
    case = case_of(*BRANCHING)
    with pytest.MonkeyPatch.context() as patch:
        without_the_arc_model(patch)
        alone = solve_from(patch, case.instance, case.near)
    stopped = Outcome(case.instance.solution_of(case.far), bound=0.0)
    monkeypatch.setattr(milp, "improve", lambda *_, **__: stopped)
    result = solve_from(monkeypatch, case.instance, case.near)
    assert scores(result) == scores(alone)
    assert (result.bound, result.secondary_bound) == (
        alone.bound,
        alone.secondary_bound,
    )
    assert result.secondary_bound > 0


@pytest.mark.parametrize("key", [BY_COST[0], BY_COST[3], BY_ROUTES[0]], ids=str)
def test_search_and_relaxations_go_on_without_the_arc_model(key, monkeypatch):
    tune(monkeypatch, ARC_MODEL_MAX_TASKS=0)
    without_pricing(monkeypatch)
    statuses_under(
        monkeypatch, ctrl_c, Schedule.work_without_the_tree, [key], moments=[40]
    )


@pytest.mark.parametrize("limit", ["MAX_TASKS", "MAX_ARCS"])
def test_an_instance_too_large_for_a_tree_gets_the_quick_bounds(limit, monkeypatch):
    tune(monkeypatch, **{limit: 0})
    for key in CASES:
        case = case_of(*key)
        result = solve_from(monkeypatch, case.instance, case.far)
        assert_claims_hold(result, case.truth)
        assert (result.status, result.details) == ("feasible", {})


@pytest.mark.parametrize("fault", [full_labels, solver_error, time_out], ids=name_of)
def test_a_failure_before_any_plan_is_found_is_not_infeasibility(fault, monkeypatch):
    without_the_arc_model(monkeypatch)
    for key in CASES:
        case = case_of(*key)
        solve = partial(solve_from, monkeypatch, case.instance, None)
        (result,) = results_under(
            fault, ColumnGeneration.converge, solve, FOR_GOOD, moments=[0]
        )
        assert result.status == "unknown"
        assert result.bound <= case.truth.objective


@pytest.mark.parametrize("is_stuck", [False, True], ids=["trees", "arc model"])
@pytest.mark.parametrize("salary", [10**8, 10**11])
def test_the_second_bound_follows_the_step_of_the_cost(salary, is_stuck, monkeypatch):
    """Beside such salaries, a relative tolerance would hide a longer route."""
    if is_stuck:
        without_pricing(monkeypatch)
    case = with_salary(salary)
    outcomes = answers_of(monkeypatch, exact, "_prove")
    solve_from(monkeypatch, case.instance, case.near)
    assert outcomes[0].secondary_bound <= case.truth.secondary
    if salary == 10**8:  # beyond this, the LP is too inexact to finish the proof
        assert outcomes[0].secondary_bound == pytest.approx(
            case.truth.secondary, abs=1e-3, rel=0
        )


@cache
def with_salary(salary):
    content = case_of(*BY_ROUTES[2]).instance.to_dict()
    for technician in content["technicians"]:
        technician["salary"] += salary
    return case_for(staffopt.read(content))
