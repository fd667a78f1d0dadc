"""Quick limits on what any solution can be like."""

import math

import numpy as np

from staffopt.instances.routing.routing_data import Fleet
from staffopt.instances.schema import Flags


def fewest_routes(fleet: Fleet, kinds: Flags | None = None) -> int:
    """Of these types, for the tasks that must be served and that no other type can serve: by load and by time."""
    kinds = np.ones(len(fleet.types), dtype=bool) if kinds is None else kinds
    tasks = ((fleet.penalty == np.inf) & ~fleet.able[~kinds].any(axis=0))[1:]
    types = fleet.types[kinds & (fleet.types["count"] > 0)]
    if not tasks.any() or not len(types):
        return int(tasks.any())
    day = np.minimum(types.max_duration, fleet.windows[1][0] - types.open).clip(max=types.close - types.open).max()
    work, capacity = fleet.least_leg[tasks].clip(max=day).sum(), types.capacity.max()
    by_load = fleet.demand[1:][tasks].sum() / capacity if capacity else 0
    return max(1, math.ceil(max(by_load, work / day if day > 0 else 0) - 1e-6))


def most_tasks_on_a_route(fleet: Fleet) -> int:
    day = np.minimum(fleet.types.close - fleet.types.open, fleet.types.max_duration).max()
    by_time = np.searchsorted(np.cumsum(np.sort(fleet.least_leg)), day * (1 + 1e-6), "right")
    by_load = np.searchsorted(np.cumsum(np.sort(fleet.demand[1:])), fleet.types.capacity.max() * (1 + 1e-6), "right")
    return int(min(by_time + 1, by_load + 1, fleet.nodes - 1))


def cost_ceiling(fleet: Fleet) -> float:
    """More than any solution costs: every task leaves by its longest arc, on a route of its own, or is left out."""
    nodes, distance = fleet.nodes, fleet.distance
    onward = np.where(fleet.arcs[1:, 1:], distance[1:nodes, 1:nodes], 0).max(axis=1, initial=0)
    home = distance[1:nodes, np.unique(fleet.types.end)].max(axis=1, initial=0)
    out = distance[np.unique(fleet.types.start), 1:nodes].max(axis=0, initial=0)
    served = np.maximum(onward, home) + out + fleet.types.salary.max(initial=0)
    return float(1.01 * np.maximum(served, np.nan_to_num(fleet.penalty[1:], posinf=0)).sum() + 1)
