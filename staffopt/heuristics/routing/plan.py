"""Routes as linked lists with time labels, on which every routing heuristic tests a move in constant time.

Nodes 1 to n are the tasks. Route r runs from its own copy of the depot, head(r), to another, head(r) + 1.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, subroutine
from staffopt.core.records import Record
from staffopt.instances.routing import Routing
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.solution import Solution

NOBODY = (
    -1
)  # the type of a route that is not staffed, and the route of a task that is not served


class Extent(Record):
    routes: int = 0  # those from this one on have never been staffed


class Plan(NamedTuple):
    # For each node
    site: Ints  # its index in the network
    after: Ints
    before: Ints
    route: Ints
    ready: Floats  # the earliest start, given the route so far
    latest: Floats  # the latest start that keeps the rest of the route in time
    # For each route
    kind: Ints
    size: Ints
    needs: Ints
    length: Floats
    load: Floats
    in_time: Flags  # without the triangle inequality, even removing a task can make a route late
    # For each technician type
    staffed: Ints
    used: Extent


def empty_plan(network: Network, spare_routes: int = 0) -> Plan:
    nodes = len(network.open)
    routes = max(1, min(nodes - 1, int(network.head_count.sum())) + spare_routes)
    heads = nodes + 2 * np.arange(routes)
    after, before, route = (np.full(nodes + 2 * routes, NOBODY) for _ in range(3))
    after[heads], before[heads + 1], route[nodes:] = (
        heads + 1,
        heads,
        np.repeat(np.arange(routes), 2),
    )
    site = np.append(np.arange(nodes), np.zeros(2 * routes, dtype=np.int64))
    return Plan(
        site=site,
        after=after,
        before=before,
        route=route,
        ready=network.open[site],
        latest=network.close[site],
        kind=np.full(routes, NOBODY),
        size=np.zeros(routes, np.int64),
        needs=np.zeros(routes, np.int64),
        length=np.zeros(routes),
        load=np.zeros(routes),
        in_time=np.ones(routes, dtype=bool),
        staffed=np.zeros(len(network.salary), np.int64),
        used=Extent(),
    )


def routes_of(plan: Plan) -> list[tuple[int, tuple[int, ...]]]:
    after, first_head = plan.after.tolist(), len(plan.site) - 2 * len(plan.kind)
    routes = []
    for route in np.flatnonzero(plan.size).tolist():
        nodes = [after[first_head + 2 * route]]
        while after[nodes[-1]] < first_head:
            nodes.append(after[nodes[-1]])
        routes.append((int(plan.kind[route]), tuple(nodes)))
    return routes


def solution_of(instance: Routing, plan: Plan) -> Solution | None:
    is_complete = plan.size.sum() == len(instance.tasks) and plan.in_time.all()
    return instance.solution_of(routes_of(plan)) if is_complete else None


def unserved_penalty(network: Network) -> float:
    """More than any solution costs, so that serving one more task always comes first."""
    return float(
        (2 * network.distance.max() + network.salary.max(initial=0)) * len(network.open)
        + 1
    )


@inlined
def head(network: Network, route: int) -> int:
    return len(network.open) + 2 * route


@subroutine
def is_task(network: Network, node: int) -> bool:
    return node < len(network.open)


@subroutine
def link(plan: Plan, first: int, second: int) -> None:
    plan.after[first], plan.before[second] = second, first


@subroutine
def take_out(plan: Plan, node: int) -> None:
    link(plan, plan.before[node], plan.after[node])
    plan.route[node] = NOBODY


@subroutine
def put_after(plan: Plan, node: int, previous: int) -> None:
    link(plan, node, plan.after[previous])
    link(plan, previous, node)


@subroutine
def refresh(network: Network, plan: Plan, route: int) -> None:
    """Recompute a route's labels after its links have changed."""
    node, site, start = head(network, route), 0, 0.0
    size, needs, length, load, in_time = -1, 0, 0.0, 0.0, True
    while size < 0 or site != 0:
        node = plan.after[node]
        following = plan.site[node]
        start = max(start + network.leg[site, following], network.open[following])
        length += network.distance[site, following]
        site = following
        plan.route[node], plan.ready[node] = route, start
        in_time &= start <= network.close[site]
        size, needs, load = (
            size + 1,
            needs | network.needs[site],
            load + network.demand[site],
        )
    plan.size[route], plan.needs[route], plan.length[route] = size, needs, length
    plan.load[route], plan.in_time[route] = load, in_time
    latest = network.close[0]
    for _ in range(size):
        node = plan.before[node]
        latest = min(latest - network.leg[node, site], network.close[node])
        plan.latest[node], site = latest, node


