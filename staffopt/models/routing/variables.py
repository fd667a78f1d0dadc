"""Between the models' variables and a solution."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise

from staffopt.checkers.routing.timetable import planned
from staffopt.checkers.verdict import Violation
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def node_names(instance: Routing) -> list[str]:
    has_homes = (instance.types.start + instance.types.end).any()
    return ["base" if has_homes else "depot", *instance.tasks]


def decode(instance: Routing, values: Values) -> Solution:
    """Follow the arcs from the depot. A solution has no way to hold a subtour, so `subtours` reports those."""
    following = {(i, *who): j for i, j, *who in values["x"] if i}
    routes = []
    for _, node, *who in (arc for arc in values["x"] if arc[0] == 0):
        nodes = []
        while node:
            nodes.append(node)
            node = following.pop((node, *who), 0)
        routes.append((who[0], nodes))
    return instance.solution_of(routes)


def subtours(instance: Routing, values: Values) -> Iterator[Violation]:
    following = {(i, *who): (j, *who) for i, j, *who in values["x"] if i and j}
    while following:
        path = [next(iter(following))]
        while path[-1] in following:
            path.append(following.pop(path[-1]))
        if path[-1] in path[:-1]:
            cycle = " > ".join(
                instance.tasks[node - 1] for node, *_ in path[path.index(path[-1]) :]
            )
            yield Violation(
                "subtour", f"{cycle} is a cycle that no technician drives to"
            )


def encode(instance: Routing, solution: Solution) -> Values:
    """All of the tight model's variables, and the arcs of the paper's, which also name a copy of the type."""
    data, routes = instance.data, instance.routes_in(solution).values()
    served = {node for _, nodes in routes for node in nodes}
    values: Values = {"x": {}, "w": {}, "carried": {}, "due": {}, "u": {}}
    values["left"] = {node: 1.0 for node in range(1, data.nodes) if node not in served}
    copies: defaultdict[int, Iterator[int]] = defaultdict(count)
    for kind, nodes in routes:
        day, load, copy = planned(instance, kind, nodes), 0.0, next(copies[kind])
        for place, (i, j) in enumerate(pairwise([0, *nodes, 0]), start=1):
            load += data.demand[j]
            values["x"][i, j, kind] = values["x"][i, j, kind, copy] = 1.0
            values["due"][j] = day[-1].arrival
            values["w"][j], values["carried"][j], values["u"][j] = (
                day[place].start,
                load,
                place,
            )
    return values
