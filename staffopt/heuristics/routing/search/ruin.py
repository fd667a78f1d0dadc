"""The ruin step, which removes strings of tasks near a random seed task.

String removal is from Christiaens and Vanden Berghe (2020). Some ruins begin with a
larger change to the seed's route. That change need not be feasible, since `repair`
takes out the tasks that do not fit afterwards.
"""

import numpy as np

from staffopt.core.jit.decorators import below, subroutine
from staffopt.heuristics.routing.search.plan import (
    NO_TASK,
    NONE,
    Plan,
    back_up,
    cheapest_type,
    may_serve,
    position_of,
    rebuild,
    staff,
    take_out,
    unstaffed_route,
)
from staffopt.heuristics.routing.search.tables import Tables
from staffopt.heuristics.routing.search.tuning import Tuning

# A route swaps tails with the route of one of so many nearest neighbours of the seed.
PARTNERS = 20
# The chance that some tasks in the middle of a removed string stay on their route.
SPLIT_STRING_CHANCE = 0.5
NO_SKILLS = 0


@subroutine
def ruin(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    seed: int,
    most_routes: int,
    rng: np.random.Generator,
) -> None:
    """Remove tasks, and leave each changed route feasible, with its cheapest type."""
    if plan.route_of[seed] != NONE:
        reshape(tables, plan, tuning, seed, most_routes, rng)
    remove_strings(tables, plan, tuning, seed, rng)

    for route in plan.changed[: plan.counts.changed]:
        state = plan.routes[route]
        if state.type_index == NONE:
            continue
        while not rebuild(tables, plan, route):
            repair(tables, plan, route)
        if state.size and len(tables.types) > 1:
            shift = tables.shift_of[state.type_index]
            cheapest = cheapest_type(tables, plan, route, shift, NO_TASK)
            salary = tables.types[state.type_index].salary
            saving = salary - tables.types[cheapest].salary
            if saving > 0:
                state.cost -= saving
                staff(plan, route, cheapest)


@subroutine
def reshape(
    tables: Tables,
    plan: Plan,
    tuning: Tuning,
    seed: int,
    most_routes: int,
    rng: np.random.Generator,
) -> None:
    """Make one of the larger changes to the seed's route, or none, at random."""
    draw = rng.random()
    route = plan.route_of[seed]

    if draw < tuning.tail_swaps + tuning.splits:
        cut = position_of(plan, seed)
        other = NONE
        other_cut = 0
        if draw >= tuning.splits:
            rank = below(rng, min(PARTNERS, tables.nearest.shape[1]))
            partner_route = plan.route_of[tables.nearest[seed, rank]]
            if partner_route != NONE and partner_route != route:
                other = partner_route
                other_cut = last_stop_by(plan, other, plan.stops[route, cut].earliest)
        elif plan.counts.staffed < most_routes:
            # To split a route is to swap tails with an empty route.
            other = open_similar_route(tables, plan, route, seed)
        if other != NONE:
            swap_tails(plan, route, cut, other, other_cut)
        return

    draw -= tuning.tail_swaps + tuning.splits
    needs = tables.tasks[seed].needs
    if draw < tuning.retypings:
        retype(tables, plan, route, rng)
    elif draw < tuning.retypings + tuning.dismissals:
        remove_needing(tables, plan, route, NO_SKILLS)
    elif draw < tuning.retypings + tuning.dismissals + tuning.skill_ruins and needs:
        # Without the tasks that need this skill, a cheaper type can take over.
        lowest_skill = needs & -needs
        remove_needing(tables, plan, route, lowest_skill)


@subroutine
def last_stop_by(plan: Plan, route: int, time: float) -> int:
    """Return the position of the route's last stop that can start by this time."""
    stops = plan.stops[route]
    position = 0
    while position < plan.routes[route].size and stops[position + 1].earliest <= time:
        position += 1
    return position


@subroutine
def open_similar_route(tables: Tables, plan: Plan, route: int, node: int) -> int:
    """Staff an empty route and return its index, or NONE if that is impossible.

    The new route gets the type of `route`. If no technician of that type is left, it
    gets the cheapest type of the same shift that may serve the task.
    """
    new_route = unstaffed_route(plan)
    type_index = plan.routes[route].type_index
    if plan.hired[type_index] >= tables.types[type_index].count:
        shift = tables.shift_of[type_index]
        type_index = cheapest_type(tables, plan, NONE, shift, node)
    if new_route == NONE or type_index == NONE:
        return NONE
    back_up(plan, new_route)
    staff(plan, new_route, type_index)
    return new_route


