"""A map of the routes by technician type, and each route's day."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from staffopt.checkers.routing.checker import timetable
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

Routes = Mapping[int, tuple[int, list[int]]]
MOST_NAMED = 30


def draw(figure: Figure, instance: Routing, solution: Solution) -> None:
    routes = instance.routes_in(solution)
    kinds = sorted({kind for kind, _ in routes.values()})
    # With one type, colour is free to tell the routes apart.
    colours = {
        number: canvas.colour(kinds.index(kind), len(kinds)) if len(kinds) > 1 else canvas.colour(place)
        for place, (number, (kind, _)) in enumerate(routes.items())
    }
    has_map = not np.isnan(instance.x + instance.y).any()
    figure.set_size_inches(13 if has_map else 9, max(5.5, canvas.height_for(len(routes))))
    panels = figure.subplots(1, 1 + has_map, squeeze=False)[0]
    if has_map:
        _map(panels[0], instance, routes, colours)
    _timeline(panels[-1], instance, routes, colours)
    key = [
        Patch(color=canvas.colour(place, len(kinds)), label=canvas.short(instance.technicians[kind]))
        for place, kind in enumerate(kinds if len(kinds) > 1 else [])
    ]
    marks = [
        Line2D([], [], color="0.5", linewidth=1, label="travel"),
        Patch(facecolor=canvas.FAINT, label="waiting"),
        Patch(facecolor="0.4", label="service"),
        Line2D([], [], color="0.3", linewidth=0.6, marker="|", label="window"),
    ]
    figure.legend(handles=[*key, *marks], loc="outside lower center", ncols=min(11, len(key) + 4))


def _map(axes: Axes, instance: Routing, routes: Routes, colours: Mapping[int, Any]) -> None:
    x, y = instance.x, instance.y
    for number, (_, nodes) in routes.items():
        axes.plot(x[[0, *nodes, 0]], y[[0, *nodes, 0]], color=colours[number], linewidth=0.6, linestyle=":")
        axes.plot(x[nodes], y[nodes], color=colours[number], linewidth=1.2, marker="o", markersize=3.5)
    if len(instance.tasks) <= MOST_NAMED:
        for node, name in enumerate(instance.tasks, start=1):
            axes.annotate(
                canvas.short(name, 12), (x[node], y[node]), xytext=(4, 3), textcoords="offset points", fontsize=8
            )
    axes.plot(x[0], y[0], "ks", markersize=7)
    axes.set_aspect("equal", "datalim")
    axes.set(xlabel="x", ylabel="y")


def _timeline(axes: Axes, instance: Routing, routes: Routes, colours: Mapping[int, Any]) -> None:
    opening, end = instance.open[0], instance.open[0] + 1e-9
    for row, (number, (_, nodes)) in enumerate(routes.items()):
        arrival, start = np.array([times for _, *times in timetable(instance, nodes)]).T + opening
        end = max(end, arrival[-1])
        axes.hlines(row, opening, arrival[-1], color="0.5", linewidth=0.8, zorder=0)
        axes.broken_barh(list(zip(arrival, start - arrival, strict=True)), (row - 0.1, 0.2), color=canvas.FAINT)
        services = list(zip(start[:-1], instance.duration[nodes], strict=True))
        axes.broken_barh(services, (row - 0.17, 0.34), facecolor=colours[number], edgecolor="white", linewidth=0.4)
        axes.vlines(start[:-1], row - 0.17, row + 0.17, color=colours[number], linewidth=0.8)
        # Windows overlap, so they take turns at three heights.
        heights = row + 0.26 + 0.1 * (np.arange(len(nodes)) % 3)
        axes.hlines(heights, instance.open[nodes], instance.close[nodes], color="0.3", linewidth=0.5)
        axes.plot([instance.open[nodes], instance.close[nodes]], [heights, heights], "|", color="0.3", markersize=2)
        if len(instance.tasks) <= MOST_NAMED:
            for node, at in zip(nodes, start, strict=False):
                axes.text(at, row - 0.2, canvas.short(instance.tasks[node - 1], 10), fontsize=7)
    canvas.label_rows(axes, [f"{number}: {instance.technicians[kind]}" for number, (kind, _) in routes.items()])
    axes.set(xlabel="time", ylabel="route", xlim=(opening, opening + 1.04 * (end - opening)))
