"""A map of the routes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from staffopt.instances.routing import Routing
from staffopt.instances.schema import Ints
from staffopt.report.plots import labels
from staffopt.report.plots.routing.routes import FEW_TASKS, Route, terminals

UNSERVED_STYLE: Mapping[str, Any] = {
    "marker": "x",
    "color": "0.2",
    "linestyle": "none",
    "markersize": 6,
}
LEAST_LONGITUDE_SCALE = 0.05  # It keeps a map near a pole from collapsing to a line.


def draw_routes(
    axes: Axes,
    instance: Routing,
    routes: Sequence[Route],
    unserved: Ints,
    site_tags: Mapping[int, str],
) -> None:
    """Draw the routes and the unserved sites. A route's two outer legs are dotted."""
    x = instance.geography.x
    y = instance.geography.y
    for route in routes:
        sites = [stop.site for stop in route.stops]
        tasks = sites[1:-1]
        colour = route.colour
        axes.plot(x[sites], y[sites], color=colour, linewidth=0.6, linestyle=":")
        axes.plot(x[tasks], y[tasks], "o-", color=colour, linewidth=1.2, markersize=3.5)
    axes.plot(x[unserved], y[unserved], **UNSERVED_STYLE)
    ends = terminals(instance, routes)
    axes.plot(x[ends], y[ends], "ks", markersize=6)

    font_size = 8 if len(instance.tasks) <= FEW_TASKS else 6
    for site, tag in site_tags.items():
        # Where the depot is the only square, it needs no name.
        if site != 0 or len(ends) > 1:
            labels.pin(axes, (x[site], y[site]), tag, font_size)

    axes.margins(0.1)
    keep_proportions(axes, instance)
    if instance.geography.in_degrees:
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        axes.set(xlabel="x", ylabel="y")


def keep_proportions(axes: Axes, instance: Routing) -> None:
    """Give a distance the same length across the map as up the map."""
    geography = instance.geography
    aspect = 1.0
    if geography.in_degrees:
        # A degree of longitude shrinks towards the poles.
        latitude = geography.y[geography.sites].mean()
        aspect = 1 / max(np.cos(np.radians(latitude)), LEAST_LONGITUDE_SCALE)
    axes.set_aspect(aspect, "datalim")
