"""The recreate step: greedy insertion with blinks, in which a route's type follows its tasks."""

from typing import Any

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.search.plan import (
    NOBODY,
    Plan,
    account_for,
    cheapest_type,
    link,
    may_serve,
    relabel,
    retime,
    spare_route,
    staff,
    touch,
)
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning
from staffopt.instances.schema import Floats

Offer = tuple[
    float, int, int, int
]  # a cost, a route (NOBODY for a new one), the stop to follow, and the type


@subroutine
def sort_removed(
    tables: Tables, plan: Plan, keys: Floats, rng: np.random.Generator
) -> None:
    rule, removed = rng.random(), plan.removed
    for count in range(plan.filled.removed):
        site = removed[count]
        task = tables.tasks[site]
        if rule < 0.4:
            key = rng.random()
        elif rule < 0.6:
            key = -task.remoteness
        elif rule < 0.8:
            key = task.close - task.open - task.demand
        else:
            key = task.open if rule < 0.9 else -task.close
        place = count
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, site


@subroutine
def insert(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    task: int,
    most: float,
    may_open: bool,
    prefers_new: bool,
    rng: np.random.Generator,
) -> float:
    """Put the task where it costs least, if that is below `most`. Return that cost, or infinity."""
    offer = (most, NOBODY, NOBODY, NOBODY)
    if may_open:
        offer = new_route_offer(tables, plan, task, offer)
    if not prefers_new or offer[3] == NOBODY:
        offer = best_offer(tables, plan, tuning, task, offer, rng)
    cost, route, place, kind = offer
    if kind == NOBODY:
        return np.inf
    is_new = route == NOBODY
    if is_new:
        route = spare_route(plan)
    touch(plan, route)
    staff(plan, route, kind)
    tour, stops = plan.tours[route], plan.stops[route]
    plan.route_of[task], tour.size = route, tour.size + 1
    for moved in range(tour.size + 1, place + 1, -1):
        stops[moved] = stops[moved - 1]
    stops[place + 1].site = task
    if is_new:
        relabel(tables, plan, route)
    else:
        tour.cost += cost
        account_for(tables, plan, route, task)
        link(tables, stops, place)
        link(tables, stops, place + 1)
        retime(tables, stops, tour.size, kind)
    return cost


@subroutine
def new_route_offer(tables: Tables, plan: Plan, site: int, offer: Offer) -> Offer:
    task = tables.tasks[site]
    for shift in range(len(tables.of_shift)):
        kind = cheapest_type(tables, plan, NOBODY, shift, site)
        if kind == NOBODY:
            continue
        who = tables.types[kind]
        cost = (
            who.salary
            + tables.distance_to[site, who.start]
            + tables.distance[site, who.end]
        )
        if cost < offer[0]:
            out, home = tables.leg[who.start, site], tables.leg[site, who.end]
            start = max(who.open + out, task.open)
            if (
                start <= task.close
                and start + home <= who.close
                and out + home <= who.max_duration
            ):
                offer = (cost, NOBODY, 0, kind)
    return offer


@subroutine
def best_offer(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    site: int,
    offer: Offer,
    rng: np.random.Generator,
) -> Offer:
    """Among many routes, those of the task's neighbours come first, and the others only if none of them has room."""
    near = (
        min(tuning.nearest, tables.nearest.shape[1])
        if plan.filled.staffed > tuning.many_routes
        else 0
    )
    plan.filled.insertions += 1
    stamp, task = plan.filled.insertions, tables.tasks[site]
    for turn in range(near + plan.filled.tours):
        if turn == near and near and offer[1] != NOBODY:
            break
        route = (
            plan.route_of[tables.nearest[site, turn]] if turn < near else turn - near
        )
        if route == NOBODY:
            continue
        tour = plan.tours[route]
        if (
            tour.seen == stamp
            or tour.kind == NOBODY
            or tour.size + 2 == plan.stops.shape[1]
        ):
            continue
        tour.seen, kind, extra = stamp, tour.kind, 0.0
        if tour.load + task.demand > tables.types[kind].capacity or not may_serve(
            tables, kind, site
        ):
            if len(tables.types) == 1:
                continue
            kind = cheapest_type(tables, plan, route, tables.shift_of[kind], site)
            extra = (
                np.inf
                if kind == NOBODY
                else tables.types[kind].salary - tables.types[tour.kind].salary
            )
            if extra >= offer[0]:
                continue
        stops, longest = plan.stops[route], tables.types[kind].max_duration
        for place in range(tour.size + 1):
            stop, following = stops[place], stops[place + 1]
            if stop.ready > task.close:
                break
            if following.latest < task.open:
                continue
            cost = (
                extra
                + tables.distance_to[site, stop.site]
                + tables.distance[site, following.site]
                - stop.gap
            )
            if (
                cost < offer[0]
                and fits(tables, stops, tour.size, place, site, longest)
                and rng.random() > tuning.blink
            ):
                offer = (cost, route, place, kind)
    return offer


@subroutine
def fits(
    tables: Tables, stops: Any, size: int, place: int, site: int, longest: float
) -> bool:
    stop, following, task = stops[place], stops[place + 1], tables.tasks[site]
    there, onward = tables.leg[stop.site, site], tables.leg[site, following.site]
    start = max(stop.ready + there, task.open)
    if start > task.close or start + onward > following.latest:
        return False
    if longest == np.inf:
        return True
    before, after = stop.busy + there, onward + stops[size + 1].busy - following.busy
    leave_by = min(
        stop.leave_by, task.close - before, following.latest - onward - before
    )
    return (
        max(before + after, max(start + after, following.back_from) - leave_by)
        <= longest
    )
