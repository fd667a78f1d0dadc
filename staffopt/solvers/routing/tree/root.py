"""The root node of a tree."""

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import fewest_routes
from staffopt.instances.schema import Flags
from staffopt.solvers.routing.bounds import estimates
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.master.aggregate_rows import root_aggregate_rows
from staffopt.solvers.routing.pricing.ng_neighbourhoods import NgNeighbourhoods
from staffopt.solvers.routing.tree.incumbent import Incumbent
from staffopt.solvers.routing.tree.node import Node


def root_node(
    data: RoutingData, costs: Costs, incumbent: Incumbent, route_counts: range
) -> Node:
    """Return a node that holds every better solution with so many routes."""
    upper = incumbent.cost
    min_routes = max(fewest_routes(data), route_counts[0])
    max_routes = min(estimates.max_routes(data, costs, upper), route_counts[-1])
    affordable = estimates.affordable_routes(data, costs, upper)
    rows = root_aggregate_rows(data, min_routes, max_routes, affordable)
    task_duals = estimates.first_duals(costs, incumbent.columns)
    return Node(
        bound=estimates.cheapest_arcs_bound(data, costs),
        aggregate_rows=rows,
        arcs=_root_arcs(data, costs, upper),
        neighbourhoods=NgNeighbourhoods.nearest(data),
        subset_row_cuts=[],
        routes=incumbent.columns,
        stability_centre=np.append(task_duals, np.zeros(len(rows.lower))),
        has_poor_centre=True,
    )


def _root_arcs(data: RoutingData, costs: Costs, upper: float) -> Flags:
    """Return each type's feasible arcs, less those that alone cost too much."""
    arcs = np.zeros((costs.left_out + 1, data.nodes, data.nodes), dtype=bool)
    for type_index in range(costs.left_out):
        arcs[type_index] = data.arcs_of(type_index) & (costs.between < upper)
    may_be_left_out = costs.out[costs.left_out] <= upper
    arcs[costs.left_out, 0, :] = may_be_left_out
    arcs[costs.left_out, :, 0] = may_be_left_out
    return arcs
