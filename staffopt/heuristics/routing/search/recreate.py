"""The recreate step: greedy insertion with blinks.

To blink is to overlook a best position by chance. A route changes its technician type
where an inserted task needs other skills or more capacity.
"""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.search.plan import (
    NONE,
    Plan,
    add_to_totals,
    back_up,
    cheapest_type,
    link,
    may_serve,
    rebuild,
    staff,
    unstaffed_route,
    update_times,
)
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning
from staffopt.instances.schema import Floats

# The cumulative chances of the orders in which tasks are inserted. The remaining
# chance is that of the latest closing first.
RANDOM_ORDER = 0.4
REMOTEST_FIRST = 0.6
TIGHTEST_FIRST = 0.8
EARLIEST_OPENING_FIRST = 0.9


class Insertion(NamedTuple):
    """A way to insert a task. Until a way is found, it holds only the cost to beat."""

    cost: float
    route: int  # NONE for a new route
    position: int  # of the stop that the task follows
    type_index: int  # the route's type afterwards; NONE until a way is found


@subroutine
def sort_removed(
    tables: Tables, plan: Plan, keys: Floats, rng: np.random.Generator
) -> None:
    """Sort the removed tasks by a randomly chosen rule. `keys` is scratch space."""
    rule = rng.random()
    removed = plan.removed
    for count in range(plan.counts.removed):
        node = removed[count]
        task = tables.tasks[node]
        if rule < RANDOM_ORDER:
            key = rng.random()
        elif rule < REMOTEST_FIRST:
            key = -task.remoteness
        elif rule < TIGHTEST_FIRST:
            key = task.close - task.open - task.demand
        elif rule < EARLIEST_OPENING_FIRST:
            key = task.open
        else:
            key = -task.close

        # Insertion sort needs no memory, and the list is short.
        index = count
        while index > 0 and keys[index - 1] > key:
            keys[index] = keys[index - 1]
            removed[index] = removed[index - 1]
            index -= 1
        keys[index] = key
        removed[index] = node


@subroutine
def insert(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    node: int,
    cutoff: float,
    may_open_route: bool,
    prefers_new_route: bool,
    rng: np.random.Generator,
) -> float:
    """Insert a task where it costs least, and return that cost.

    If no insertion costs less than the cutoff, leave the task out and return infinity.
    """
    best = Insertion(cutoff, NONE, NONE, NONE)
    if may_open_route:
        best = try_new_route(tables, plan, node, best)
    if not prefers_new_route or best.type_index == NONE:
        best = try_staffed_routes(tables, plan, tuning, node, best, rng)
    cost, route, position, type_index = best
    if type_index == NONE:
        return np.inf

    is_new_route = route == NONE
    if is_new_route:
        route = unstaffed_route(plan)
    back_up(plan, route)
    staff(plan, route, type_index)
    state = plan.routes[route]
    stops = plan.stops[route]
    plan.route_of[node] = route
    state.size += 1
    for later in range(state.size + 1, position + 1, -1):
        stops[later] = stops[later - 1]
    stops[position + 1].site = node

    if is_new_route:
        rebuild(tables, plan, route)
    else:
        state.cost += cost
        add_to_totals(tables, plan, route, node)
        link(tables, stops, position)
        link(tables, stops, position + 1)
        update_times(tables, stops, state.size, type_index)
    return cost


@subroutine
def try_new_route(tables: Tables, plan: Plan, node: int, best: Insertion) -> Insertion:
    """Return the cheaper of `best` and a route for the task alone, on any shift."""
    task = tables.tasks[node]
    for shift in range(len(tables.shift_types)):
        type_index = cheapest_type(tables, plan, NONE, shift, node)
        if type_index == NONE:
            continue
        technician = tables.types[type_index]
        cost = technician.salary + tables.distance_to[node, technician.start]
        cost += tables.distance[node, technician.end]
        if cost < best.cost:
            leg_out = tables.leg[technician.start, node]
            leg_home = tables.leg[node, technician.end]
            start = max(technician.open + leg_out, task.open)
            if (
                start <= task.close
                and start + leg_home <= technician.close
                and leg_out + leg_home <= technician.max_duration
            ):
                best = Insertion(cost, NONE, 0, type_index)
    return best


@subroutine
def try_staffed_routes(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    node: int,
    best: Insertion,
    rng: np.random.Generator,
) -> Insertion:
    """Return the cheaper of `best` and the task's best insertion on a staffed route.

    Where routes are many, the routes of the task's neighbours are tried first, and the
    other routes only if that finds nothing.
    """
    neighbours = 0
    if plan.counts.staffed > tuning.many_routes:
        neighbours = min(tuning.nearest, tables.nearest.shape[1])
    plan.counts.stamp += 1
    stamp = plan.counts.stamp

    for turn in range(neighbours + plan.counts.routes):
        if turn < neighbours:
            route = plan.route_of[tables.nearest[node, turn]]
        elif turn == neighbours and neighbours and best.route != NONE:
            break
        else:
            route = turn - neighbours
        if route == NONE:
            continue
        state = plan.routes[route]
        is_full = state.size + 2 == plan.stops.shape[1]
        if state.stamp == stamp or state.type_index == NONE or is_full:
            continue
        state.stamp = stamp
        best = try_route(tables, plan, tuning, node, route, best, rng)
    return best


@subroutine
def try_route(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    node: int,
    route: int,
    best: Insertion,
    rng: np.random.Generator,
) -> Insertion:
    """Return the cheaper of `best` and the task's best insertion on one route."""
    task = tables.tasks[node]
    state = plan.routes[route]
    type_index = state.type_index
    current = tables.types[type_index]
    extra_salary = 0.0
    is_overloaded = state.load + task.demand > current.capacity
    if is_overloaded or not may_serve(tables, type_index, node):
        if len(tables.types) == 1:
            return best
        shift = tables.shift_of[type_index]
        type_index = cheapest_type(tables, plan, route, shift, node)
        if type_index == NONE:
            return best
        extra_salary = tables.types[type_index].salary - current.salary
        if extra_salary >= best.cost:
            return best

    stops = plan.stops[route]
    max_duration = tables.types[type_index].max_duration
    for position in range(state.size + 1):
        previous = stops[position]
        following = stops[position + 1]
        if previous.earliest > task.close:
            break
        if following.latest < task.open:
            continue
        cost = (
            extra_salary
            + tables.distance_to[node, previous.site]
            + tables.distance[node, following.site]
            - previous.distance
        )
        if (
            cost < best.cost
            and fits_in_time(tables, stops, state.size, position, node, max_duration)
            and rng.random() > tuning.blink
        ):
            best = Insertion(cost, route, position, type_index)
    return best


@subroutine
def fits_in_time(
    tables: Tables, stops: Any, size: int, position: int, node: int, max_duration: float
) -> bool:
    """Return whether a route keeps its time limits with the task after this stop."""
    previous = stops[position]
    following = stops[position + 1]
    task = tables.tasks[node]
    leg_in = tables.leg[previous.site, node]
    leg_out = tables.leg[node, following.site]
    start = max(previous.earliest + leg_in, task.open)
    if start > task.close or start + leg_out > following.latest:
        return False
    if max_duration == np.inf:
        return True

    busy_before = previous.busy + leg_in
    busy_after = leg_out + stops[size + 1].busy - following.busy
    latest_departure = min(
        previous.latest_departure,
        task.close - busy_before,
        following.latest - leg_out - busy_before,
    )
    earliest_return = max(start + busy_after, following.earliest_return)
    duration = max(busy_before + busy_after, earliest_return - latest_departure)
    return duration <= max_duration
