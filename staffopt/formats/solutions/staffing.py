"""Choose a technician type for each route of a solution that names none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.formats.benchmarks import vrplib_vehicles
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution


class ListedRoute(NamedTuple):
    """A route as its source lists it. Nodes count from 1, since the depot is 0."""

    number: int
    place: str
    nodes: list[int]


def with_crew(
    instance: Routing, listed: Sequence[ListedRoute], source: str
) -> Solution:
    """Return the solution that gives each route its vehicle, or the cheapest type."""
    vehicles = vehicle_types(instance)
    used = [route for route in listed if route.nodes]
    if vehicles is None:
        routes = {number: route.nodes for number, route in enumerate(used, start=1)}
    else:
        routes = _by_vehicle(used, len(vehicles))
    if routes and not len(instance.technicians):
        raise InputError(
            f"{source}: the instance has no technician to give these routes to"
        )
    if vehicles is None:
        types = cheapest_crew(instance, list(routes.values())).tolist()
    else:
        types = [vehicles[number - 1] for number in routes]
    sizes = [len(nodes) for nodes in routes.values()]
    return Solution(
        instance,
        route=np.repeat(list(routes), sizes),
        technician=np.repeat(types, sizes),
        task=[node - 1 for nodes in routes.values() for node in nodes],
    )


def _by_vehicle(listed: list[ListedRoute], vehicle_count: int) -> dict[int, list[int]]:
    routes = {}
    for route in listed:
        if route.number in routes or not 1 <= route.number <= vehicle_count:
            raise InputError(
                f"{route.place}: Route #k is vehicle k here, "
                f"so each k from 1 to {vehicle_count} may stand once"
            )
        routes[route.number] = route.nodes
    return routes


def vehicle_types(instance: Routing) -> list[int] | None:
    """Return the type of vehicle 1, of vehicle 2 and so on, where route k is vehicle k.

    Return None if types differ only in skills and salary, so that a route's number
    says nothing.
    """
    numbered = vrplib_vehicles.vehicle_types(instance.technicians)
    if numbered is not None:
        return numbered
    type_count = len(instance.technicians)
    if type_count < 2 or instance.extensions.keys() <= {"penalties", "fewest_routes"}:
        return None
    return np.repeat(np.arange(type_count), instance.data.types["count"]).tolist()


def cheapest_crew(instance: Routing, routes: Sequence[Sequence[int]]) -> Ints:
    """Return a type for each route, within skills and head counts if possible."""
    if not routes:
        return np.empty(0, dtype=np.int64)
    route_needs = [
        np.bitwise_or.reduce(instance.needs[list(nodes)]) for nodes in routes
    ]
    needs = np.array(route_needs, dtype=np.int64)
    lacks_skill = (needs[:, None] & ~instance.type_skills) != 0
    # Breaking a rule costs more than all the salaries together.
    penalty = (instance.salary.max(initial=0) + 1) * (len(routes) + 1)
    cost = instance.salary + np.where(lacks_skill, penalty, 0)
    cheapest = cost.argmin(axis=1)
    if (instance.head_count >= len(routes)).all():
        return cheapest

    with clock.paused():
        from scipy.optimize import linear_sum_assignment

    # Each person is a column. Each route also has a column of its own, in which it
    # takes its cheapest type beyond the head count, at half the penalty.
    head_counts = np.minimum(instance.head_count, len(routes))
    people = np.repeat(np.arange(len(instance.salary)), head_counts)
    overbooked = np.where(np.eye(len(routes)), cost.min(axis=1) + penalty / 2, np.inf)
    _, columns = linear_sum_assignment(np.hstack([cost[:, people], overbooked]))
    return np.append(people, cheapest)[columns]
