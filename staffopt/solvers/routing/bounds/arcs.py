"""The costs of arcs with the types left out: each arc at the least that any type pays for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts.capacity_separation import load_shares


class Arcs(NamedTuple):
    cost: Floats  # by node, infinite where unusable; on the diagonal, the penalty for leaving the task out
    constant: float  # what every solution pays besides
    fewest_routes: int
    demand: (
        Floats  # of the tasks that must be served, as shares of the largest capacity
    )


def arcs_of(data: RoutingData, costs: Costs) -> Arcs:
    cost = np.where(data.arcs, costs.between, np.inf)
    cost[0], cost[:, 0] = estimates.cheapest_ends(data, costs)
    np.fill_diagonal(cost, costs.out[costs.left_out])
    return Arcs(cost, 0.0, fewest_routes(data), load_shares(data))


def with_salaries_by_skill(data: RoutingData, costs: Costs) -> Arcs:
    """Under free hire, each skill is paid for on as many routes as its tasks need. The arcs then carry no salary."""
    unpaid = replace(
        costs,
        out=np.vstack([data.distance[data.types.start, : data.nodes], costs.out[-1]]),
    )
    skills = sum(fewest_routes(data, held) for held in estimates.skill_holders(data))
    return arcs_of(data, unpaid)._replace(constant=float(data.types.salary[0] * skills))
