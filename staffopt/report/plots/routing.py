"""A map of the routes by technician type, and each route's day."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from staffopt.checkers.routing.timetable import Stop, planned
from staffopt.core.errors import listed
from staffopt.instances import cells
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas, labels

FEW_TASKS, MOST_NAMED = 30, 120
LEFT_OUT: Mapping[str, Any] = {
    "marker": "x",
    "color": "0.2",
    "linestyle": "none",
    "markersize": 6,
}
TICKS = (5, 15, 30, 60, 120, 240, 720, 1440)  # minutes


class Day(NamedTuple):
    number: int
    kind: int
    stops: list[Stop]
    colour: Any


def draw(figure: Figure, instance: Routing, solution: Solution) -> None:
    routes = instance.routes_in(solution)
    kinds = sorted({kind for kind, _ in routes.values()})
    days = [
        # With one type, colour is free to tell the routes apart.
        Day(
            number,
            kind,
            planned(instance, kind, nodes),
            canvas.colour(kinds.index(kind), len(kinds))
            if len(kinds) > 1
            else canvas.colour(place),
        )
        for place, (number, (kind, nodes)) in enumerate(routes.items())
    ]
    left_out = np.setdiff1d(np.arange(len(instance.tasks)), solution.column("task")) + 1
    has_map = instance.geography.has_coordinates
    figure.set_size_inches(
        13 if has_map else 9, max(5.5, canvas.height_for(len(routes)))
    )
    panels = figure.subplots(1, 1 + has_map, squeeze=False)[0]
    tags = _tags(figure, instance, days)
    crew = dict(
        zip(
            kinds,
            labels.tags(figure, [instance.technicians[kind] for kind in kinds], 28),
            strict=True,
        )
    )
    _timeline(panels[-1], instance, days, tags, crew)
    key: list[Any] = []
    if len(kinds) > 1:
        key += [
            Patch(color=canvas.colour(place, len(kinds)), label=name)
            for place, name in enumerate(crew.values())
        ]
    key += [
        Line2D([], [], color="0.5", linewidth=1, label="travel"),
        Patch(facecolor=canvas.FAINT, label="waiting"),
        Patch(facecolor="0.4", label="service"),
        Line2D([], [], color="0.3", linewidth=0.6, marker="|", label="window"),
    ]
    if has_map:
        _map(panels[0], instance, days, left_out, tags)
    if len(left_out) and has_map:
        key.append(Line2D([], [], label="left out", **LEFT_OUT))
    elif len(left_out):
        names = [
            tags.get(node) or labels.short(instance.tasks[node - 1], 30)
            for node in left_out.tolist()
        ]
        panels[0].set_title(
            textwrap.fill(f"left out: {listed(names, most=30)}", 110), fontsize=9
        )
    fitting = int(
        figure.get_figwidth()
        / (0.7 + 0.075 * max(len(entry.get_label()) for entry in key))
    )
    figure.legend(handles=key, loc="outside lower center", ncols=min(fitting, len(key)))


def _tags(figure: Figure, instance: Routing, days: Sequence[Day]) -> dict[int, str]:
    """By site, the same on the map and in the day. The more tasks there are, the less room each name has."""
    tasks, names = len(instance.tasks), instance.geography.names
    tags: dict[int, str] = {}
    for sites, most in (
        (range(1, tasks + 1), min(20, max(4, 200 // (tasks or 1)))),
        (_places(instance, days), 20),
    ):
        if len(sites) <= MOST_NAMED:
            tags |= zip(
                sites,
                labels.tags(figure, [names[site] for site in sites], most),
                strict=True,
            )
    return tags


def _places(instance: Routing, days: Sequence[Day]) -> list[int]:
    places = {day.stops[end].site for day in days for end in (0, -1)}
    if instance.geography.has_depot:
        places.add(0)
    return sorted(places)


def _map(
    axes: Axes,
    instance: Routing,
    days: Sequence[Day],
    left_out: np.ndarray,
    tags: Mapping[int, str],
) -> None:
    geography = instance.geography
    x, y = geography.x, geography.y
    for day in days:
        sites = [stop.site for stop in day.stops]
        axes.plot(x[sites], y[sites], color=day.colour, linewidth=0.6, linestyle=":")
        axes.plot(
            x[sites[1:-1]],
            y[sites[1:-1]],
            color=day.colour,
            linewidth=1.2,
            marker="o",
            markersize=3.5,
        )
    axes.plot(x[left_out], y[left_out], **LEFT_OUT)
    places = _places(instance, days)
    axes.plot(x[places], y[places], "ks", markersize=6)
    for site, tag in tags.items():
        if site or len(places) > 1:
            labels.pin(
                axes,
                (x[site], y[site]),
                tag,
                8 if len(instance.tasks) <= FEW_TASKS else 6,
            )
    axes.margins(0.1)
    if geography.in_degrees:  # a degree of longitude shrinks towards the poles
        axes.set_aspect(
            1 / max(np.cos(np.radians(y[geography.sites].mean())), 0.05), "datalim"
        )
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel="x", ylabel="y")


def _timeline(
    axes: Axes,
    instance: Routing,
    days: Sequence[Day],
    tags: Mapping[int, str],
    crew: Mapping[int, str],
) -> None:
    _days(axes, instance, days, tags)
    canvas.label_rows(axes, [f"{day.number}: {crew[day.kind]}" for day in days])
    first = instance.time_origin + min((day.stops[0].end for day in days), default=0)
    span = max(
        instance.time_origin
        + max((day.stops[-1].arrival for day in days), default=0)
        - first,
        1e-9 * abs(first),
        1e-9,
    )
    axes.set(
        xlabel="time", ylabel="route", xlim=(first - 0.03 * span, first + 1.04 * span)
    )
    if instance.has_clock_times:
        axes.xaxis.set_major_locator(
            MultipleLocator(
                next((tick for tick in TICKS if span <= 11 * tick), span // 8)
            )
        )
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda minutes, _: cells.clock_text(minutes))
        )
        axes.grid(axis="x", color="0.93")
        axes.set_axisbelow(True)


def _days(
    axes: Axes, instance: Routing, days: Sequence[Day], tags: Mapping[int, str]
) -> None:
    """Each kind of mark is drawn for all days at once, which is much faster than a day at a time."""
    stops = [(row, stop) for row, day in enumerate(days) for stop in day.stops]
    waits = [
        _box(instance.time_origin + stop.arrival, stop.start - stop.arrival, row, 0.08)
        for row, stop in stops
    ]
    axes.add_collection(PolyCollection(waits, color=canvas.FAINT))
    ends = instance.time_origin + np.array(
        [(day.stops[0].start, day.stops[-1].arrival) for day in days]
    ).reshape(-1, 2)
    axes.hlines(range(len(days)), *ends.T, color="0.5", linewidth=0.8, zorder=0.8)
    visits = [
        (row, turn, stop)
        for row, day in enumerate(days)
        for turn, stop in enumerate(day.stops[1:-1])
    ]
    services = [
        _box(instance.time_origin + stop.start, instance.duration[stop.site], row, 0.14)
        for row, _, stop in visits
    ]
    # A dark edge keeps tasks apart that follow without a gap, and shows those that take no time.
    colours = [days[row].colour for row, *_ in visits]
    axes.add_collection(
        PolyCollection(services, facecolor=colours, edgecolor="0.1", linewidth=0.7)
    )
    # Windows overlap, so they take turns at several heights.
    heights, nodes = (
        [row + 0.19 + 0.045 * (turn % 6) for row, turn, _ in visits],
        [stop.site for *_, stop in visits],
    )
    _windows(
        axes,
        instance,
        np.array(nodes, dtype=int),
        np.array(heights),
        ends.max(initial=instance.time_origin),
    )
    if len(instance.tasks) <= FEW_TASKS or not instance.geography.has_coordinates:
        for node, box in zip(nodes, services, strict=True):
            if node in tags:
                labels.pin(
                    axes, np.mean(box[:2], axis=0), tags[node], directions=labels.ABOVE
                )


def _windows(
    axes: Axes, instance: Routing, nodes: Ints, heights: Floats, last_return: float
) -> None:
    """Draw each window with a tick at the ends that it has. A task without one gets none."""
    opens = instance.open[nodes]
    closes = instance.close[nodes]
    has_open = np.array(["open" in row for row in instance["tasks"]], dtype=bool)[
        nodes - 1
    ]
    has_close = np.isfinite(closes)
    shown = has_open | has_close
    right = np.where(has_close, closes, last_return)
    axes.hlines(heights[shown], opens[shown], right[shown], color="0.3", linewidth=0.5)
    for times, is_given in ((opens, has_open), (closes, has_close)):
        axes.plot(times[is_given], heights[is_given], "|", color="0.3", markersize=2)


def _box(left: float, width: float, row: int, half: float) -> list[tuple[float, float]]:
    """Its corners, the upper two first."""
    return [
        (left, row - half),
        (left + width, row - half),
        (left + width, row + half),
        (left, row + half),
    ]
