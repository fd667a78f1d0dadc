"""Quick bounds and guesses that need no LP."""

import math
from collections.abc import Sequence

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.network import Network, usable_arcs
from staffopt.instances.schema import Floats


def cheap_bound(network: Network) -> float:
    """Every task is entered and left, the depot once for each route, and each skill is paid for. Always valid."""
    distance = np.where(usable_arcs(network), network.distance, np.inf)
    routes = fewest_routes(network, 0)
    travel = max(side[1:].sum() + routes * side[0] for side in (distance.min(axis=0), distance.min(axis=1)))
    salaries = routes * network.salary.min(initial=np.inf)
    if network.free_hire:
        skills = range(int(network.needs.max()).bit_length())
        salaries = max(salaries, network.salary[0] * sum(fewest_routes(network, 1 << bit) for bit in skills))
    return float(travel + salaries)


def fewest_routes(network: Network, skill: int) -> int:
    """How many routes the tasks that need this skill take at least, by their load and by their time."""
    tasks = np.flatnonzero(network.needs[1:] & skill == skill) + 1
    work = np.where(usable_arcs(network), network.leg, network.close[0])[tasks].min(axis=1).sum()
    by_load = network.demand[tasks].sum() / network.capacity if network.capacity else 0
    by_time = work / network.close[0] if network.close[0] else 0
    return max(min(1, len(tasks)), math.ceil(max(by_load, by_time) - 1e-6))


def most_routes(network: Network, upper: float) -> int:
    """How many routes a solution can have and still cost less than `upper`."""
    cheapest = network.salary.min(initial=np.inf) + network.distance[0, 1:].min() + network.distance[1:, 0].min()
    return int(min(len(network.open) - 1, network.head_count.sum(), upper / cheapest + 1e-6 if cheapest else np.inf))


def cost_ceiling(network: Network) -> float:
    """More than any solution costs."""
    farthest = np.where(usable_arcs(network), network.distance, 0).max(axis=1)
    return float(1.01 * (farthest[1:] + farthest[0] + network.salary.max(initial=0)).sum() + 1)


def first_prices(network: Network, routes: Sequence[Route]) -> Floats:
    """Dual values to start from: each task pays for its arcs, and an equal share of the rest of its route."""
    prices = np.zeros(len(network.open))
    for kind, nodes in routes:
        arcs = network.distance[[0, *nodes], [*nodes, 0]]
        inner = np.concatenate([[0], arcs[1:-1], [0]])
        prices[list(nodes)] = (inner[:-1] + inner[1:]) / 2 + (arcs[0] + arcs[-1] + network.salary[kind]) / len(nodes)
    return prices[1:]
