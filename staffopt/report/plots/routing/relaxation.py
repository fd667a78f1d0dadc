"""The arcs of a routing model's LP relaxation, on a map."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats
from staffopt.report.plots import canvas, labels
from staffopt.report.plots.routing import maps
from staffopt.report.plots.routing.routes import FEW_TASKS
from staffopt.report.plots.variable_grid import Variables, draw_variable_grid, is_one

Arc = tuple[int, int]

BEND = 0.12  # Opposite arcs are curved, so that both can be seen.
SHORTEST_LABELLED_ARC = 0.08  # As a share of the map's extent.


def draw_arcs(axes: Axes, instance: Routing, variables: Variables) -> bool:
    """Draw the flow on each arc, and return whether that was possible.

    An instance without coordinates gets a grid in place of the map.
    """
    geography = instance.geography
    if not geography.has_coordinates:
        return draw_variable_grid(axes, instance, variables)

    points = np.column_stack([geography.x, geography.y])
    flows = _flows(instance, variables)
    _draw_flows(axes, instance, points, flows)
    _draw_sites(axes, instance, points, flows)
    axes.margins(0.08)
    maps.keep_proportions(axes, instance)
    axes.set_title("arcs, summed over the technicians; red are fractional")
    return True


def _flows(instance: Routing, variables: Variables) -> dict[Arc, float]:
    """Return the total value on each arc between sites.

    In the models, node 0 stands for the site where a technician type starts or ends.
    """
    flows: dict[Arc, float] = defaultdict(float)
    for variable in variables:
        tail, head, type_index, *_ = variable["index"]
        if tail == 0:
            tail = int(instance.types.start[type_index])
        if head == 0:
            head = int(instance.types.end[type_index])
        flows[tail, head] += variable["value"]
    return flows


def _draw_flows(
    axes: Axes, instance: Routing, points: Floats, flows: Mapping[Arc, float]
) -> None:
    """Draw an arrow for each arc. On a small map, fractional values are written too."""
    is_small = len(instance.tasks) <= FEW_TASKS
    extent = np.ptp(points[instance.geography.sites], axis=0).max()
    for (tail, head), value in flows.items():
        bend = BEND if (head, tail) in flows else 0.0
        arrow = {
            "arrowstyle": "-|>",
            "color": canvas.BLUE if is_one(value) else canvas.RED,
            "linewidth": 0.4 + 1.6 * value,
            "connectionstyle": f"arc3,rad={bend}",
        }
        axes.annotate("", points[head], points[tail], arrowprops=arrow)

        along = points[head] - points[tail]
        is_long = np.hypot(*along) > SHORTEST_LABELLED_ARC * extent
        if is_small and is_long and not is_one(value):
            sideways = np.array([along[1], -along[0]])
            middle = points[tail] + 0.45 * along + bend / 2 * sideways
            # As if in a wide bar, the label lies on the arc unless that spot is taken.
            labels.pin(axes, middle, f"{value:.2g}", size=8, bar_width=extent)


def _draw_sites(
    axes: Axes, instance: Routing, points: Floats, flows: Mapping[Arc, float]
) -> None:
    """Draw the tasks as dots, and the depot and the homes in use as squares."""
    tasks = list(range(1, len(instance.tasks) + 1))
    used_sites = {site for arc in flows for site in arc}
    terminals = sorted(used_sites.difference(tasks))
    axes.plot(*points[tasks].T, "o", color="0.25", markersize=4)
    axes.plot(*points[terminals].T, "ks", markersize=7)

    if len(tasks) <= FEW_TASKS:
        sites = [*tasks, *terminals]
        names = [instance.geography.names[site] for site in sites]
        for site, tag in zip(sites, labels.tags(axes, names, 20), strict=True):
            labels.pin(axes, points[site], tag, size=9)
