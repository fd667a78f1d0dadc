"""Quick bounds and guesses that need no LP."""

from collections.abc import Sequence

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.routing.limits import fewest_routes
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.costs import Costs


def cheapest_ends(fleet: Fleet, costs: Costs) -> tuple[Floats, Floats]:
    """By node, the least that any type pays for beginning a route there, and for ending one."""
    out, back = (
        np.where(fleet.able, side[:-1], np.inf).min(axis=0, initial=np.inf) for side in (costs.out, costs.back)
    )
    return np.where(fleet.arcs[0], out, np.inf), np.where(fleet.arcs[:, 0], back, np.inf)


def cheap_bound(fleet: Fleet, costs: Costs) -> float:
    """Every task is left by some arc, or left out; and each route begins somewhere. Always valid."""
    out, back = cheapest_ends(fleet, costs)
    onward = np.where(fleet.arcs[1:, 1:], costs.between[1:, 1:], np.inf).min(axis=1)
    leaving = np.minimum(np.minimum(onward, back[1:]), costs.out[costs.left_out, 1:]).sum()
    routes = fewest_routes(fleet)
    return float(leaving + (routes * out.min() if routes else 0))


def skill_holders(fleet: Fleet) -> list[Flags]:
    """For each skill, the types that hold it."""
    return [fleet.type_skills >> bit & 1 == 1 for bit in range(int(fleet.needs.max()).bit_length())]


def most_routes(fleet: Fleet, costs: Costs, upper: float) -> int:
    """How many routes a solution can have and still cost less than `upper`."""
    cheapest = sum(side.min() for side in cheapest_ends(fleet, costs))
    return int(min(fleet.nodes - 1, fleet.types["count"].sum(), upper / cheapest + 1e-6 if cheapest else np.inf))


def first_prices(costs: Costs, routes: Sequence[Route]) -> Floats:
    """Dual values to start from: each task pays for its arcs, and an equal share of the rest of its route."""
    prices = np.zeros(len(costs.between))
    for kind, nodes in routes:
        arcs = costs.between[[0, *nodes], [*nodes, 0]]
        ends = costs.out[kind, nodes[0]] + costs.back[kind, nodes[-1]]
        prices[list(nodes)] = (arcs[:-1] + arcs[1:]) / 2 + ends / len(nodes)
    return np.minimum(prices, costs.out[costs.left_out])[1:]
