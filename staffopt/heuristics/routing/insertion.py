"""Solomon's insertion heuristic I1, over all routes at once (Zuo et al., section 3.2).

The criterion c1 is the cost of a position for a task. It weighs the detour c11 against
the delay c12 to the next stop. The criterion c2 is what a task gains by being inserted
now, against being served straight from the depot.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.heuristics.routing.plan import (
    DEPOT,
    NONE,
    Plan,
    cheapest_type,
    covers,
    detour,
    distance,
    fits_between,
    head,
    is_available,
    put_after,
    refresh,
    staff,
    unstaffed_route,
)
from staffopt.instances.routing.network import Network


class Criteria(NamedTuple):
    """Solomon's weights, and what the current stage of HSATS counts as cost."""

    alpha1: float  # the weight of the detour; the delay has 1 - alpha1
    mu: float  # the weight of the arc that an insertion replaces
    lam: float  # the weight of the distance from the depot
    salary_weight: float  # 0 while only the length counts
    most_skilled: bool  # whether an empty route of the most skilled type is on offer


@kernel
def insert_some(network: Network, plan: Plan, criteria: Criteria, most: int) -> None:
    """Call `insert_up_to` from Python."""
    insert_up_to(
        by_reference(network), by_reference(plan), by_reference(criteria), most
    )


@subroutine
def insert_up_to(network: Network, plan: Plan, criteria: Criteria, most: int) -> None:
    """Insert unserved tasks until none fits, or `most` have been inserted."""
    for _ in range(most):
        if not insert_next(network, plan, criteria):
            return


@subroutine
def insert_next(network: Network, plan: Plan, criteria: Criteria) -> bool:
    """Insert the unserved task of highest c2 at its position of least c1.

    If no task fits on a staffed route, one gets a new route. Return whether a task was
    inserted.
    """
    if criteria.most_skilled:
        offer_empty_route(network, plan)

    chosen = NONE
    chosen_previous = NONE
    highest_c2 = -np.inf
    needs_new_route = NONE
    for task in range(1, len(network.open)):
        if plan.route_of[task] != NONE:
            continue
        c1, previous = best_position(network, plan, criteria, task)
        c2 = criteria.lam * network.distance[DEPOT, task] - c1
        if previous != NONE and c2 > highest_c2:
            chosen = task
            chosen_previous = previous
            highest_c2 = c2
        elif previous == NONE and can_open_route(network, plan, task):
            needs_new_route = task

    if chosen == NONE:
        if needs_new_route == NONE:
            return False
        chosen = needs_new_route
        route = unstaffed_route(plan)
        staff(plan, route, cheapest_type(network, plan, network.needs[chosen], NONE))
        chosen_previous = head(network, route)
    put_after(plan, chosen, chosen_previous)
    refresh(network, plan, plan.route_of[chosen_previous])
    return True


@subroutine
def best_position(
    network: Network, plan: Plan, criteria: Criteria, task: int
) -> tuple[float, int]:
    """Return the task's least c1, and the node that it would follow, or NONE."""
    least_c1 = np.inf
    best_previous = NONE
    for route in range(plan.used.routes):
        type_index = plan.type_of[route]
        if type_index == NONE or not covers(network, type_index, network.needs[task]):
            continue
        if plan.load[route] + network.demand[task] > network.capacity:
            continue
        hiring_cost = 0.0
        if plan.size[route] == 0:
            hiring_cost = criteria.salary_weight * network.salary[type_index]

        previous = head(network, route)
        for _ in range(plan.size[route] + 1):
            following = plan.after[previous]
            if fits_between(network, plan, previous, task, following):
                c11 = detour(network, plan, previous, task, following)
                c11 += (1 - criteria.mu) * distance(network, plan, previous, following)

                leg_in = network.leg[plan.site[previous], task]
                leg_out = network.leg[task, plan.site[following]]
                start = max(plan.earliest[previous] + leg_in, network.open[task])
                c12 = max(start + leg_out - plan.earliest[following], 0.0)

                c1 = criteria.alpha1 * c11 + (1 - criteria.alpha1) * c12 + hiring_cost
                if c1 < least_c1:
                    least_c1 = c1
                    best_previous = previous
            previous = following
    return least_c1, best_previous


@subroutine
def can_open_route(network: Network, plan: Plan, task: int) -> bool:
    """Return whether a newly hired technician could serve the task alone."""
    route = unstaffed_route(plan)
    if route == NONE or network.demand[task] > network.capacity:
        return False
    if cheapest_type(network, plan, network.needs[task], NONE) == NONE:
        return False
    depot = head(network, route)
    return fits_between(network, plan, depot, task, depot + 1)


@subroutine
def offer_empty_route(network: Network, plan: Plan) -> None:
    """Staff a route with the most skilled type available, unless a route is empty."""
    for route in range(plan.used.routes):
        if plan.type_of[route] != NONE and plan.size[route] == 0:
            return

    best = NONE
    for candidate in range(len(network.salary)):
        if not is_available(network, plan, candidate):
            continue
        if best == NONE or level(network, candidate) > level(network, best):
            best = candidate
    route = unstaffed_route(plan)
    if route != NONE:
        staff(plan, route, best)


@subroutine
def level(network: Network, type_index: int) -> int:
    """Return the number of skills that a technician type has."""
    count = 0
    skills = network.type_skills[type_index]
    while skills:
        count += 1
        skills &= skills - 1  # Clear the lowest bit.
    return count
