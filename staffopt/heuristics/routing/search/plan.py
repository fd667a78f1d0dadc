"""The search's current routes.

Each stop has time labels, on which an insertion is tested in constant time. A route is
backed up before an iteration first changes it, so that `undo` can restore it.
"""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine, trailing_zeros
from staffopt.core.records import Record
from staffopt.heuristics.routing.search.tables import ALL_TYPES, TYPES_PER_WORD, Tables
from staffopt.instances.schema import Ints

NONE = -1  # the type of an unstaffed route, and the route of an unserved task
NO_TASK = 0  # the depot's node, which has no demand and needs no skill


class Stop(Record):
    """A visit to a site, with its time labels."""

    site: int
    earliest: float  # the earliest start, given the route so far
    latest: float  # the latest start that keeps the rest of the route in time
    distance: float  # to the next stop
    leg: float  # the service time here plus the travel time to the next stop

    # These labels are kept only where the duration of a route is limited.
    busy: float  # the time from the departure to this start, without waiting
    latest_departure: float  # that meets the windows so far
    earliest_return: float  # that the windows from here on allow


class RouteState(Record):
    """A route's technician type and totals."""

    type_index: int
    size: int  # its number of tasks
    cost: float  # its length and salary, less the penalties that it saves
    load: float
    required: int  # its number of tasks without a penalty
    is_backed_up: bool
    old_type_index: int
    old_size: int
    stamp: int  # of the last scan that looked at the route


class Counts(Record):
    """How much of each of a plan's arrays is in use."""

    routes: int = 0  # routes from this index on have never been staffed
    staffed: int = 0
    changed: int = 0
    removed: int = 0
    stamp: int = 0  # numbers the scans, so that a scan looks at each route once


class Plan(NamedTuple):
    """The routes, and what the current iteration has changed in them."""

    stops: Any  # Stop records, [route, position]: the start, the tasks and the end
    routes: Any  # RouteState records
    able_types: Ints  # [route, word]: the set of types that may serve all its tasks
    route_of: Ints  # by node
    hired: Ints  # by type
    counts: Counts
    removed: Ints  # the tasks to be inserted
    changed: Ints  # the routes that are backed up
    old_tasks: Ints  # [route, position]: the backups


def empty_plan(tables: Tables, most_routes: int, most_tasks: int) -> Plan:
    """Return a plan with room for so many routes of so many tasks each."""
    routes = RouteState.array(most_routes)
    routes["type_index"] = NONE
    return Plan(
        stops=Stop.array(most_routes, most_tasks + 2),
        routes=routes,
        able_types=np.zeros((most_routes, tables.able_types.shape[1]), np.int64),
        route_of=np.full(len(tables.tasks), NONE),
        hired=np.zeros(len(tables.types), np.int64),
        counts=Counts(),
        removed=np.zeros(len(tables.tasks), np.int64),
        changed=np.zeros(most_routes, np.int64),
        old_tasks=np.zeros((most_routes, most_tasks + 1), np.int64),
    )


