"""The ruin step: strings of nearby tasks (Christiaens and Vanden Berghe, 2020), sometimes after a larger change.

A larger change need not keep the rules: `repair` takes out whatever no longer fits.
"""

import numpy as np

from staffopt.core.jit.decorators import below, subroutine
from staffopt.heuristics.routing.search.plan import (
    NOBODY,
    Plan,
    cheapest_type,
    may_serve,
    place_of,
    relabel,
    spare_route,
    staff,
    take_out,
    touch,
)
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning

PARTNERS = (
    20  # of a task's nearest, among which another route is sought to swap tails with
)


@subroutine
def ruin(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    seed: int,
    most_routes: int,
    rng: np.random.Generator,
) -> None:
    if plan.route_of[seed] != NOBODY:
        reshape(tables, plan, tuning, seed, most_routes, rng)
    remove_strings(tables, plan, tuning, seed, rng)
    for route in plan.touched[: plan.filled.touched]:
        if plan.tours[route].kind == NOBODY:
            continue
        while not relabel(tables, plan, route):
            repair(tables, plan, route)
        tour = plan.tours[route]
        if tour.size and len(tables.types) > 1:
            kind = cheapest_type(tables, plan, route, tables.shift_of[tour.kind], 0)
            saving = tables.types[tour.kind].salary - tables.types[kind].salary
            if saving > 0:
                tour.cost -= saving
                staff(plan, route, kind)


@subroutine
def reshape(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    seed: int,
    most_routes: int,
    rng: np.random.Generator,
) -> None:
    draw, route = rng.random(), plan.route_of[seed]
    if draw < tuning.tail_swaps + tuning.splits:
        other, cut = NOBODY, 0
        if draw >= tuning.splits:
            partner = tables.nearest[
                seed, below(rng, min(PARTNERS, tables.nearest.shape[1]))
            ]
            if plan.route_of[partner] != NOBODY and plan.route_of[partner] != route:
                other = plan.route_of[partner]
                cut = cut_in_time(
                    plan, other, plan.stops[route, place_of(plan, seed)].ready
                )
        elif plan.filled.staffed < most_routes:
            other = open_beside(tables, plan, route, seed)
        if other != NOBODY:
            swap_tails(tables, plan, route, place_of(plan, seed), other, cut)
        return
    draw -= tuning.tail_swaps + tuning.splits
    if draw < tuning.retypings:
        retype(tables, plan, route, rng)
    elif draw < tuning.retypings + tuning.dismissals:
        remove_needing(tables, plan, route, 0)
    elif (
        draw < tuning.retypings + tuning.dismissals + tuning.skill_ruins
        and tables.tasks[seed].needs
    ):
        needs = tables.tasks[seed].needs
        remove_needing(
            tables, plan, route, needs & -needs
        )  # so that a cheaper type can take over


@subroutine
def cut_in_time(plan: Plan, route: int, time: float) -> int:
    """The route's last stop by that time, give or take the leg to the next."""
    stops, cut = plan.stops[route], 0
    while cut < plan.tours[route].size and stops[cut + 1].ready <= time:
        cut += 1
    return cut


@subroutine
def open_beside(tables: Tables, plan: Plan, route: int, task: int) -> int:
    spare, kind = spare_route(plan), plan.tours[route].kind
    if plan.hired[kind] >= tables.types[kind].count:
        kind = cheapest_type(tables, plan, NOBODY, tables.shift_of[kind], task)
    if spare == NOBODY or kind == NOBODY:
        return NOBODY
    touch(plan, spare)
    staff(plan, spare, kind)
    return spare


@subroutine
def swap_tails(
    tables: Tables, plan: Plan, a: int, cut_a: int, b: int, cut_b: int
) -> None:
    """Each route keeps its stops up to its cut, and goes on with the other's after that."""
    touch(plan, a)
    touch(plan, b)
    for route, cut, other, other_cut in ((a, cut_a, b, cut_b), (b, cut_b, a, cut_a)):
        size = cut
        for place in range(other_cut + 1, plan.tours[other].old_size + 1):
            task = plan.old_tasks[other, place]
            if size + 2 < plan.stops.shape[1]:
                size += 1
                plan.stops[route, size].site, plan.route_of[task] = task, route
            else:
                take_out(plan, task)
        plan.tours[route].size = size