@subroutine
def swap_tails(plan: Plan, a: int, cut_a: int, b: int, cut_b: int) -> None:
    """Let routes a and b exchange the stops after their cuts."""
    back_up(plan, a)
    back_up(plan, b)
    for route, cut, other, other_cut in ((a, cut_a, b, cut_b), (b, cut_b, a, cut_a)):
        size = cut
        for position in range(other_cut + 1, plan.routes[other].old_size + 1):
            node = plan.old_tasks[other, position]
            has_room = size + 2 < plan.stops.shape[1]
            if has_room:
                size += 1
                plan.stops[route, size].site = node
                plan.route_of[node] = route
            else:
                take_out(plan, node)
        plan.routes[route].size = size


@subroutine
def retype(tables: Tables, plan: Plan, route: int, rng: np.random.Generator) -> None:
    """Give the route to a technician of a random type.

    If all technicians of that type have routes, two technicians swap their routes.
    """
    old_type = plan.routes[route].type_index
    new_type = below(rng, len(tables.types))
    if tables.free_hire or new_type == old_type or tables.types[new_type].count == 0:
        return
    back_up(plan, route)
    if plan.hired[new_type] >= tables.types[new_type].count:
        other = below(rng, plan.counts.routes)
        while plan.routes[other].type_index != new_type:
            other = (other + 1) % plan.counts.routes
        back_up(plan, other)
        staff(plan, other, old_type)
    staff(plan, route, new_type)


@subroutine
def remove_needing(tables: Tables, plan: Plan, route: int, skills: int) -> None:
    """Take out the route's tasks that need these skills: with NO_SKILLS, all tasks."""
    back_up(plan, route)
    for position in range(1, plan.routes[route].size + 1):
        node = plan.stops[route, position].site
        if tables.tasks[node].needs & skills == skills:
            take_out(plan, node)


@subroutine
def remove_strings(
    tables: Tables, plan: Plan, tuning: Tuning, seed: int, rng: np.random.Generator
) -> None:
    """Take a string of tasks out of each of a few routes that pass near the seed."""
    mean_route_size = (len(tables.tasks) - 1) / max(plan.counts.staffed, 1)
    longest = min(tuning.longest_string, mean_route_size)
    most_strings = max(4 * tuning.mean_removed / (1 + longest) - 1, 1.0)
    strings = int(1 + rng.random() * most_strings)

    plan.counts.stamp += 1
    for neighbour in tables.nearest[seed]:
        route = plan.route_of[neighbour]
        if route == NONE or plan.routes[route].stamp == plan.counts.stamp:
            continue
        back_up(plan, route)
        plan.routes[route].stamp = plan.counts.stamp

        # The string covers the neighbour. It loses `length` tasks, and keeps `spared`.
        size = plan.routes[route].size
        length = int(1 + rng.random() * min(size, longest))
        spared = 0
        if 1 < length < size and rng.random() < SPLIT_STRING_CHANCE:
            spared = 1 + below(rng, size - length)
        span = length + spared
        first = position_of(plan, neighbour) - below(rng, span)
        first = min(max(1, first), size - span + 1)
        first_spared = first + 1 + below(rng, length - 1)

        for position in range(first, first + span):
            node = plan.stops[route, position].site
            is_spared = first_spared <= position < first_spared + spared
            if not is_spared and plan.route_of[node] != NONE:
                take_out(plan, node)
        strings -= 1
        if strings == 0:
            return


@subroutine
def repair(tables: Tables, plan: Plan, route: int) -> None:
    """Take at least one task out of an infeasible route.

    A task stays if the technician can serve it after the tasks that stay before it, and
    could then return.
    """
    state = plan.routes[route]
    technician = tables.types[state.type_index]
    removed_before = plan.counts.removed

    # These describe the route up to the last task that stays.
    last = technician.start
    last_start = technician.open
    load = 0.0
    busy = 0.0
    latest_departure = np.inf

    for position in range(1, state.size + 1):
        node = plan.stops[route, position].site
        task = tables.tasks[node]
        leg = tables.leg[last, node]
        leg_home = tables.leg[node, technician.end]
        start = max(last_start + leg, task.open)
        departure = min(latest_departure, task.close - busy - leg)
        duration = max(busy + leg, start - departure) + leg_home
        if (
            start <= task.close
            and start + leg_home <= technician.close
            and duration <= technician.max_duration
            and load + task.demand <= technician.capacity
            and may_serve(tables, state.type_index, node)
        ):
            last = node
            last_start = start
            load += task.demand
            busy += leg
            latest_departure = departure
        else:
            take_out(plan, node)

    if plan.counts.removed == removed_before:
        # This test and that of `rebuild` differ by a rounding error.
        take_out(plan, last)
