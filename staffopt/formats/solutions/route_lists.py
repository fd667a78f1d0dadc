"""Routes as plain lists of tasks, which is how most heuristics hold them."""

import numbers
from itertools import chain
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.formats.solutions import staffing
from staffopt.instances.routing import Routing
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.solution import Solution


def read(instance: Routing, content: Any, source: str) -> Solution | None:
    """Read lists of tasks as routes, or return None if the content is something else.

    Tasks go by name. Integers that are not all names are nodes, counted from 1.
    """
    if not _are_routes(instance, content):
        return None
    named = {name: node for node, name in enumerate(instance.tasks, start=1)}
    routes = [_without_the_depot(list(route), named) for route in content]
    tasks = list(chain.from_iterable(routes))
    are_names = all(_word(task) in named for task in tasks)
    are_nodes = not are_names and all(map(_is_integer, tasks))
    node_of = named
    if are_nodes:
        node_of = {str(node): node for node in named.values()}

    listed = []
    for number, route in enumerate(routes, start=1):
        place = f"{source}, route {number}"
        nodes = [_node(task, node_of, are_nodes, place) for task in route]
        listed.append(staffing.ListedRoute(number, place, nodes))
    return staffing.with_crew(instance, listed, source)


def _are_routes(instance: Routing, content: Any) -> bool:
    """Tell lists of tasks from the rows (route, technician, task) of a table.

    Lists of three values are rows if they can be, unless they hold each task once.
    """
    if not (_is_list(content) and len(content) and all(map(_is_list, content))):
        return False
    routes = [list(map(_word, route)) for route in content]
    if any(len(route) != 3 for route in routes):
        return True
    if sorted(chain.from_iterable(routes)) == sorted(instance.tasks):
        return True
    middles = {route[1] for route in routes}
    stops = {*instance.tasks, DEPOT, *map(str, range(len(instance.tasks) + 1))}
    return middles <= stops and not middles <= set(instance.technicians)


def _node(task: Any, node_of: dict[str, int], are_nodes: bool, place: str) -> int:
    if _word(task) in node_of:
        return node_of[_word(task)]
    if are_nodes:
        raise InputError(
            f"{place}: {quoted(task)} is no task: they count from 1 to {len(node_of)}, "
            "and 0 is the depot"
        )
    raise InputError(f"{place}: {unknown('task', task, node_of)}")


def _without_the_depot(route: list[Any], named: dict[str, int]) -> list[Any]:
    """Drop the depot if it stands at both ends of a route.

    A 0 at only one end is more likely the first task of someone who counts from 0.
    """
    ends = {_word(stop) for stop in route[:1] + route[-1:]}
    depot_names = {"0", DEPOT} - named.keys()
    if len(route) > 1 and ends <= depot_names:
        return route[1:-1]
    return route


def _is_list(content: Any) -> bool:
    if isinstance(content, np.ndarray):
        return content.ndim > 0
    return isinstance(content, list | tuple | range)


def _is_integer(task: Any) -> bool:
    is_number = isinstance(task, numbers.Real) and not isinstance(task, bool)
    return is_number and task % 1 == 0


def _word(task: Any) -> str:
    return str(int(task)) if _is_integer(task) else str(task)
