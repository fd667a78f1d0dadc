"""The conversion of personnel types (Zuo et al., section 3.4).

Steps that come only once a round are plain Python, since compiling them would take
longer than they ever run.
"""

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.plan import (
    NONE,
    Plan,
    cheapest_type,
    covers,
    head,
    is_available,
    refresh,
    staff,
    take_out,
    unstaffed_route,
)
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags


def two_random_exchange(
    network: Network,
    plan: Plan,
    is_frozen: Flags,
    ph: float,
    pl: float,
    rng: np.random.Generator,
) -> Flags:
    """Offer each route another type, and return which routes changed their types.

    This is 2RE (section 3.4.1). A type's level is its number of skills.
    """
    old_types = plan.type_of.copy()
    levels = np.array([skills.bit_count() for skills in network.type_skills.tolist()])
    types = len(levels)
    is_convertible = (plan.size > 0) & ~is_frozen & (types > 1)

    for route in np.flatnonzero(is_convertible).tolist():
        # Step 1: draw another type.
        current = plan.type_of[route]
        offered = (current + rng.integers(1, types)) % types

        # Step 2: accept it on a draw above Ph for a higher level, or else above Pl.
        threshold = ph if levels[offered] > levels[current] else pl
        if rng.random() <= threshold:
            # Step 3: draw a type of the same level instead.
            offered = rng.choice(np.flatnonzero(levels == levels[current]))

        if is_available(network, plan, offered):
            staff(plan, route, offered)
            remove_illegal_tasks(network, plan, route)
    return plan.type_of != old_types


def remove_illegal_tasks(network: Network, plan: Plan, route: int) -> None:
    """Take out the tasks that the route's new type cannot serve (step 4 of 2RE)."""
    task = head(network, route)
    for _ in range(plan.size[route]):
        task = plan.after[task]
        if not covers(network, plan.type_of[route], network.needs[task]):
            take_out(plan, task)
    refresh(network, plan, route)


def renew_empty_routes(
    network: Network, plan: Plan, count: int, rng: np.random.Generator
) -> None:
    """Unstaff the empty routes, and add up to `count` empty routes of random types."""
    for route in range(plan.used.routes):
        if plan.size[route] == 0:
            staff(plan, route, NONE)

    types = len(network.salary)
    if types == 0:
        return
    for _ in range(count):
        route = unstaffed_route(plan)
        type_index = int(rng.integers(types))
        if route != NONE and is_available(network, plan, type_index):
            staff(plan, route, type_index)


@subroutine
def skill_check(network: Network, plan: Plan) -> None:
    """Give each route the cheapest type with the skills it uses (section 3.4.2)."""
    for route in range(plan.used.routes):
        if plan.size[route]:
            current = plan.type_of[route]
            cheapest = cheapest_type(network, plan, plan.needs[route], current)
            staff(plan, route, cheapest)
