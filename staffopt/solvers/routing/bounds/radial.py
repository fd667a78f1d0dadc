"""A route costs at least the round trip to any of its tasks, so each task pays its share of the load of that."""

import numpy as np

from staffopt.instances.routing.routing_data import earliest_starts
from staffopt.solvers.routing.bounds.arcs import Arcs


def radial_bound(arcs: Arcs) -> float:
    """The trips follow shortest paths, as the direct arc may be the longer way."""
    cost, zeros, always = (
        arcs.cost,
        np.zeros(len(arcs.cost)),
        np.full(len(arcs.cost), np.inf),
    )
    loaded = arcs.demand > 0
    trips = earliest_starts(cost, zeros, always) + earliest_starts(
        cost.T, zeros, always
    )
    return arcs.constant + float(arcs.demand[loaded] @ trips[loaded])
