"""The routes in hand, with time labels on which an insertion is tested in constant time, and a way back."""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine, trailing_zeros
from staffopt.core.records import Record
from staffopt.heuristics.routing.search.tables import BITS, Tables
from staffopt.instances.schema import Ints

NOBODY = (
    -1
)  # the type of a route that is not staffed, and the route of a task that is not served


class Stop(Record):
    site: int
    ready: float  # the earliest start, given the route so far
    latest: float  # the latest start that keeps the rest of the route in time
    gap: float  # the distance to the next stop
    leg: float  # and the time, with this one's service
    # Only under a longest day
    busy: float  # from the departure to this start, without waiting
    leave_by: float  # the latest departure that meets the windows so far
    back_from: float  # the earliest return that the windows from here on allow


class Tour(Record):
    kind: int
    size: int
    cost: float  # its length and salary, less the penalties that it saves
    load: float
    musts: int  # tasks without a penalty
    is_touched: bool
    old_kind: int
    old_size: int
    seen: int  # the last insertion that looked at it


class Filled(Record):
    tours: int = 0  # those from this one on have never been staffed
    staffed: int = 0
    touched: int = 0
    removed: int = 0
    insertions: int = 0


class Plan(NamedTuple):
    stops: Any  # [route, place]: the start, the tasks, and the end
    tours: Any
    fit: Ints  # [route, word]: the types that may serve all its tasks
    route_of: Ints
    hired: Ints  # by type
    filled: Filled
    # What the present iteration has changed
    removed: Ints
    touched: Ints
    old_tasks: Ints  # [route, place]


def empty_plan(tables: Tables, routes: int, longest: int) -> Plan:
    tours = Tour.array(routes)
    tours["kind"] = NOBODY
    return Plan(
        stops=Stop.array(routes, longest + 2),
        tours=tours,
        fit=np.zeros((routes, tables.fits.shape[1]), np.int64),
        route_of=np.full(len(tables.tasks), NOBODY),
        hired=np.zeros(len(tables.types), np.int64),
        filled=Filled(),
        removed=np.zeros(len(tables.tasks), np.int64),
        touched=np.zeros(routes, np.int64),
        old_tasks=np.zeros((routes, longest + 1), np.int64),
    )


