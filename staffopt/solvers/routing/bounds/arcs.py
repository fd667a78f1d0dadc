"""The costs of arcs with the types left out: each arc at the least that any type pays for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import Fleet
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts.capacity_separation import load_shares


class Arcs(NamedTuple):
    cost: Floats  # by node, infinite where unusable; on the diagonal, the penalty for leaving the task out
    constant: float  # what every solution pays besides
    fewest_routes: int
    demand: Floats  # of the tasks that must be served, as shares of the largest capacity


def arcs_of(fleet: Fleet, costs: Costs) -> Arcs:
    cost = np.where(fleet.arcs, costs.between, np.inf)
    cost[0], cost[:, 0] = estimates.cheapest_ends(fleet, costs)
    np.fill_diagonal(cost, costs.out[costs.left_out])
    return Arcs(cost, 0.0, fewest_routes(fleet), load_shares(fleet))


def with_salaries_by_skill(fleet: Fleet, costs: Costs) -> Arcs:
    """Under free hire, each skill is paid for on as many routes as its tasks need. The arcs then carry no salary."""
    unpaid = replace(costs, out=np.vstack([fleet.distance[fleet.types.start, : fleet.nodes], costs.out[-1]]))
    skills = sum(fewest_routes(fleet, held) for held in estimates.skill_holders(fleet))
    return arcs_of(fleet, unpaid)._replace(constant=float(fleet.types.salary[0] * skills))
