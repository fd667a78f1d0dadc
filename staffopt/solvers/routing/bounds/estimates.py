"""Quick bounds and guesses that need no LP."""

from collections.abc import Sequence

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.costs import Costs


def cheapest_ends(data: RoutingData, costs: Costs) -> tuple[Floats, Floats]:
    """By node, the least that any type pays for beginning a route there, and for ending one."""
    out, back = (
        np.where(data.able, side[:-1], np.inf).min(axis=0, initial=np.inf)
        for side in (costs.out, costs.back)
    )
    return np.where(data.arcs[0], out, np.inf), np.where(data.arcs[:, 0], back, np.inf)


def cheap_bound(data: RoutingData, costs: Costs) -> float:
    """What follows the departures, and the cheapest of those for each route that must exist. Always valid."""
    routes = fewest_routes(data)
    return float(
        _after_departures(data, costs)
        + (routes * cheapest_ends(data, costs)[0].min() if routes else 0)
    )


def _after_departures(data: RoutingData, costs: Costs) -> float:
    """Every task is left by some arc, or left out."""
    onward = np.where(data.arcs[1:, 1:], costs.between[1:, 1:], np.inf).min(axis=1)
    served = np.minimum(onward, cheapest_ends(data, costs)[1][1:])
    return float(np.minimum(served, costs.out[costs.left_out, 1:]).sum())


def affordable_routes(data: RoutingData, costs: Costs, upper: float) -> Floats:
    """By type, how many routes a solution within `upper` could pay for if it had no others. It need not be whole."""
    cheapest = np.where(data.able, costs.out[:-1], np.inf)[:, 1:].min(axis=1)
    spare = max(upper - _after_departures(data, costs), 0) + 1e-9 * upper
    return np.divide(
        spare, cheapest, out=np.full(len(cheapest), np.inf), where=cheapest > 0
    )


def skill_holders(data: RoutingData) -> list[Flags]:
    """For each skill, the types that hold it."""
    return [
        data.type_skills >> bit & 1 == 1
        for bit in range(int(data.needs.max()).bit_length())
    ]


def most_routes(data: RoutingData, costs: Costs, upper: float) -> int:
    """How many routes a solution within `upper` can have."""
    affordable = affordable_routes(data, costs, upper).max(initial=0)
    return int(min(data.nodes - 1, data.types["count"].sum(), affordable))


def first_prices(costs: Costs, routes: Sequence[Route]) -> Floats:
    """Dual values to start from: each task pays for its arcs, and an equal share of the rest of its route."""
    prices = np.zeros(len(costs.between))
    for kind, nodes in routes:
        arcs = costs.between[[0, *nodes], [*nodes, 0]]
        ends = costs.out[kind, nodes[0]] + costs.back[kind, nodes[-1]]
        prices[list(nodes)] = (arcs[:-1] + arcs[1:]) / 2 + ends / len(nodes)
    return np.minimum(prices, costs.out[costs.left_out])[1:]
