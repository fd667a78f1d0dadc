"""A map of the routes by technician type, and each route's day."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from staffopt.checkers.routing.timetable import Stop, planned
from staffopt.instances import cells
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

MOST_NAMED = 30
LEFT_OUT: Mapping[str, Any] = {"marker": "x", "color": "0.2", "linestyle": "none", "markersize": 6}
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
            canvas.colour(kinds.index(kind), len(kinds)) if len(kinds) > 1 else canvas.colour(place),
        )
        for place, (number, (kind, nodes)) in enumerate(routes.items())
    ]
    left_out = np.setdiff1d(np.arange(len(instance.tasks)), solution.column("task")) + 1
    has_map = not np.isnan(instance.geography.x + instance.geography.y).any()
    figure.set_size_inches(13 if has_map else 9, max(5.5, canvas.height_for(len(routes))))
    panels = figure.subplots(1, 1 + has_map, squeeze=False)[0]
    _timeline(panels[-1], instance, days)
    key: list[Any] = []
    if len(kinds) > 1:
        names = (canvas.short(instance.technicians[kind]) for kind in kinds)
        key += [Patch(color=canvas.colour(place, len(kinds)), label=name) for place, name in enumerate(names)]
    key += [
        Line2D([], [], color="0.5", linewidth=1, label="travel"),
        Patch(facecolor=canvas.FAINT, label="waiting"),
        Patch(facecolor="0.4", label="service"),
        Line2D([], [], color="0.3", linewidth=0.6, marker="|", label="window"),
    ]
    if has_map:
        _map(panels[0], instance, days, left_out)
    if len(left_out) and has_map:
        key.append(Line2D([], [], label="left out", **LEFT_OUT))
    elif len(left_out):
        panels[0].set_title(f"left out: {canvas.short(', '.join(instance.tasks[node - 1] for node in left_out), 100)}")
    figure.legend(handles=key, loc="outside lower center", ncols=min(11, len(key)))


def _map(axes: Axes, instance: Routing, days: Sequence[Day], left_out: np.ndarray) -> None:
    geography = instance.geography
    x, y = geography.x, geography.y
    for day in days:
        sites = [stop.site for stop in day.stops]
        axes.plot(x[sites], y[sites], color=day.colour, linewidth=0.6, linestyle=":")
        axes.plot(x[sites[1:-1]], y[sites[1:-1]], color=day.colour, linewidth=1.2, marker="o", markersize=3.5)
    axes.plot(x[left_out], y[left_out], **LEFT_OUT)
    places = sorted({0, *(day.stops[end].site for day in days for end in (0, -1))})
    axes.plot(x[places], y[places], "ks", markersize=6)
    named = [*range(1, len(instance.tasks) + 1)] if len(instance.tasks) <= MOST_NAMED else []
    if 1 < len(places) <= MOST_NAMED:
        named += places
    for site in named:
        name = canvas.short(geography.names[site], 14)
        axes.annotate(name, (x[site], y[site]), xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.margins(0.1)
    if geography.in_degrees:  # a degree of longitude shrinks towards the poles
        axes.set_aspect(1 / max(np.cos(np.radians(y.mean())), 0.05), "datalim")
        axes.set(xlabel="longitude", ylabel="latitude")
    else:
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel="x", ylabel="y")


def _timeline(axes: Axes, instance: Routing, days: Sequence[Day]) -> None:
    for row, day in enumerate(days):
        _one_day(axes, instance, row, day)
    canvas.label_rows(axes, [f"{day.number}: {instance.technicians[day.kind]}" for day in days])
    first = instance.dawn + min((day.stops[0].end for day in days), default=0)
    span = max(instance.dawn + max((day.stops[-1].arrival for day in days), default=0) - first, 1e-9 * abs(first), 1e-9)
    axes.set(xlabel="time", ylabel="route", xlim=(first - 0.03 * span, first + 1.04 * span))
    if instance.has_clock_times:
        axes.xaxis.set_major_locator(MultipleLocator(next((tick for tick in TICKS if span <= 11 * tick), span // 8)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: cells.clock_text(minutes)))
        axes.grid(axis="x", color="0.93")
        axes.set_axisbelow(True)


def _one_day(axes: Axes, instance: Routing, row: int, day: Day) -> None:
    nodes = [stop.site for stop in day.stops[1:-1]]
    arrival, start = instance.dawn + np.array([(stop.arrival, stop.start) for stop in day.stops]).T
    axes.hlines(row, start[0], arrival[-1], color="0.5", linewidth=0.8, zorder=0.8)
    axes.broken_barh(list(zip(arrival, start - arrival, strict=True)), (row - 0.08, 0.16), color=canvas.FAINT)
    # A dark edge keeps tasks apart that follow without a gap, and shows those that take no time.
    services = list(zip(start[1:-1], instance.duration[nodes], strict=True))
    axes.broken_barh(services, (row - 0.14, 0.28), facecolor=day.colour, edgecolor="0.1", linewidth=0.7)
    # Windows and names overlap, so they take turns at several heights.
    heights = row + 0.19 + 0.045 * (np.arange(len(nodes)) % 6)
    axes.hlines(heights, instance.open[nodes], instance.close[nodes], color="0.3", linewidth=0.5)
    axes.plot([instance.open[nodes], instance.close[nodes]], [heights, heights], "|", color="0.3", markersize=2)
    if len(instance.tasks) <= MOST_NAMED:
        for place, node in enumerate(nodes):
            name, lift = canvas.short(instance.tasks[node - 1], 14), 2 + 8 * (place % 2)
            axes.annotate(
                name, (start[place + 1], row - 0.14), xytext=(0, lift), textcoords="offset points", fontsize=7
            )
