"""No relaxation bound is above the optimum that brute force finds."""

import numpy as np
import pytest
from hypothesis import given, settings

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing.bounds import capacity_cuts
from staffopt.solvers.routing.bounds.arcs import relaxed_arcs
from staffopt.solvers.routing.bounds.assignment import assignment_bound
from staffopt.solvers.routing.bounds.radial import radial_bound
from staffopt.solvers.routing.bounds.relaxation_bounds import RelaxationBounds
from staffopt.solvers.routing.deterministic_work import WorkMeter
from tests.crews import crew_instance
from tests.solvers.routing.trees import (
    CREWS,
    loaded,
    money,
)
from tests.support import routings


def assert_bounds_are_valid(instance):
    """Return the best quick bound and the best slow bound, over the optimum."""
    truth = staffopt.solve(instance, "brute")
    if truth.solution is None or not instance.tasks:
        return None
    bounds = RelaxationBounds(instance.data, money(instance), is_money=True)
    run = Run()
    quick = max(bounds.quick_bounds(run))
    slow = max(bounds.slow_bounds(run, WorkMeter()), default=0)
    assert max(quick, slow) <= truth.objective
    assert bounds.max_routes(truth.objective, run) >= len(
        instance.routes_in(truth.solution)
    )
    return truth.objective and (quick / truth.objective, slow / truth.objective)


@settings(max_examples=3 * settings().max_examples)
@given(routings(most=7))
def test_the_relaxation_bounds_answer_to_brute_force(content):
    assert_bounds_are_valid(staffopt.read(content))


@pytest.mark.parametrize("features", CREWS)
def test_the_relaxation_bounds_for_a_crew_answer_to_brute_force(features, monkeypatch):
    monkeypatch.setattr(capacity_cuts, "FIRST_ARCS", 1)
    shares = [
        assert_bounds_are_valid(crew_instance(seed, features, 7))
        for seed in range(settings().max_examples)
    ]
    assert max(max(pair) for pair in shares if pair) > 0.8


def test_capacity_cuts_raise_the_bound_and_keep_it_valid(monkeypatch):
    monkeypatch.setattr(capacity_cuts, "FIRST_ARCS", 1)
    monkeypatch.setattr(capacity_cuts, "MAX_SLACK_ROUNDS", 2)
    quick, slow = np.mean(
        [assert_bounds_are_valid(loaded(seed)) for seed in range(12)], axis=0
    )
    assert slow > quick + 0.03


def on_a_line(demand):
    day = {"open": 0, "close": 100}
    tasks = [
        {"name": f"t{x}", "x": x, "y": 0, "duration": 0, "demand": demand} | day
        for x in (10, 11, 12, 13)
    ]
    content = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0} | day,
        "capacity": 10,
        "salary_per_skill": 0,
        "tasks": tasks,
    }
    instance = staffopt.read(content)
    return relaxed_arcs(instance.data, money(instance))


def test_the_radial_bound_is_exact_where_each_task_fills_a_vehicle():
    assert radial_bound(on_a_line(10)) == pytest.approx(2 * (10 + 11 + 12 + 13))


def test_the_assignment_bound_allows_a_cycle():
    # One route out to 10, 11 and back, and the cycle between 12 and 13.
    assert assignment_bound(on_a_line(1)) == pytest.approx(22 + 2)
