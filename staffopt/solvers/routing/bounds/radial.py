"""The radial bound: a route costs at least the round trip to any of its tasks."""

import numpy as np

from staffopt.instances.routing.routing_data import earliest_starts
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.bounds.arcs import RelaxedArcs


def radial_bound(arcs: RelaxedArcs) -> float:
    """Return the sum of the round trips, each weighted by its share of the capacity."""
    # The trips follow shortest paths, as the direct arc may be the longer way.
    trips = _shortest_from_depot(arcs.cost) + _shortest_from_depot(arcs.cost.T)
    has_load = arcs.demand > 0
    return arcs.constant + float(arcs.demand[has_load] @ trips[has_load])


def _shortest_from_depot(cost: Floats) -> Floats:
    """Return the shortest paths, which are the earliest starts without any windows."""
    nodes = len(cost)
    return earliest_starts(cost, np.zeros(nodes), np.full(nodes, np.inf))