@inlined
def fits_between(
    network: Network, plan: Plan, previous: int, task: int, following: int
) -> bool:
    start = max(
        plan.ready[previous] + network.leg[plan.site[previous], task],
        network.open[task],
    )
    return (
        start <= network.close[task]
        and start + network.leg[task, plan.site[following]] <= plan.latest[following]
    )


@subroutine
def distance(network: Network, plan: Plan, first: int, second: int) -> float:
    return network.distance[plan.site[first], plan.site[second]]


@inlined
def detour(
    network: Network, plan: Plan, previous: int, task: int, following: int
) -> float:
    a, b = plan.site[previous], plan.site[following]
    return (
        network.distance[a, task] + network.distance[task, b] - network.distance[a, b]
    )


@inlined
def covers(network: Network, kind: int, needs: int) -> bool:
    return needs & ~network.type_skills[kind] == 0


@subroutine
def is_available(network: Network, plan: Plan, kind: int) -> bool:
    return network.free_hire or plan.staffed[kind] < network.head_count[kind]


@inlined
def cheapest_type(network: Network, plan: Plan, needs: int, current: int) -> int:
    """The cheapest type that has these skills and is free, or is the route's own."""
    if network.free_hire:
        return max(needs, 1) - 1
    best = current if current != NOBODY and covers(network, current, needs) else NOBODY
    for kind in range(len(network.salary)):
        cheaper = best == NOBODY or network.salary[kind] < network.salary[best]
        if (
            cheaper
            and covers(network, kind, needs)
            and is_available(network, plan, kind)
        ):
            best = kind
    return best


@subroutine
def staff(plan: Plan, route: int, kind: int) -> None:
    if plan.kind[route] != NOBODY:
        plan.staffed[plan.kind[route]] -= 1
    if kind != NOBODY:
        plan.staffed[kind] += 1
        plan.used.routes = max(plan.used.routes, route + 1)
    plan.kind[route] = kind


@subroutine
def unstaffed_route(plan: Plan) -> int:
    for route in range(len(plan.kind)):
        if plan.kind[route] == NOBODY:
            return route
    return NOBODY


@subroutine
def total_cost(
    network: Network, plan: Plan, salary_weight: float, penalty: float
) -> float:
    cost, served = 0.0, 0
    for route in range(plan.used.routes):
        if not plan.in_time[route]:
            return np.inf
        if plan.size[route]:
            cost += (
                plan.length[route] + salary_weight * network.salary[plan.kind[route]]
            )
            served += plan.size[route]
    return cost + penalty * (len(network.open) - 1 - served)


@subroutine
def copy_route(network: Network, source: Plan, target: Plan, route: int) -> None:
    node = head(network, route)
    for _ in range(source.size[route] + 2):
        target.after[node], target.before[node], target.route[node] = (
            source.after[node],
            source.before[node],
            route,
        )
        target.ready[node], target.latest[node] = (
            source.ready[node],
            source.latest[node],
        )
        node = source.after[node]
    staff(target, route, source.kind[route])
    target.size[route], target.needs[route] = source.size[route], source.needs[route]
    target.length[route], target.load[route] = source.length[route], source.load[route]
    target.in_time[route] = source.in_time[route]


@subroutine
def copy_plan(network: Network, source: Plan, target: Plan) -> None:
    for task in range(len(network.open)):
        target.route[task] = NOBODY
    for route in range(max(source.used.routes, target.used.routes)):
        copy_route(network, source, target, route)
