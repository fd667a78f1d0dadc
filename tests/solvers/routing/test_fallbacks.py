"""Routing's `exact` makes no false claim, whichever of its steps fails.

Each run starts from a plan that is not optimal, and `search` never improves it. From
an optimal plan, pruning that cuts off the optimum would go unnoticed.
"""

from collections import Counter
from functools import partial

import numpy as np
import pytest

from staffopt.core.run import Run
from staffopt.solvers.routing import exact
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.bounds.capacity_cuts import capacity_bounds
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.restricted_master import RestrictedMaster
from staffopt.solvers.routing.master.warm_up import WarmUp
from staffopt.solvers.routing.pricing import enumeration, labeller, labelling
from staffopt.solvers.routing.pricing.labeller import Labeller
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree.best_first import Tree
from staffopt.solvers.routing.tree.incumbent import Incumbent
from staffopt.solvers.routing.tree.node_solver import NodeSolver
from tests.solvers.faults import (
    FOR_GOOD,
    Trigger,
    assert_claims_hold,
    full_labels,
    name_of,
    refusal,
    solver_error,
    time_out,
    unfinished_lp,
    unfinished_mip,
)
from tests.solvers.routing.poor_starts import (
    BRANCHING,
    BY_COST,
    CASES,
    assert_is_proved,
    case_of,
    solve_from,
    statuses_under,
    tune,
    without_the_arc_model,
)
from tests.solvers.routing.trees import (
    answers_of,
    assert_valid,
    counted,
    explored,
    money,
)

WIDE_GAPS = [*BY_COST, *((seed, "homes capacities") for seed in (7, 9, 10, 12))]


@pytest.fixture(autouse=True)
def _every_step_acts(monkeypatch):
    tune(monkeypatch)


def full_path_store(patch, trigger):
    """Say that no room is left for the routes of one technician type."""
    extend_paths = enumeration.extend_paths

    def running_out(*given):
        state = extend_paths(*given)
        if state == labelling.FINISHED and trigger.fires():
            given[3].progress.made //= 2
            return labelling.FULL
        return state

    patch.setattr(enumeration, "extend_paths", running_out)


@pytest.mark.parametrize("start", ["near", "far"])
@pytest.mark.parametrize(
    ("fault", "step"),
    [
        (full_labels, Pricer.fix_arcs),
        (full_labels, Pricer.enumerate_routes),
        (full_path_store, Pricer.enumerate_routes),
    ],
    ids=name_of,
)
def test_the_proof_does_without_arc_fixing_or_enumeration(
    fault, step, start, monkeypatch
):
    without_the_arc_model(monkeypatch)
    keys = CASES if start == "near" else CASES[1::3]
    once = statuses_under(monkeypatch, fault, step, CASES[2::5], start, moments=[1])
    always = statuses_under(
        monkeypatch, fault, step, keys, start, moments=[0], lasts=FOR_GOOD
    )
    assert set(once + always) == {"optimal"}


@pytest.mark.parametrize(
    "thresholds",
    [
        {"MAX_PATHS": 1},
        {"MAX_PATHS": 12, "MAX_OPEN_PATH_SHARE": 1},
        {"MAX_OPEN_PATH_SHARE": 0},
    ],
    ids=["no room", "a full list", "too many open paths"],
)
def test_the_proof_does_without_an_enumeration_that_outgrows_its_limits(
    thresholds, monkeypatch
):
    tune(monkeypatch, **thresholds)
    without_the_arc_model(monkeypatch)
    pools = answers_of(monkeypatch, Pricer, "enumerate_routes")
    for key in BY_COST:
        assert_is_proved(monkeypatch, case_of(*key))
    assert None in pools