@subroutine
def may_serve(tables: Tables, type_index: int, node: int) -> bool:
    """Return whether technicians of this type may serve the task."""
    if tables.free_hire:
        skills = type_index + 1
        return tables.tasks[node].needs & ~skills == 0
    word = tables.able_types[node, type_index // TYPES_PER_WORD]
    return (word >> (type_index % TYPES_PER_WORD)) & 1 == 1


@subroutine
def cheapest_type(tables: Tables, plan: Plan, route: int, shift: int, node: int) -> int:
    """Return the shift's cheapest type that can serve a route and one more task.

    The type must have a technician to spare, or be the route's own. The route may be
    NONE, and the node NO_TASK. The result is NONE if there is no such type.
    """
    current = NONE
    load = tables.tasks[node].demand
    if route != NONE:
        current = plan.routes[route].type_index
        load += plan.routes[route].load

    for word in range(tables.able_types.shape[1]):
        able = tables.shift_types[shift, word] & tables.able_types[node, word]
        if route != NONE:
            able &= plan.able_types[route, word]
        if tables.free_hire:
            skills = max(~able, 1)
            return skills - 1 if load <= tables.types[0].capacity else NONE
        while able:
            type_index = TYPES_PER_WORD * word + trailing_zeros(able)
            technician = tables.types[type_index]
            if load <= technician.capacity and (
                type_index == current or plan.hired[type_index] < technician.count
            ):
                return type_index
            able &= able - 1  # Clear the lowest bit.
    return NONE


@subroutine
def staff(plan: Plan, route: int, type_index: int) -> None:
    """Give a route to a technician of this type, or with NONE to nobody."""
    state = plan.routes[route]
    if state.type_index != NONE:
        plan.hired[state.type_index] -= 1
        plan.counts.staffed -= 1
    if type_index != NONE:
        plan.hired[type_index] += 1
        plan.counts.staffed += 1
        plan.counts.routes = max(plan.counts.routes, route + 1)
    state.type_index = type_index


@subroutine
def unstaffed_route(plan: Plan) -> int:
    """Return the first route without a technician, or NONE."""
    for route in range(len(plan.routes)):
        if plan.routes[route].type_index == NONE:
            return route
    return NONE


@subroutine
def position_of(plan: Plan, node: int) -> int:
    """Return the position of a served task on its route."""
    stops = plan.stops[plan.route_of[node]]
    position = 1
    while stops[position].site != node:
        position += 1
    return position


@subroutine
def back_up(plan: Plan, route: int) -> None:
    """Save a route for `undo`. Call this before any change to the route."""
    state = plan.routes[route]
    if state.is_backed_up:
        return
    state.is_backed_up = True
    state.old_type_index = state.type_index
    state.old_size = state.size
    for position in range(1, state.size + 1):
        plan.old_tasks[route, position] = plan.stops[route, position].site
    plan.changed[plan.counts.changed] = route
    plan.counts.changed += 1


@subroutine
def take_out(plan: Plan, node: int) -> None:
    """List a task for insertion. Its stop stays on its route until `rebuild`."""
    plan.route_of[node] = NONE
    plan.removed[plan.counts.removed] = node
    plan.counts.removed += 1


@subroutine
def rebuild(tables: Tables, plan: Plan, route: int) -> bool:
    """Drop a route's removed tasks, and recompute its totals and labels.

    Return whether the route is feasible. A route left empty loses its technician.
    """
    state = plan.routes[route]
    stops = plan.stops[route]
    technician = tables.types[state.type_index]
    state.cost = technician.salary
    state.load = 0.0
    state.required = 0
    plan.able_types[route] = ALL_TYPES

    size = 0
    is_qualified = True
    for position in range(1, state.size + 1):
        node = stops[position].site
        if plan.route_of[node] != NONE:
            size += 1
            stops[size].site = node
            plan.route_of[node] = route
            is_qualified &= may_serve(tables, state.type_index, node)
            add_to_totals(tables, plan, route, node)
    state.size = size
    stops[0].site = technician.start
    stops[size + 1].site = technician.end
    if size == 0:
        state.cost = 0.0
        staff(plan, route, NONE)
        return True

    for position in range(size + 1):
        link(tables, stops, position)
        state.cost += stops[position].distance
    in_time = update_times(tables, stops, size, state.type_index)
    return in_time and is_qualified and state.load <= technician.capacity


@subroutine
def add_to_totals(tables: Tables, plan: Plan, route: int, node: int) -> None:
    """Count a task's demand, penalty and skills in the totals of its route."""
    state = plan.routes[route]
    task = tables.tasks[node]
    state.load += task.demand
    if task.penalty == np.inf:
        state.required += 1
    else:
        state.cost -= task.penalty
    for word in range(plan.able_types.shape[1]):
        plan.able_types[route, word] &= tables.able_types[node, word]


@subroutine
def link(tables: Tables, stops: Any, position: int) -> None:
    """Store the distance and the time from a stop to the next."""
    stop = stops[position]
    following = stops[position + 1].site
    stop.distance = tables.distance[stop.site, following]
    stop.leg = tables.leg[stop.site, following]


@subroutine
def update_times(tables: Tables, stops: Any, size: int, type_index: int) -> bool:
    """Set a route's time labels, and return whether the route is in time."""
    technician = tables.types[type_index]
    tasks = tables.tasks
    end = stops[size + 1]
    earliest = stops[0].earliest = technician.open
    latest = end.latest = technician.close
    in_time = True

    # The forward and backward passes share a loop, as neither waits for the other.
    for position in range(1, size + 1):
        task = tasks[stops[position].site]
        earliest = max(earliest + stops[position - 1].leg, task.open)
        stops[position].earliest = earliest
        in_time &= earliest <= task.close

        backward = stops[size + 1 - position]
        latest = min(latest - backward.leg, tasks[backward.site].close)
        backward.latest = latest
    end.earliest = earliest + stops[size].leg

    if technician.max_duration < np.inf:
        in_time &= update_durations(tables, stops, size) <= technician.max_duration
    return in_time and end.earliest <= technician.close


@subroutine
def update_durations(tables: Tables, stops: Any, size: int) -> float:
    """Set the labels for a limit on duration, and return the route's least duration."""
    end = stops[size + 1]
    busy = stops[0].busy = 0.0
    latest_departure = stops[0].latest_departure = np.inf
    earliest_return = end.earliest_return = -np.inf
    busy_after = 0.0

    for position in range(1, size + 1):
        stop = stops[position]
        busy += stops[position - 1].leg
        latest_departure = min(latest_departure, tables.tasks[stop.site].close - busy)
        stop.busy = busy
        stop.latest_departure = latest_departure

        backward = stops[size + 1 - position]
        busy_after += backward.leg
        opening = tables.tasks[backward.site].open
        earliest_return = max(earliest_return, opening + busy_after)
        backward.earliest_return = earliest_return
    end.busy = busy + stops[size].leg
    return max(end.busy, end.earliest - latest_departure)


@subroutine
def undo(tables: Tables, plan: Plan) -> None:
    """Restore the routes that the current iteration has changed."""
    for node in plan.removed[: plan.counts.removed]:
        plan.route_of[node] = NONE
    for route in plan.changed[: plan.counts.changed]:
        state = plan.routes[route]
        staff(plan, route, state.old_type_index)
        state.size = state.old_size
        state.cost = 0.0
        state.required = 0
        for position in range(1, state.size + 1):
            node = plan.old_tasks[route, position]
            plan.stops[route, position].site = node
            plan.route_of[node] = route
        if state.size:
            rebuild(tables, plan, route)


@subroutine
def commit(plan: Plan) -> None:
    """End an iteration, by forgetting its backups and its list of removed tasks."""
    for route in plan.changed[: plan.counts.changed]:
        plan.routes[route].is_backed_up = False
    plan.counts.changed = 0
    plan.counts.removed = 0