@subroutine
def retype(tables: Tables, plan: Plan, route: int, rng: np.random.Generator) -> None:
    """Give the route to another type. If all of that type are out, one of them takes over from this route's."""
    current, kind = plan.tours[route].kind, below(rng, len(tables.types))
    if tables.free_hire or kind == current or tables.types[kind].count == 0:
        return
    touch(plan, route)
    if plan.hired[kind] >= tables.types[kind].count:
        other = below(rng, plan.filled.tours)
        while plan.tours[other].kind != kind:
            other = (other + 1) % plan.filled.tours
        touch(plan, other)
        staff(plan, other, current)
    staff(plan, route, kind)


@subroutine
def remove_needing(tables: Tables, plan: Plan, route: int, skills: int) -> None:
    touch(plan, route)
    for place in range(1, plan.tours[route].size + 1):
        if tables.tasks[plan.stops[route, place].site].needs & skills == skills:
            take_out(plan, plan.stops[route, place].site)


@subroutine
def remove_strings(
    tables: Tables, plan: Plan, tuning: Tuning, seed: int, rng: np.random.Generator
) -> None:
    """A string of tasks from each of a few routes that pass near the seed."""
    longest = min(
        tuning.longest_string, (len(tables.tasks) - 1) / max(plan.filled.staffed, 1)
    )
    strings = int(
        1 + rng.random() * max(4 * tuning.mean_removed / (1 + longest) - 1, 1.0)
    )
    plan.filled.insertions += 1
    for task in tables.nearest[seed]:
        route = plan.route_of[task]
        if route == NOBODY or plan.tours[route].seen == plan.filled.insertions:
            continue
        touch(plan, route)
        plan.tours[route].seen, size = plan.filled.insertions, plan.tours[route].size
        length, spared = int(1 + rng.random() * min(size, longest)), 0
        if 1 < length < size and rng.random() < 0.5:
            spared = 1 + below(rng, size - length)
        first = min(
            max(1, place_of(plan, task) - below(rng, length + spared)),
            size - length - spared + 1,
        )
        gap = first + 1 + below(rng, length - 1)
        for place in range(first, first + length + spared):
            site = plan.stops[route, place].site
            if not gap <= place < gap + spared and plan.route_of[site] != NOBODY:
                take_out(plan, site)
        strings -= 1
        if strings == 0:
            return


@subroutine
def repair(tables: Tables, plan: Plan, route: int) -> None:
    """Take out each task that the route could not serve next and then return from. At least one goes."""
    tour, stops, removed = plan.tours[route], plan.stops[route], plan.filled.removed
    who = tables.types[tour.kind]
    last, ready, load, busy, leave_by = who.start, who.open, 0.0, 0.0, np.inf
    for place in range(1, tour.size + 1):
        site = stops[place].site
        task, leg, home = (
            tables.tasks[site],
            tables.leg[last, site],
            tables.leg[site, who.end],
        )
        start, latest_departure = (
            max(ready + leg, task.open),
            min(leave_by, task.close - busy - leg),
        )
        duration = max(busy + leg, start - latest_departure) + home
        in_time = (
            start <= task.close
            and start + home <= who.close
            and duration <= who.max_duration
        )
        if (
            in_time
            and load + task.demand <= who.capacity
            and may_serve(tables, tour.kind, site)
        ):
            last, ready, load, busy, leave_by = (
                site,
                start,
                load + task.demand,
                busy + leg,
                latest_departure,
            )
        else:
            take_out(plan, site)
    if plan.filled.removed == removed:  # the two tests differ by a rounding error
        take_out(plan, last)
