"""Between the models' variables and a solution."""

from itertools import pairwise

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
    network = instance.network
    values: Values = {"x": {}, "w": {}, "carried": {}, "u": {}}
    for kind, nodes in instance.routes_in(solution).values():
        start = load = 0.0
        for place, (i, j) in enumerate(pairwise([0, *nodes, 0]), start=1):
            start, load = max(start + network.leg[i, j], network.open[j]), load + network.demand[j]
            values["x"][i, j, kind] = 1.0
            values["w"][j], values["carried"][j], values["u"][j] = start, load, place
    return values
