"""The conversion of personnel types (Zuo et al., section 3.4).

What comes only once a round is plain Python, as compiling it would take longer than it ever runs.
"""

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.heuristics.routing.plan import (
    NOBODY,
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
    """2RE (section 3.4.1): offer each route another type. Returns which routes changed."""
    before, levels = (
        plan.kind.copy(),
        np.array([skills.bit_count() for skills in network.type_skills.tolist()]),
    )
    for route in np.flatnonzero(
        (plan.size > 0) & ~is_frozen & (len(levels) > 1)
    ).tolist():
        current = plan.kind[route]
        offered = (current + rng.integers(1, len(levels))) % len(levels)  # Step 1
        if rng.random() <= (
            ph if levels[offered] > levels[current] else pl
        ):  # Step 2 accepts a draw above Ph or Pl
            offered = rng.choice(np.flatnonzero(levels == levels[current]))  # Step 3
        if is_available(network, plan, offered):
            staff(plan, route, offered)
            remove_illegal_tasks(network, plan, route)  # Step 4
    return plan.kind != before


def renew_empty_routes(
    network: Network, plan: Plan, count: int, rng: np.random.Generator
) -> None:
    """Send the technicians of empty routes home, and add so many empty routes of random types."""
    for route in range(plan.used.routes):
        if plan.size[route] == 0:
            staff(plan, route, NOBODY)
    if len(network.salary) == 0:
        return
    for _ in range(count):
        route, kind = unstaffed_route(plan), int(rng.integers(len(network.salary)))
        if route != NOBODY and is_available(network, plan, kind):
            staff(plan, route, kind)


@subroutine
def skill_check(network: Network, plan: Plan) -> None:
    """Give each route the cheapest technician who has the skills that it really uses."""
    for route in range(plan.used.routes):
        if plan.size[route]:
            staff(
                plan,
                route,
                cheapest_type(network, plan, plan.needs[route], plan.kind[route]),
            )


def remove_illegal_tasks(network: Network, plan: Plan, route: int) -> None:
    task = head(network, route)
    for _ in range(plan.size[route]):
        task = plan.after[task]
        if not covers(network, plan.kind[route], network.needs[task]):
            take_out(plan, task)
    refresh(network, plan, route)
