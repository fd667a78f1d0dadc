"""Routes as plain lists of tasks, which is how most heuristics hold them."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.formats.solutions import sol_files
from staffopt.instances.routing import Routing
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.solution import Solution


def recognises(instance: Routing, content: Any) -> bool:
    """Three values are a row (route, technician, task) if they can be, unless as routes they hold each task once."""
    if not (_is_list(content) and len(content) and all(map(_is_list, content))):
        return False
    routes, technicians = (
        [list(map(_word, route)) for route in content],
        set(instance.technicians),
    )
    if any(len(route) != 3 for route in routes):
        return True
    if sorted(word for route in routes for word in route) == sorted(instance.tasks):
        return True
    stops = {*instance.tasks, DEPOT, *map(str, range(len(instance.tasks) + 1))}
    return all(route[1] in stops for route in routes) and not all(
        route[1] in technicians for route in routes
    )


def read(instance: Routing, content: Sequence[Sequence[Any]], source: str) -> Solution:
    """Tasks go by name. Whole numbers that are not all names are places in the instance's arrays."""
    named = {name: node for node, name in enumerate(instance.tasks, start=1)}
    routes = [_without_the_depot(list(route), named) for route in content]
    tasks = [task for route in routes for task in route]
    by_place = all(map(_is_whole, tasks)) and not all(
        _word(task) in named for task in tasks
    )
    node_of = {str(node): node for node in named.values()} if by_place else named
    for number, route in enumerate(routes, start=1):
        for task in route:
            if _word(task) not in node_of:
                counting = f"{quoted(task)} is no task: they count from 1 to {len(named)}, and 0 is the depot"
                cause = counting if by_place else unknown("task", task, named)
                raise InputError(f"{source}, route {number}: {cause}")
    listed = [
        (k, f"{source}, route {k}", [node_of[_word(t)] for t in route])
        for k, route in enumerate(routes, 1)
    ]
    return sol_files.with_crew(instance, listed, source)


def _without_the_depot(route: list[Any], named: dict[str, int]) -> list[Any]:
    """Only at both ends: a 0 at one end is more likely the first task of someone who counts from 0."""
    ends = {_word(stop) for stop in route[:1] + route[-1:]}
    return (
        route[1:-1] if len(route) > 1 and ends <= {"0", DEPOT} - named.keys() else route
    )


def _is_list(content: Any) -> bool:
    return isinstance(content, list | tuple | range) or (
        isinstance(content, np.ndarray) and content.ndim > 0
    )


def _is_whole(task: Any) -> bool:
    return (
        isinstance(task, numbers.Real) and not isinstance(task, bool) and task % 1 == 0
    )


def _word(task: Any) -> str:
    return str(int(task)) if _is_whole(task) else str(task)
