"""The conversion of personnel types (Zuo et al., section 3.4)."""

import numpy as np

from staffopt.core.compiled import below, kernel, step
from staffopt.heuristics.routing.insertion import level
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


@kernel
def two_random_exchange(
    network: Network, plan: Plan, may_change: Flags, ph: float, pl: float, rng: np.random.Generator
) -> None:
    """2RE: offer each route another type. On return, `may_change` marks the routes that did change."""
    types = len(network.salary)
    for route in range(len(may_change)):
        current = plan.kind[route]
        if may_change[route] and plan.size[route] and types > 1:
            offered = (current + 1 + below(rng, types - 1)) % types
            threshold = ph if level(network, offered) > level(network, current) else pl
            if not rng.random() > threshold:
                offered = same_level(network, current, rng)
            if is_available(network, plan, offered):
                staff(plan, route, offered)
                remove_illegal_tasks(network, plan, route)
        may_change[route] = plan.kind[route] != current


@kernel
def renew_empty_routes(network: Network, plan: Plan, count: int, rng: np.random.Generator) -> None:
    """Send the technicians of empty routes home, and add so many empty routes of random types."""
    for route in range(plan.used.routes):
        if plan.size[route] == 0:
            staff(plan, route, NOBODY)
    if len(network.salary) == 0:
        return
    for _ in range(count):
        route, kind = unstaffed_route(plan), below(rng, len(network.salary))
        if route != NOBODY and is_available(network, plan, kind):
            staff(plan, route, kind)


@step
def skill_check(network: Network, plan: Plan) -> None:
    """Give each route the cheapest technician who has the skills that it really uses."""
    for route in range(plan.used.routes):
        if plan.size[route]:
            staff(plan, route, cheapest_type(network, plan, plan.needs[route], plan.kind[route]))


@step
def same_level(network: Network, current: int, rng: np.random.Generator) -> int:
    chosen, seen = current, 0
    for kind in range(len(network.salary)):
        if level(network, kind) == level(network, current):
            seen += 1
            if rng.random() * seen < 1:
                chosen = kind
    return chosen


@step
def remove_illegal_tasks(network: Network, plan: Plan, route: int) -> None:
    task = head(network, route)
    for _ in range(plan.size[route]):
        task = plan.after[task]
        if not covers(network, plan.kind[route], network.needs[task]):
            take_out(plan, task)
    refresh(network, plan, route)
