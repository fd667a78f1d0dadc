"""A Gantt chart of the routes, with their travel, waiting, service and time windows.

Each kind of mark is drawn for all routes at once, which is much faster than drawing a
route at a time. The times of stops count from the instance's time origin.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from staffopt.checkers.routing.timetable import Stop
from staffopt.instances import cells
from staffopt.instances.routing import Routing
from staffopt.report.plots import canvas, labels, placement
from staffopt.report.plots.routing.routes import FEW_TASKS, Route

Corners = list[tuple[float, float]]

TICK_MINUTES = (5, 15, 30, 60, 120, 240, 720, 1440)
MOST_TICKS = 11
SHORTEST_SPAN = 1e-9  # Both absolute and relative. An axis must have some length.

# These heights are in rows.
WAITING_HALF_HEIGHT = 0.08
SERVICE_HALF_HEIGHT = 0.14
FIRST_WINDOW_LEVEL = 0.19
WINDOW_LEVEL_STEP = 0.045
WINDOW_LEVELS = 6  # Time windows overlap, so they take turns at several heights.


class _Visit(NamedTuple):
    """A stop at a task."""

    row: int
    position: int  # Among the tasks of its route.
    stop: Stop


def draw_timelines(
    axes: Axes,
    instance: Routing,
    routes: Sequence[Route],
    site_tags: Mapping[int, str],
    type_tags: Mapping[int, str],
) -> None:
    """Draw a row for each route, with time running across."""
    visits = [
        _Visit(row, position, stop)
        for row, route in enumerate(routes)
        for position, stop in enumerate(route.stops[1:-1])
    ]
    origin = instance.time_origin
    departures = origin + np.array([route.stops[0].start for route in routes])
    returns = origin + np.array([route.stops[-1].arrival for route in routes])

    _draw_waiting(axes, instance, routes)
    rows = range(len(routes))
    axes.hlines(rows, departures, returns, color="0.5", linewidth=0.8, zorder=0.8)
    _draw_services(axes, instance, routes, visits, site_tags)
    _draw_windows(axes, instance, visits, returns.max(initial=origin))

    names = [f"{route.number}: {type_tags[route.type_index]}" for route in routes]
    canvas.label_rows(axes, names)
    axes.set(xlabel="time", ylabel="route")
    _scale_time_axis(axes, instance, routes)


def legend_handles() -> list[Artist]:
    """Return the legend's entries for the marks of a timeline."""
    return [
        Line2D([], [], color="0.5", linewidth=1, label="travel"),
        Patch(facecolor=canvas.FAINT, label="waiting"),
        Patch(facecolor="0.4", label="service"),
        Line2D([], [], color="0.3", linewidth=0.6, marker="|", label="window"),
    ]


def _draw_waiting(axes: Axes, instance: Routing, routes: Sequence[Route]) -> None:
    boxes = []
    for row, route in enumerate(routes):
        for stop in route.stops:
            arrival = instance.time_origin + stop.arrival
            wait = stop.start - stop.arrival
            boxes.append(_box(arrival, wait, row, WAITING_HALF_HEIGHT))
    axes.add_collection(PolyCollection(boxes, color=canvas.FAINT))


def _draw_services(
    axes: Axes,
    instance: Routing,
    routes: Sequence[Route],
    visits: Sequence[_Visit],
    site_tags: Mapping[int, str],
) -> None:
    """Draw a box for each task. Many tasks are named only on the map, if any."""
    has_map = instance.geography.has_coordinates
    shows_names = len(instance.tasks) <= FEW_TASKS or not has_map
    boxes = []
    for row, _, stop in visits:
        start = instance.time_origin + stop.start
        box = _box(start, instance.duration[stop.site], row, SERVICE_HALF_HEIGHT)
        boxes.append(box)
        if shows_names and stop.site in site_tags:
            top_centre = np.mean(box[:2], axis=0)
            tag = site_tags[stop.site]
            labels.pin(axes, top_centre, tag, directions=placement.ABOVE)

    # A dark edge separates tasks without a gap, and shows tasks that take no time.
    colours = [routes[visit.row].colour for visit in visits]
    axes.add_collection(
        PolyCollection(boxes, facecolor=colours, edgecolor="0.1", linewidth=0.7)
    )


def _draw_windows(
    axes: Axes, instance: Routing, visits: Sequence[_Visit], last_return: float
) -> None:
    """Draw the time window of each task that has one, with a tick at each given end."""
    sites = np.array([visit.stop.site for visit in visits], dtype=int)
    heights = np.array([_window_height(visit) for visit in visits])
    opens = instance.open[sites]
    closes = instance.close[sites]

    task_has_open = np.array(["open" in task for task in instance["tasks"]], dtype=bool)
    has_open = task_has_open[sites - 1]
    has_close = np.isfinite(closes)
    shown = has_open | has_close
    right = np.where(has_close, closes, last_return)
    axes.hlines(heights[shown], opens[shown], right[shown], color="0.3", linewidth=0.5)
    for times, is_given in ((opens, has_open), (closes, has_close)):
        axes.plot(times[is_given], heights[is_given], "|", color="0.3", markersize=2)


def _window_height(visit: _Visit) -> float:
    level = visit.position % WINDOW_LEVELS
    return visit.row + FIRST_WINDOW_LEVEL + WINDOW_LEVEL_STEP * level


def _scale_time_axis(axes: Axes, instance: Routing, routes: Sequence[Route]) -> None:
    """Fit the axis to the routes, and mark clock times if the instance uses them."""
    origin = instance.time_origin
    first = origin + min((route.stops[0].end for route in routes), default=0)
    last = origin + max((route.stops[-1].arrival for route in routes), default=0)
    span = max(last - first, SHORTEST_SPAN * abs(first), SHORTEST_SPAN)
    axes.set_xlim(first - 0.03 * span, first + 1.04 * span)
    if not instance.has_clock_times:
        return

    fitting_steps = (step for step in TICK_MINUTES if span <= MOST_TICKS * step)
    axes.xaxis.set_major_locator(MultipleLocator(next(fitting_steps, span // 8)))
    as_clock = FuncFormatter(lambda minutes, _: cells.clock_text(minutes))
    axes.xaxis.set_major_formatter(as_clock)
    axes.grid(axis="x", color="0.93")
    axes.set_axisbelow(True)


def _box(left: float, width: float, row: int, half_height: float) -> Corners:
    """Return a rectangle's corners, the upper two first. Rows count downwards."""
    right = left + width
    top = row - half_height
    bottom = row + half_height
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
