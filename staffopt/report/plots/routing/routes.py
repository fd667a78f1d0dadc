"""A solution's routes with their times and colours, ready to be drawn."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.typing import ColorType

from staffopt.checkers.routing.timetable import Stop, planned
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

FEW_TASKS = 30  # Up to so many tasks, there is room for large labels in both panels.


class Route(NamedTuple):
    """A route whose first and last stops are the depot or a home."""

    number: int
    type_index: int
    stops: list[Stop]
    colour: ColorType


def routes_of(instance: Routing, solution: Solution) -> list[Route]:
    """Return the routes, coloured by technician type.

    Where all routes have the same type, the colours tell the routes apart instead.
    """
    numbered = instance.routes_in(solution)
    types = sorted({type_index for type_index, _ in numbered.values()})
    routes = []
    for position, (number, (type_index, nodes)) in enumerate(numbered.items()):
        if len(types) > 1:
            colour = canvas.colour(types.index(type_index), len(types))
        else:
            colour = canvas.colour(position)
        stops = planned(instance, type_index, nodes)
        routes.append(Route(number, type_index, stops, colour))
    return routes


def terminals(instance: Routing, routes: Sequence[Route]) -> list[int]:
    """Return the sites of the depot, and of the homes where routes start or end."""
    sites = {route.stops[end].site for route in routes for end in (0, -1)}
    if instance.geography.has_depot:
        sites.add(0)
    return sorted(sites)