@subroutine
def may_serve(tables: Tables, kind: int, task: int) -> bool:
    if tables.free_hire:
        return tables.tasks[task].needs & ~(kind + 1) == 0
    return tables.fits[task, kind // BITS] >> kind % BITS & 1 == 1


@subroutine
def cheapest_type(tables: Tables, plan: Plan, route: int, shift: int, task: int) -> int:
    """Of those on the shift who are free or on the route, and can take its tasks and one more. Task 0 is none."""
    current, load = NOBODY, tables.tasks[task].demand
    if route != NOBODY:
        current, load = plan.tours[route].kind, load + plan.tours[route].load
    for word in range(tables.fits.shape[1]):
        able = (
            tables.of_shift[shift, word]
            & tables.fits[task, word]
            & (-1 if route == NOBODY else plan.fit[route, word])
        )
        if tables.free_hire:
            return max(~able, 1) - 1 if load <= tables.types[0].capacity else NOBODY
        while able:
            kind = BITS * word + trailing_zeros(able)
            if load <= tables.types[kind].capacity and (
                kind == current or plan.hired[kind] < tables.types[kind].count
            ):
                return kind
            able &= able - 1
    return NOBODY


@subroutine
def staff(plan: Plan, route: int, kind: int) -> None:
    tour = plan.tours[route]
    if tour.kind != NOBODY:
        plan.hired[tour.kind] -= 1
        plan.filled.staffed -= 1
    if kind != NOBODY:
        plan.hired[kind] += 1
        plan.filled.staffed += 1
        plan.filled.tours = max(plan.filled.tours, route + 1)
    tour.kind = kind


@subroutine
def spare_route(plan: Plan) -> int:
    for route in range(len(plan.tours)):
        if plan.tours[route].kind == NOBODY:
            return route
    return NOBODY


@subroutine
def place_of(plan: Plan, task: int) -> int:
    stops, place = plan.stops[plan.route_of[task]], 1
    while stops[place].site != task:
        place += 1
    return place


@subroutine
def touch(plan: Plan, route: int) -> None:
    """Call it before a route first changes."""
    tour = plan.tours[route]
    if not tour.is_touched:
        tour.is_touched, tour.old_kind, tour.old_size = True, tour.kind, tour.size
        for place in range(1, tour.size + 1):
            plan.old_tasks[route, place] = plan.stops[route, place].site
        plan.touched[plan.filled.touched] = route
        plan.filled.touched += 1


@subroutine
def take_out(plan: Plan, task: int) -> None:
    """Its stop stays until `relabel` closes the ranks."""
    plan.route_of[task] = NOBODY
    plan.removed[plan.filled.removed] = task
    plan.filled.removed += 1


@subroutine
def relabel(tables: Tables, plan: Plan, route: int) -> bool:
    """Work out a route afresh from the sites of its stops, and say whether it keeps every rule."""
    tour, stops = plan.tours[route], plan.stops[route]
    who, size, is_allowed = tables.types[tour.kind], 0, True
    tour.cost, tour.load, tour.musts = who.salary, 0.0, 0
    plan.fit[route] = -1
    for place in range(1, tour.size + 1):
        site = stops[place].site
        if plan.route_of[site] != NOBODY:
            size += 1
            stops[size].site, plan.route_of[site] = site, route
            is_allowed &= may_serve(tables, tour.kind, site)
            account_for(tables, plan, route, site)
    tour.size, stops[0].site, stops[size + 1].site = size, who.start, who.end
    if size == 0:
        tour.cost = 0.0
        staff(plan, route, NOBODY)
        return True
    for place in range(size + 1):
        link(tables, stops, place)
        tour.cost += stops[place].gap
    return (
        retime(tables, stops, size, tour.kind)
        and is_allowed
        and tour.load <= who.capacity
    )


@subroutine
def account_for(tables: Tables, plan: Plan, route: int, site: int) -> None:
    tour, task = plan.tours[route], tables.tasks[site]
    tour.load += task.demand
    if task.penalty == np.inf:
        tour.musts += 1
    else:
        tour.cost -= task.penalty
    for word in range(plan.fit.shape[1]):
        plan.fit[route, word] &= tables.fits[site, word]


@subroutine
def link(tables: Tables, stops: Any, place: int) -> None:
    stop, following = stops[place], stops[place + 1].site
    stop.gap, stop.leg = (
        tables.distance[stop.site, following],
        tables.leg[stop.site, following],
    )


@subroutine
def retime(tables: Tables, stops: Any, size: int, kind: int) -> bool:
    """Set the time labels, and say whether the route is in time."""
    who, tasks, last = tables.types[kind], tables.tasks, stops[size + 1]
    ready = stops[0].ready = who.open
    latest = last.latest = who.close
    in_time = True
    for place in range(
        1, size + 1
    ):  # both ways in one loop, as neither waits for the other
        task, behind = tasks[stops[place].site], stops[size + 1 - place]
        ready = stops[place].ready = max(ready + stops[place - 1].leg, task.open)
        latest = behind.latest = min(latest - behind.leg, tasks[behind.site].close)
        in_time &= ready <= task.close
    last.ready = ready + stops[size].leg
    if who.max_duration < np.inf:
        busy, leave_by, rest, back_from = 0.0, np.inf, 0.0, -np.inf
        stops[0].busy, stops[0].leave_by, last.back_from = busy, leave_by, back_from
        for place in range(1, size + 1):
            stop, behind = stops[place], stops[size + 1 - place]
            busy, rest = busy + stops[place - 1].leg, rest + behind.leg
            leave_by, back_from = (
                min(leave_by, tasks[stop.site].close - busy),
                max(back_from, tasks[behind.site].open + rest),
            )
            stop.busy, stop.leave_by, behind.back_from = busy, leave_by, back_from
        last.busy = busy + stops[size].leg
        in_time &= max(last.busy, last.ready - leave_by) <= who.max_duration
    return in_time and last.ready <= who.close


@subroutine
def undo(tables: Tables, plan: Plan) -> None:
    for task in plan.removed[: plan.filled.removed]:
        plan.route_of[task] = NOBODY
    for route in plan.touched[: plan.filled.touched]:
        tour = plan.tours[route]
        staff(plan, route, tour.old_kind)
        tour.size, tour.cost, tour.musts = tour.old_size, 0.0, 0
        for place in range(1, tour.size + 1):
            task = plan.old_tasks[route, place]
            plan.stops[route, place].site, plan.route_of[task] = task, route
        if tour.size:
            relabel(tables, plan, route)


@subroutine
def commit(plan: Plan) -> None:
    for route in plan.touched[: plan.filled.touched]:
        plan.tours[route].is_touched = False
    plan.filled.touched = plan.filled.removed = 0
