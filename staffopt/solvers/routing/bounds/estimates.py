"""Quick bounds and first guesses, none of which needs an LP."""

from collections.abc import Sequence

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.costs import Costs

BUDGET_TOLERANCE = 1e-9  # this share is added to a budget, against rounding


def cheapest_depot_arcs(data: RoutingData, costs: Costs) -> tuple[Floats, Floats]:
    """Return the least that any type pays to begin a route at each node, and to end."""
    out = _where_able(data, costs.out).min(axis=0, initial=np.inf)
    back = _where_able(data, costs.back).min(axis=0, initial=np.inf)
    return np.where(data.arcs[0], out, np.inf), np.where(data.arcs[:, 0], back, np.inf)


def cheapest_arcs_bound(data: RoutingData, costs: Costs) -> float:
    """Bound the cost by the cheapest arc out of each task and of each needed route."""
    bound = _cost_of_leaving_tasks(data, costs)
    routes = fewest_routes(data)
    if routes:
        departures, _ = cheapest_depot_arcs(data, costs)
        bound += routes * departures.min()
    return float(bound)


def affordable_routes(data: RoutingData, costs: Costs, upper: float) -> Floats:
    """Return how many routes of each type alone a solution within `upper` could buy.

    The numbers need not be integers.
    """
    departure = _where_able(data, costs.out)[:, 1:].min(axis=1)
    budget = max(upper - _cost_of_leaving_tasks(data, costs), 0)
    budget += BUDGET_TOLERANCE * upper
    unlimited = np.full(len(departure), np.inf)
    return np.divide(budget, departure, out=unlimited, where=departure > 0)


def max_routes(data: RoutingData, costs: Costs, upper: float) -> int:
    """Return how many routes a solution that costs at most `upper` can have."""
    affordable = affordable_routes(data, costs, upper).max(initial=0)
    return int(min(data.nodes - 1, data.types["count"].sum(), affordable))


def skill_holders(data: RoutingData) -> list[Flags]:
    """Return, for each skill, which technician types hold it."""
    skill_count = int(data.needs.max()).bit_length()
    return [(data.type_skills >> skill) & 1 == 1 for skill in range(skill_count)]


def first_duals(costs: Costs, routes: Sequence[Route]) -> Floats:
    """Guess the tasks' dual values from a solution.

    Each task pays half of its arcs to other tasks, and an equal share of the rest of
    its route, but no more than its penalty.
    """
    duals = np.zeros(len(costs.between))
    for type_index, tasks in routes:
        arcs = costs.between[[0, *tasks], [*tasks, 0]]
        ends = costs.out[type_index, tasks[0]] + costs.back[type_index, tasks[-1]]
        duals[list(tasks)] = (arcs[:-1] + arcs[1:]) / 2 + ends / len(tasks)
    return np.minimum(duals, costs.out[costs.left_out])[1:]


def _where_able(data: RoutingData, cost: Floats) -> Floats:
    """Return the technicians' rows of a cost, infinite where a type cannot serve."""
    return np.where(data.able, cost[:-1], np.inf)


def _cost_of_leaving_tasks(data: RoutingData, costs: Costs) -> float:
    """Add up each task's cheapest arc out, or its penalty if that is less."""
    to_task = np.where(data.arcs[1:, 1:], costs.between[1:, 1:], np.inf).min(axis=1)
    _, to_depot = cheapest_depot_arcs(data, costs)
    if_served = np.minimum(to_task, to_depot[1:])
    return float(np.minimum(if_served, costs.out[costs.left_out, 1:]).sum())
