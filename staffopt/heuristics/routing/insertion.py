"""Solomon's insertion heuristic I1, over all routes at once (Zuo et al., section 3.2)."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.heuristics.routing.plan import (
    NOBODY,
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
    """Solomon's weights, and what the stage of the algorithm counts as cost."""

    alpha1: float  # of the detour; 1 - alpha1 weighs the delay to the next stop
    mu: float
    lam: float
    salary_weight: float  # 0 while only the path length counts
    most_skilled: bool  # new routes get the most skilled type, and one empty route is always on offer


@kernel
def insert_some(network: Network, plan: Plan, criteria: Criteria, most: int) -> None:
    insert_up_to(
        by_reference(network), by_reference(plan), by_reference(criteria), most
    )


@subroutine
def insert_up_to(network: Network, plan: Plan, criteria: Criteria, most: int) -> None:
    for _ in range(most):
        if not insert_next(network, plan, criteria):
            return


@subroutine
def insert_next(network: Network, plan: Plan, criteria: Criteria) -> bool:
    """Insert the unserved task that gains most by being inserted now (c2), where it costs least (c1)."""
    if criteria.most_skilled:
        offer_empty_route(network, plan)
    chosen, place, highest, stranded = NOBODY, NOBODY, -np.inf, NOBODY
    for task in range(1, len(network.open)):
        if plan.route[task] == NOBODY:
            c1, previous = best_position(network, plan, criteria, task)
            c2 = criteria.lam * network.distance[0, task] - c1
            if previous != NOBODY and c2 > highest:
                chosen, place, highest = task, previous, c2
            elif previous == NOBODY and can_open_route(network, plan, task):
                stranded = task
    if chosen == NOBODY and stranded != NOBODY:
        route = unstaffed_route(plan)
        staff(
            plan, route, cheapest_type(network, plan, network.needs[stranded], NOBODY)
        )
        chosen, place = stranded, head(network, route)
    if chosen != NOBODY:
        put_after(plan, chosen, place)
        refresh(network, plan, plan.route[place])
    return chosen != NOBODY


@subroutine
def best_position(
    network: Network, plan: Plan, criteria: Criteria, task: int
) -> tuple[float, int]:
    least, place = np.inf, NOBODY
    for route in range(plan.used.routes):
        kind = plan.kind[route]
        if kind == NOBODY or not covers(network, kind, network.needs[task]):
            continue
        if plan.load[route] + network.demand[task] > network.capacity:
            continue
        hiring = (
            criteria.salary_weight * network.salary[kind]
            if plan.size[route] == 0
            else 0.0
        )
        previous = head(network, route)
        for _ in range(plan.size[route] + 1):
            following = plan.after[previous]
            if fits_between(network, plan, previous, task, following):
                c11 = detour(network, plan, previous, task, following)
                c11 += (1 - criteria.mu) * distance(network, plan, previous, following)
                start = max(
                    plan.ready[previous] + network.leg[plan.site[previous], task],
                    network.open[task],
                )
                c12 = max(
                    start
                    + network.leg[task, plan.site[following]]
                    - plan.ready[following],
                    0.0,
                )
                c1 = criteria.alpha1 * c11 + (1 - criteria.alpha1) * c12 + hiring
                if c1 < least:
                    least, place = c1, previous
            previous = following
    return least, place


@subroutine
def can_open_route(network: Network, plan: Plan, task: int) -> bool:
    route = unstaffed_route(plan)
    if (
        route == NOBODY
        or cheapest_type(network, plan, network.needs[task], NOBODY) == NOBODY
    ):
        return False
    depot = head(network, route)
    return network.demand[task] <= network.capacity and fits_between(
        network, plan, depot, task, depot + 1
    )


@subroutine
def offer_empty_route(network: Network, plan: Plan) -> None:
    for route in range(plan.used.routes):
        if plan.kind[route] != NOBODY and plan.size[route] == 0:
            return
    route, best = unstaffed_route(plan), NOBODY
    for kind in range(len(network.salary)):
        if is_available(network, plan, kind) and (
            best == NOBODY or level(network, kind) > level(network, best)
        ):
            best = kind
    if route != NOBODY:
        staff(plan, route, best)


@subroutine
def level(network: Network, kind: int) -> int:
    """How many skills a type has."""
    count, skills = 0, network.type_skills[kind]
    while skills:
        count, skills = count + 1, skills & (skills - 1)
    return count
