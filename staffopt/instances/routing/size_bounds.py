"""Quick limits on what any solution can be like."""

import math

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags


def fewest_routes(data: RoutingData, kinds: Flags | None = None) -> int:
    """Of these types, for the tasks that must be served and that no other type can serve: by load and by time."""
    kinds = np.ones(len(data.types), dtype=bool) if kinds is None else kinds
    tasks = ((data.penalty == np.inf) & ~data.able[~kinds].any(axis=0))[1:]
    types = data.types[kinds & (data.types["count"] > 0)]
    if not tasks.any() or not len(types):
        return int(tasks.any())
    day = (
        np.minimum(types.max_duration, data.windows[1][0] - types.open)
        .clip(max=types.close - types.open)
        .max()
    )
    work, capacity = data.least_leg[tasks].clip(max=day).sum(), types.capacity.max()
    by_load = data.demand[1:][tasks].sum() / capacity if capacity else 0
    return max(1, math.ceil(max(by_load, work / day if day > 0 else 0) - 1e-6))


def most_tasks_on_a_route(data: RoutingData) -> int:
    day = np.minimum(data.types.close - data.types.open, data.types.max_duration).max()
    by_time = np.searchsorted(
        np.cumsum(np.sort(data.least_leg)), day * (1 + 1e-6), "right"
    )
    by_load = np.searchsorted(
        np.cumsum(np.sort(data.demand[1:])),
        data.types.capacity.max() * (1 + 1e-6),
        "right",
    )
    return int(min(by_time + 1, by_load + 1, data.nodes - 1))


def cost_ceiling(data: RoutingData) -> float:
    """More than any solution costs: every task leaves by its longest arc, on a route of its own, or is left out."""
    nodes, distance = data.nodes, data.distance
    onward = np.where(data.arcs[1:, 1:], distance[1:nodes, 1:nodes], 0).max(
        axis=1, initial=0
    )
    home = distance[1:nodes, np.unique(data.types.end)].max(axis=1, initial=0)
    out = distance[np.unique(data.types.start), 1:nodes].max(axis=0, initial=0)
    served = np.maximum(onward, home) + out + data.types.salary.max(initial=0)
    return float(
        1.01 * np.maximum(served, np.nan_to_num(data.penalty[1:], posinf=0)).sum() + 1
    )
