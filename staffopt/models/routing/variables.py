"""Between the models' variables and a solution."""

from itertools import pairwise

from staffopt.checkers.routing.timetable import planned
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Routing, values: Values) -> Solution:
    """Follow the arcs from the depot. A subtour is left out, so the checker finds its tasks unserved."""
    following = {(i, *who): j for i, j, *who in values["x"] if i}
    routes = []
    for _, node, *who in (arc for arc in values["x"] if arc[0] == 0):
        nodes = []
        while node:
            nodes.append(node)
            node = following.pop((node, *who), 0)
        routes.append((who[0], nodes))
    return instance.solution_of(routes)


def encode(instance: Routing, solution: Solution) -> Values:
    """For the tight model."""
    fleet, routes = instance.fleet, instance.routes_in(solution).values()
    served = {node for _, nodes in routes for node in nodes}
    values: Values = {"x": {}, "w": {}, "carried": {}, "due": {}, "u": {}}
    values["left"] = {node: 1.0 for node in range(1, fleet.nodes) if node not in served}
    for kind, nodes in routes:
        day, load = planned(instance, kind, nodes), 0.0
        for place, (i, j) in enumerate(pairwise([0, *nodes, 0]), start=1):
            load += fleet.demand[j]
            values["x"][i, j, kind], values["due"][j] = 1.0, day[-1].arrival
            values["w"][j], values["carried"][j], values["u"][j] = day[place].start, load, place
    return values
