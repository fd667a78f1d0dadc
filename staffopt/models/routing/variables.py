"""Conversion between the arc models' variables and a solution.

An arc's index is (i, j, type) in the tight model, and (i, j, type, copy) in the paper's
model. The part after i and j is called its driver here.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise

from staffopt.checkers.routing.timetable import planned
from staffopt.checkers.verdict import Violation
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def node_names(instance: Routing) -> list[str]:
    """Return the name of each node. Node 0 is a "base" if some type has a home."""
    has_homes = instance.types.start.any() or instance.types.end.any()
    return ["base" if has_homes else "depot", *instance.tasks]


def decode(instance: Routing, values: Values) -> Solution:
    """Return the routes that are found by following the chosen arcs from the depot.

    A solution has no way to hold a subtour, so `subtours` reports those.
    """
    successor = {(i, *driver): j for i, j, *driver in values["x"] if i != 0}
    departures = [arc for arc in values["x"] if arc[0] == 0]
    routes = []
    for _, node, *driver in departures:
        nodes = []
        while node != 0:
            nodes.append(node)
            node = successor.pop((node, *driver), 0)
        routes.append((driver[0], nodes))
    return instance.solution_of(routes)


def subtours(instance: Routing, values: Values) -> Iterator[Violation]:
    """Yield a violation for each cycle of chosen arcs that avoids the depot."""
    successor = {(i, *driver): (j, *driver) for i, j, *driver in values["x"] if i and j}
    while successor:
        path = [next(iter(successor))]
        while path[-1] in successor:
            path.append(successor.pop(path[-1]))
        if path[-1] in path[:-1]:
            cycle = path[path.index(path[-1]) :]
            names = " > ".join(instance.tasks[node - 1] for node, *_ in cycle)
            message = f"{names} is a cycle that no technician drives to"
            yield Violation("subtour", message)


def encode(instance: Routing, solution: Solution) -> Values:
    """Return the values of all the tight model's variables, and of the paper's arcs."""
    data = instance.data
    routes = instance.routes_in(solution).values()
    served = {node for _, nodes in routes for node in nodes}
    values: Values = {"x": {}, "w": {}, "carried": {}, "due": {}, "u": {}}
    values["left"] = {node: 1.0 for node in range(1, data.nodes) if node not in served}

    next_copy: defaultdict[int, Iterator[int]] = defaultdict(count)
    for type_index, nodes in routes:
        day = planned(instance, type_index, nodes)
        copy = next(next_copy[type_index])
        load = 0.0
        for position, (i, j) in enumerate(pairwise([0, *nodes, 0]), start=1):
            load += data.demand[j]
            values["x"][i, j, type_index] = 1.0
            values["x"][i, j, type_index, copy] = 1.0
            values["w"][j] = day[position].start
            values["carried"][j] = load
            values["due"][j] = day[-1].arrival
            values["u"][j] = position
    return values
