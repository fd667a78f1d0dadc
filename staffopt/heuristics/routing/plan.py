"""The routes of HSATS, as doubly linked lists.

Each node has time labels, on which a move is tested in constant time. Nodes 1 to n are
the tasks. Route r runs from its own copy of the depot, head(r), to another copy,
head(r) + 1.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, subroutine
from staffopt.core.records import Record
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.solution import Solution

NONE = -1  # the type of an unstaffed route, and the route of an unserved task
DEPOT = 0  # its site in the network


class Extent(Record):
    """How many of a plan's routes a loop needs to look at."""

    routes: int = 0  # routes from this index on have never been staffed


class Plan(NamedTuple):
    """A set of routes, which may leave tasks unserved."""

    # By node
    site: Ints  # its index in the network
    after: Ints
    before: Ints
    route_of: Ints
    earliest: Floats  # the earliest start, given the route so far
    latest: Floats  # the latest start that keeps the rest of the route in time

    # By route
    type_of: Ints
    size: Ints  # its number of tasks
    needs: Ints  # the skills that its tasks need, as bits
    length: Floats
    load: Floats
    in_time: Flags  # Without the triangle inequality, even a removal can end this.

    # By technician type
    hired: Ints

    used: Extent


def empty_plan(network: Network, spare_routes: int = 0) -> Plan:
    """Return a plan with room for every route that a solution can need, and spares."""
    sites = len(network.open)
    most_routes = min(sites - 1, int(network.head_count.sum()))
    routes = max(1, most_routes + spare_routes)
    nodes = sites + 2 * routes
    heads = sites + 2 * np.arange(routes)

    after = np.full(nodes, NONE)
    after[heads] = heads + 1
    before = np.full(nodes, NONE)
    before[heads + 1] = heads
    route_of = np.full(nodes, NONE)
    route_of[sites:] = np.repeat(np.arange(routes), 2)
    site = np.append(np.arange(sites), np.full(2 * routes, DEPOT))
    return Plan(
        site=site,
        after=after,
        before=before,
        route_of=route_of,
        earliest=network.open[site],
        latest=network.close[site],
        type_of=np.full(routes, NONE),
        size=np.zeros(routes, np.int64),
        needs=np.zeros(routes, np.int64),
        length=np.zeros(routes),
        load=np.zeros(routes),
        in_time=np.ones(routes, dtype=bool),
        hired=np.zeros(len(network.salary), np.int64),
        used=Extent(),
    )


def routes_of(plan: Plan) -> list[Route]:
    """Return the type and the tasks of each route that is not empty."""
    after = plan.after.tolist()
    first_head = len(plan.site) - 2 * len(plan.type_of)
    routes = []
    for route in np.flatnonzero(plan.size).tolist():
        tasks = []
        node = after[first_head + 2 * route]
        while node < first_head:
            tasks.append(node)
            node = after[node]
        routes.append((int(plan.type_of[route]), tuple(tasks)))
    return routes


def solution_of(instance: Routing, plan: Plan) -> Solution | None:
    """Return the plan as a solution, or None if a task is unserved or late."""
    if plan.size.sum() == len(instance.tasks) and plan.in_time.all():
        return instance.solution_of(routes_of(plan))
    return None


def unserved_penalty(network: Network) -> float:
    """Return more than any solution costs, so that serving a task comes first."""
    most_for_a_task = 2 * network.distance.max() + network.salary.max(initial=0)
    return float(most_for_a_task * len(network.open) + 1)


@inlined
def head(network: Network, route: int) -> int:
    """Return the copy of the depot at which the route begins."""
    return len(network.open) + 2 * route


@subroutine
def is_task(network: Network, node: int) -> bool:
    return node < len(network.open)


@subroutine
def link(plan: Plan, first: int, second: int) -> None:
    """Make the second node follow the first."""
    plan.after[first] = second
    plan.before[second] = first


@subroutine
def take_out(plan: Plan, node: int) -> None:
    """Unlink a task from its route, which then needs a `refresh`."""
    link(plan, plan.before[node], plan.after[node])
    plan.route_of[node] = NONE


@subroutine
def put_after(plan: Plan, node: int, previous: int) -> None:
    """Link a task into a route, which then needs a `refresh`."""
    link(plan, node, plan.after[previous])
    link(plan, previous, node)


