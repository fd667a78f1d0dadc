"""Quick bounds on the routes and the cost of any solution."""

import math

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Flags

MARGIN = 1e-6  # this keeps a rounding error from making a bound too strong


def fewest_routes(data: RoutingData, counted_types: Flags | None = None) -> int:
    """Return a lower bound on the routes of the counted types, by default of all.

    The bound spreads the load, and the working time, of the tasks that must be served
    and that no other type can serve.
    """
    if counted_types is None:
        counted_types = np.ones(len(data.types), dtype=bool)
    others_can_serve = data.able[~counted_types].any(axis=0)
    is_required = data.penalty == np.inf
    tasks = (is_required & ~others_can_serve)[1:]
    if not tasks.any():
        return 0
    types = data.types[counted_types & (data.types["count"] > 0)]
    if not len(types):
        return 1

    _, latest = data.windows
    latest_return = latest[0]
    day_of_type = np.minimum(types.max_duration, latest_return - types.open)
    longest_day = day_of_type.clip(max=types.close - types.open).max()
    work = data.least_leg[tasks].clip(max=longest_day).sum()
    by_time = work / longest_day if longest_day > 0 else 0

    capacity = types.capacity.max()
    load = data.demand[1:][tasks].sum()
    by_load = load / capacity if capacity else 0
    return max(1, math.ceil(max(by_load, by_time) - MARGIN))


def most_tasks_on_a_route(data: RoutingData) -> int:
    """Return an upper bound on a route's tasks, from the shortest and the lightest."""
    types = data.types
    longest_day = np.minimum(types.close - types.open, types.max_duration).max()
    least_times = np.cumsum(np.sort(data.least_leg))
    by_time = np.searchsorted(least_times, longest_day * (1 + MARGIN), "right")

    least_loads = np.cumsum(np.sort(data.demand[1:]))
    by_load = np.searchsorted(least_loads, types.capacity.max() * (1 + MARGIN), "right")
    return int(min(by_time + 1, by_load + 1, data.nodes - 1))


def cost_ceiling(data: RoutingData) -> float:
    """Return a number that exceeds the cost of every solution.

    Each task is charged its penalty or, if that is more, the highest salary, its
    longest way from a start and its longest way onward.
    """
    tasks = slice(1, data.nodes)
    starts = np.unique(data.types.start)
    ends = np.unique(data.types.end)
    between_tasks = np.where(data.arcs[tasks, tasks], data.distance[tasks, tasks], 0)
    to_task = between_tasks.max(axis=1, initial=0)
    to_end = data.distance[tasks, ends].max(axis=1, initial=0)
    from_start = data.distance[starts, tasks].max(axis=0, initial=0)
    salary = data.types.salary.max(initial=0)

    if_served = np.maximum(to_task, to_end) + from_start + salary
    if_left_out = np.nan_to_num(data.penalty[tasks], posinf=0)
    total = np.maximum(if_served, if_left_out).sum()
    return float(1.01 * total + 1)  # well clear of any tolerance
