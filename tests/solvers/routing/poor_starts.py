"""Routing instances with their optimum by brute force, and plans that are worse."""

from collections import Counter
from functools import cache, partial
from typing import NamedTuple

import staffopt
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.routing import Route, Routing
from staffopt.models import limits
from staffopt.running.result import Result
from staffopt.solvers.routing.pricing import ng_neighbourhoods
from tests.crews import FEATURES, crew_instance
from tests.solvers.faults import LONG_TIME, assert_claims_hold, results_under, scores
from tests.solvers.routing.trees import loaded, set_thresholds

# The root LP of each is fractional, so that the tree prunes, cuts or branches.
BY_COST = [
    (2, "loaded"),
    (1, " ".join(FEATURES[:-1])),
    (1, "homes shifts capacities"),
    (6, "penalties homes"),
]
BY_ROUTES = [
    (3, "loaded fewest_routes"),
    (1, " ".join(FEATURES)),
    (7, "max_duration named levels fewest_routes"),
    (10, "homes capacities fewest_routes"),
]
CASES = BY_COST + BY_ROUTES
BRANCHING = (10, "homes capacities fewest_routes")

# Under these thresholds every step of the tree acts on a tiny instance.
EAGER = {
    "ARC_FIXING_GAP": 99,
    "ENUMERATION_GAP": 9,
    "WARM_UP_MIN_TASKS": 1,
    "GREEDY_ROUNDS": 2,
    "WARM_UP_ROUNDS": 0,
    "TIGHT_CAPACITY": 1e-9,
    "FIRST_LABELS": 5000,
    "MAX_LABELS": 5000,
    "MAX_PATHS": 5000,
    "RECOMBINE_ROUTES": 0,  # or the first solution would not stay poor
}


class Case(NamedTuple):
    instance: Routing
    truth: Result
    optimum: list[Route]
    near: list[Route]  # a little worse, so that pruning is as sharp as it can be
    far: list[Route]


@cache
def case_of(seed, features):
    """The features are a crew's, or "loaded" for an instance that capacity decides."""
    if "loaded" in features:
        content = loaded(seed).to_dict()
        if "fewest_routes" in features:
            content["objective"] = "routes"
        instance = staffopt.read(content)
    else:
        instance = crew_instance(seed, features, tasks=7)
    return case_for(instance)


def case_for(instance):
    truth = staffopt.solve(instance, "brute")
    driven = instance.routes_in(truth.solution).values()
    optimum = [(type_index, tuple(nodes)) for type_index, nodes in driven]
    worse = [pair for pair in _neighbours(instance, optimum) if pair[0] > scores(truth)]
    _, near = min(worse)
    _, far = max(_neighbours(instance, max(worse)[1]))
    return Case(instance, truth, optimum, near, far)


def _neighbours(instance, routes):
    """Yield the scores and the routes of each valid plan with one task moved."""
    for task in range(1, len(instance.tasks) + 1):
        for plan in _moves(routes, task, len(instance.technicians)):
            driven = [(type_index, nodes) for type_index, nodes in plan if nodes]
            verdict = staffopt.check(instance, instance.solution_of(driven))
            if verdict.feasible:
                yield scores(verdict), driven


def _moves(routes, task, types):
    rest = [
        (type_index, tuple(node for node in nodes if node != task))
        for type_index, nodes in routes
    ]
    yield rest
    for type_index in range(types):
        yield [*rest, (type_index, (task,))]
    for number, (type_index, nodes) in enumerate(rest):
        for place in range(len(nodes) + 1):
            longer = (type_index, (*nodes[:place], task, *nodes[place:]))
            yield [*rest[:number], longer, *rest[number + 1 :]]


def tune(patch, **thresholds):
    """Make every step of the tree act, and set these thresholds as well."""
    patch.setattr(ng_neighbourhoods, "FIRST_SIZE", 1)
    set_thresholds(patch, **EAGER | thresholds)


def without_the_arc_model(patch):
    """The arc model is refused as too large, so that the trees' own claims come out."""
    patch.setattr(limits, "LARGEST_MODEL", 0)


def solve_from(patch, instance, start):
    """Run `exact` with a `search` that never finds anything but the start."""
    patch.setattr(Searcher, "improve", lambda *_, **__: start)
    return staffopt.solve(instance, time_limit=LONG_TIME)


def statuses_under(patch, fault, step, keys, start="far", **timing):
    """Hold each result against brute force, and count the results by status."""
    statuses = Counter()
    for key in keys:
        case = case_of(*key)
        solve = partial(solve_from, patch, case.instance, getattr(case, start))
        for result in results_under(fault, step, solve, **timing):
            assert_claims_hold(result, case.truth)
            statuses[result.status] += 1
    assert statuses, "the fault never fired"
    return statuses


def assert_is_proved(patch, case):
    result = solve_from(patch, case.instance, case.near)
    assert_claims_hold(result, case.truth)
    assert result.status == "optimal"