@subroutine
def refresh(network: Network, plan: Plan, route: int) -> None:
    """Recompute a route's totals and time labels after its links have changed."""
    node = head(network, route)
    site = DEPOT
    start = 0.0
    size = 0
    needs = 0
    length = 0.0
    load = 0.0
    in_time = True
    while True:
        node = plan.after[node]
        next_site = plan.site[node]
        start = max(start + network.leg[site, next_site], network.open[next_site])
        length += network.distance[site, next_site]
        site = next_site
        plan.route_of[node] = route
        plan.earliest[node] = start
        in_time &= start <= network.close[site]
        needs |= network.needs[site]
        load += network.demand[site]
        if site == DEPOT:
            break
        size += 1

    plan.size[route] = size
    plan.needs[route] = needs
    plan.length[route] = length
    plan.load[route] = load
    plan.in_time[route] = in_time

    latest = network.close[DEPOT]
    for _ in range(size):
        node = plan.before[node]
        latest = min(latest - network.leg[node, site], network.close[node])
        plan.latest[node] = latest
        site = node


@inlined
def fits_between(
    network: Network, plan: Plan, previous: int, task: int, following: int
) -> bool:
    """Return whether a route stays in time with the task between these two nodes."""
    arrival = plan.earliest[previous] + network.leg[plan.site[previous], task]
    start = max(arrival, network.open[task])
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
    """Return the extra distance of visiting the task between these two nodes."""
    origin = plan.site[previous]
    destination = plan.site[following]
    via_task = network.distance[origin, task] + network.distance[task, destination]
    return via_task - network.distance[origin, destination]


@inlined
def covers(network: Network, type_index: int, needs: int) -> bool:
    """Return whether the technician type has all these skills."""
    return needs & ~network.type_skills[type_index] == 0


@subroutine
def is_available(network: Network, plan: Plan, type_index: int) -> bool:
    """Return whether one more technician of this type can be hired."""
    return network.free_hire or plan.hired[type_index] < network.head_count[type_index]


@inlined
def cheapest_type(network: Network, plan: Plan, needs: int, current: int) -> int:
    """Return the cheapest type with these skills that is available or is `current`."""
    if network.free_hire:
        return max(needs, 1) - 1  # Type k has the skills whose bits are k + 1.
    best = NONE
    if current != NONE and covers(network, current, needs):
        best = current
    for candidate in range(len(network.salary)):
        is_cheaper = best == NONE or network.salary[candidate] < network.salary[best]
        if (
            is_cheaper
            and covers(network, candidate, needs)
            and is_available(network, plan, candidate)
        ):
            best = candidate
    return best


@subroutine
def staff(plan: Plan, route: int, type_index: int) -> None:
    """Give a route to a technician of this type, or with NONE to nobody."""
    if plan.type_of[route] != NONE:
        plan.hired[plan.type_of[route]] -= 1
    if type_index != NONE:
        plan.hired[type_index] += 1
        plan.used.routes = max(plan.used.routes, route + 1)
    plan.type_of[route] = type_index


@subroutine
def unstaffed_route(plan: Plan) -> int:
    """Return the first route without a technician, or NONE."""
    for route in range(len(plan.type_of)):
        if plan.type_of[route] == NONE:
            return route
    return NONE


@subroutine
def total_cost(
    network: Network, plan: Plan, salary_weight: float, penalty: float
) -> float:
    """Return the plan's length, weighted salaries and penalties for unserved tasks.

    A plan with a late route costs infinity.
    """
    cost = 0.0
    unserved = len(network.open) - 1
    for route in range(plan.used.routes):
        if not plan.in_time[route]:
            return np.inf
        if plan.size[route]:
            salary = network.salary[plan.type_of[route]]
            cost += plan.length[route] + salary_weight * salary
            unserved -= plan.size[route]
    return cost + penalty * unserved


@subroutine
def copy_route(network: Network, source: Plan, target: Plan, route: int) -> None:
    node = head(network, route)
    for _ in range(source.size[route] + 2):
        target.after[node] = source.after[node]
        target.before[node] = source.before[node]
        target.route_of[node] = route
        target.earliest[node] = source.earliest[node]
        target.latest[node] = source.latest[node]
        node = source.after[node]
    staff(target, route, source.type_of[route])
    target.size[route] = source.size[route]
    target.needs[route] = source.needs[route]
    target.length[route] = source.length[route]
    target.load[route] = source.load[route]
    target.in_time[route] = source.in_time[route]


@subroutine
def copy_plan(network: Network, source: Plan, target: Plan) -> None:
    """Overwrite the target with the source."""
    for task in range(len(network.open)):
        target.route_of[task] = NONE
    for route in range(max(source.used.routes, target.used.routes)):
        copy_route(network, source, target, route)