def test_the_proof_does_without_arc_fixing_that_keeps_too_many_labels(monkeypatch):
    tune(monkeypatch, MAX_LABELS_FOR_FIXING=0)
    without_the_arc_model(monkeypatch)
    monkeypatch.setattr(labeller, "BATCH", 3)
    monkeypatch.setattr(Pricer, "is_affordable", lambda *_: True)
    calls = Counter()
    counted(monkeypatch, calls, Labeller, "arcs_below")
    finished = answers_of(monkeypatch, Labeller, "arcs_below")
    for key in BY_COST:
        assert_is_proved(monkeypatch, case_of(*key))
    assert len(finished) < calls["arcs_below"]


def test_the_proof_does_without_a_trial_of_where_the_halves_meet(monkeypatch):
    without_the_arc_model(monkeypatch)
    step = Pricer._choose_meeting_resource
    statuses = statuses_under(
        monkeypatch, full_labels, step, BY_COST, lasts=FOR_GOOD, moments=[0]
    )
    assert set(statuses) == {"optimal"}


def test_labelling_starts_again_with_more_room(monkeypatch):
    full_labels(monkeypatch, Trigger(Pricer.fix_arcs, first=1))
    tune(monkeypatch, FIRST_LABELS=2000)
    without_the_arc_model(monkeypatch)
    allocations = answers_of(monkeypatch, Labeller, "_allocate")
    for key in BY_COST:
        assert_is_proved(monkeypatch, case_of(*key))
    assert len(allocations) > len(BY_COST)


@pytest.mark.parametrize(
    "thresholds",
    [{"ENUMERATION_GAP": 0}, {"ARC_FIXING_GAP": 0}],
    ids=["arc fixing", "enumeration"],
)
def test_pruning_takes_its_gap_from_the_dual_values_in_hand(thresholds, monkeypatch):
    """The root's bound is the optimum from the start, and so higher than theirs."""
    tune(monkeypatch, CONVERGENCE_SHARE=0.9, **thresholds)
    pools = answers_of(monkeypatch, Pricer, "enumerate_routes")
    for key in WIDE_GAPS:
        pools.clear()
        case = case_of(*key)
        monkeypatch.setattr(
            estimates, "cheapest_arcs_bound", partial(cost_of, case.optimum)
        )
        run = Run()
        tree = explored(case.instance, run, case.near)
        assert_valid(tree, run, case.truth.objective)
        assert tree.cost == pytest.approx(case.truth.objective), key
        for pool in pools[:1]:  # later ones may be those of a branch
            listed = pool.routes(np.arange(len(pool)))
            assert task_sets(case.optimum) <= task_sets(listed), key


def task_sets(routes):
    return {(type_index, frozenset(nodes)) for type_index, nodes in routes}


def cost_of(routes, data, costs):
    return costs.of(costs.completed(routes)).sum()


@pytest.mark.parametrize(
    ("fault", "step", "lasts"),
    [
        (full_labels, WarmUp.rounds, FOR_GOOD),
        (full_labels, ColumnGeneration.converge, 1),
        (solver_error, RestrictedMaster.solve, 2),
        (unfinished_lp, RestrictedMaster.solve, FOR_GOOD),
        (refusal, ColumnGeneration.converge, 1),
    ],
    ids=name_of,
)
def test_a_node_that_cannot_be_finished_keeps_its_bound(
    fault, step, lasts, monkeypatch
):
    without_the_arc_model(monkeypatch)
    statuses = statuses_under(
        monkeypatch, fault, step, CASES[1::2], lasts=lasts, moments=[0, 9]
    )
    assert statuses["feasible"]


@pytest.mark.parametrize("key", [BY_COST[0], BRANCHING], ids=str)
def test_the_claims_hold_if_highs_fails_from_any_call_on(key, monkeypatch):
    without_the_arc_model(monkeypatch)
    statuses = statuses_under(
        monkeypatch, solver_error, exact._prove, [key], "near", lasts=FOR_GOOD
    )
    assert statuses["feasible"] > 10


