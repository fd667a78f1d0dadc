"""The example variants agree with enumeration, and with values worked out by hand."""

from itertools import permutations, product

import pytest

import staffopt
from examples import conflicts, lunch_break


def test_rivals_are_kept_apart_and_fees_are_paid():
    content = {
        "min_hours": 10,
        "max_jobs": 1,
        "max_workers": 3,
        "workers": [("Ann", 20, 1), ("Bo", 20, 2), ("Cy", 20, 30)],
        "jobs": [("audit", 40)],
        "costs": [("Ann", "audit", 5), ("Bo", "audit", 6), ("Cy", "audit", 4)],
        "conflicts": [("Bo", "Ann")],
    }
    instance = staffopt.read(content, problem=conflicts.problem)
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == ("optimal", 5 + 1 + 4 + 30)
    verdict = staffopt.check(instance, [("Ann", "audit", 20), ("Bo", "audit", 20)])
    assert verdict.violations[0].message.startswith("kept_apart[Bo, Ann, audit]")


def all_plans(instance):
    (technician,) = instance.technicians
    for order in permutations(instance.tasks):
        for cuts in product((0, 1), repeat=len(order) - 1):
            numbers = [1 + sum(cuts[:position]) for position in range(len(order))]
            yield [(n, technician, t) for n, t in zip(numbers, order, strict=True)]


@pytest.mark.parametrize("seed", range(4))
def test_the_model_of_the_break_accepts_just_the_plans_that_its_check_does(seed):
    instance = staffopt.generate(lunch_break.problem, size=4, seed=seed)
    by_model = staffopt.variant(
        "routing",
        instance.problem,
        settings=lunch_break.problem.arguments.settings,
        model=lunch_break.add_lunch,
    )
    twin = staffopt.read(instance.to_dict(), problem=by_model)
    verdicts = [
        (staffopt.check(instance, plan), staffopt.check(twin, plan))
        for plan in all_plans(instance)
    ]
    assert all(own.feasible == model.feasible for own, model in verdicts)
    best = min(own.objective for own, _ in verdicts if own.feasible)
    assert staffopt.solve(instance).objective == pytest.approx(best)


def test_a_route_needs_time_for_both_the_drive_and_the_break():
    def optimum(lunch_length):
        tasks = [
            {"name": "a", "x": 10, "y": 0, "open": 90, "close": 90, "duration": 20},
            {"name": "b", "x": 20, "y": 0, "open": 135, "close": 135, "duration": 20},
        ]
        depot = {"x": 0, "y": 0, "open": 0, "close": 300}
        content = {"depot": depot, "tasks": tasks, "lunch_length": lunch_length}
        content["technicians"] = [{"name": "any"}]
        return staffopt.solve(staffopt.read(content, problem=lunch_break.problem))

    assert optimum(15).objective == 40
    assert optimum(16).objective == 20 + 40
