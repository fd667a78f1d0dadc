"""A relaxation without technician types: an arc costs the least that any type pays."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.cuts.capacity_separation import load_shares


class RelaxedArcs(NamedTuple):
    """A capacitated routing problem with one cost matrix and no time windows."""

    # [from, to]: infinite for an unusable arc. The diagonal holds the penalties for
    # leaving the tasks out.
    cost: Floats
    constant: float  # what every solution pays besides its arcs
    min_routes: int
    demand: Floats  # of the required tasks, as shares of the largest capacity


def relaxed_arcs(data: RoutingData, costs: Costs) -> RelaxedArcs:
    """Return the relaxation in which a route's first arc carries its salary."""
    out, back = estimates.cheapest_depot_arcs(data, costs)
    cost = np.where(data.arcs, costs.between, np.inf)
    cost[0, :] = out
    cost[:, 0] = back
    np.fill_diagonal(cost, costs.out[costs.left_out])
    return RelaxedArcs(cost, 0.0, fewest_routes(data), load_shares(data))


def with_salaries_by_skill(data: RoutingData, costs: Costs) -> RelaxedArcs:
    """Return the relaxation for free hire in which the salaries are a constant.

    Each skill is paid for on as many routes as its tasks need.
    """
    from_start = data.distance[data.types.start, : data.nodes]
    unpaid = replace(costs, out=np.vstack([from_start, costs.out[costs.left_out]]))
    holders = estimates.skill_holders(data)
    skills_needed = sum(fewest_routes(data, has_skill) for has_skill in holders)
    salary_per_skill = data.types.salary[0]  # type 0 holds a single skill
    salaries = float(salary_per_skill * skills_needed)
    return relaxed_arcs(data, unpaid)._replace(constant=salaries)