@pytest.mark.parametrize("fault", [solver_error, unfinished_lp], ids=name_of)
@pytest.mark.parametrize(
    ("step", "lasts"),
    [(RestrictedMaster.solve, 1), (RestrictedMaster.estimate_child, FOR_GOOD)],
    ids=name_of,
)
def test_the_proof_outlasts_one_failed_lp_and_failed_strong_branching(
    fault, step, lasts, monkeypatch
):
    without_the_arc_model(monkeypatch)
    statuses = statuses_under(
        monkeypatch, fault, step, [BRANCHING], lasts=lasts, moments=[0, 10]
    )
    assert set(statuses) == {"optimal"}


def test_a_loose_warm_up_outlasts_a_failed_lp(monkeypatch):
    tune(monkeypatch, LONG_ROUTE=1, TIGHT_CAPACITY=2, WARM_UP_ROUNDS=20)
    without_the_arc_model(monkeypatch)
    statuses = statuses_under(
        monkeypatch,
        solver_error,
        ColumnGeneration.solve_loosely,
        BY_COST,
        lasts=2,
        moments=[0],
    )
    assert statuses["feasible"]


def test_the_master_gives_up_if_no_box_holds_its_dual_values(monkeypatch):
    without_the_arc_model(monkeypatch)
    monkeypatch.setattr(
        RestrictedMaster,
        "slack",
        property(lambda _: 1.0, lambda *_: None),
        raising=False,
    )
    case = case_of(*BY_COST[0])
    result = solve_from(monkeypatch, case.instance, case.near)
    assert_claims_hold(result, case.truth)
    assert result.status == "feasible"


@pytest.mark.parametrize("fault", [solver_error, unfinished_lp], ids=name_of)
def test_the_proof_does_without_the_capacity_cut_lp(fault, monkeypatch):
    tune(monkeypatch, TREE_HEAD_START=0, CAPACITY_LP_SHARE=1)
    statuses = statuses_under(
        monkeypatch, fault, capacity_bounds, CASES[::2], moments=[0, 1]
    )
    assert set(statuses) == {"optimal"}


@pytest.mark.parametrize(
    "fault", [solver_error, unfinished_mip, refusal, time_out], ids=name_of
)
def test_the_proof_does_without_recombination(fault, monkeypatch):
    tune(monkeypatch, RECOMBINE_ROUTES=2000)
    without_the_arc_model(monkeypatch)
    statuses = statuses_under(
        monkeypatch, fault, Incumbent.recombined, CASES[::2], moments=[0]
    )
    assert set(statuses) == {"optimal"}


@pytest.mark.parametrize("fault", [solver_error, time_out], ids=name_of)
def test_a_node_keeps_its_bound_if_its_integer_routes_cannot_be_staffed(
    fault, monkeypatch
):
    """Where the LP shares a route among technician types, a MIP chooses one."""
    without_the_arc_model(monkeypatch)
    offer_integer_solution = NodeSolver._offer_integer_solution

    def with_fractional_types(solver, support):
        offer_integer_solution(solver, support._replace(values=support.values / 2))

    monkeypatch.setattr(NodeSolver, "_offer_integer_solution", with_fractional_types)
    assert_is_proved(monkeypatch, case_of(*BY_COST[0]))
    statuses = statuses_under(
        monkeypatch, fault, offer_integer_solution, CASES[::2], moments=[0]
    )
    assert statuses["feasible"]


def test_a_node_goes_on_if_a_search_finds_the_lps_solution_first(monkeypatch):
    tune(monkeypatch, WARM_UP_MIN_TASKS=99, CONVERGENCE_SHARE=0.9, CHEAP_LABELS=1e9)
    calls = Counter()
    counted(monkeypatch, calls, NodeSolver, "_offer_integer_solution")
    for seed in (0, 1, 4):
        case = case_of(seed, "loaded")
        for first in range(0, 30, 2):
            tree = Tree(case.instance.data, money(case.instance), Run(), case.far)
            trigger = Trigger(Pricer.price, first)
            tree.explore(partial(offer_when_due, tree, case.optimum, trigger))
            assert tree.bound == pytest.approx(case.truth.objective)
    assert calls["_offer_integer_solution"]


def offer_when_due(tree, routes, trigger):
    if trigger.fires():
        tree.offer(routes)
