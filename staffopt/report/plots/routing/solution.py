"""The picture of a routing solution: a map beside the timelines, above a legend."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from staffopt.core.errors import InputError, listed
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas, labels
from staffopt.report.plots.routing import maps, timelines
from staffopt.report.plots.routing.routes import Route, routes_of, terminals

MOST_NAMED_SITES = 120
SHORTEST_TAG = 4  # In characters, like the next two.
LONGEST_TAG = 20
ROOM_FOR_ALL_TAGS = 200


def draw(figure: Figure, instance: Routing, solution: Solution) -> None:
    """Draw each route's timeline, and a map if the instance has coordinates."""
    routes = routes_of(instance, solution)
    unserved = _unserved_sites(instance, solution)

    has_map = instance.geography.has_coordinates
    height = max(5.5, canvas.height_for(len(routes)))
    figure.set_size_inches(13 if has_map else 9, height)
    panels = figure.subplots(1, 2 if has_map else 1, squeeze=False)[0]

    site_tags = _site_tags(figure, instance, routes)
    type_tags = _type_tags(figure, instance, routes)
    timelines.draw_timelines(panels[-1], instance, routes, site_tags, type_tags)
    handles = [*_type_handles(type_tags), *timelines.legend_handles()]
    if has_map:
        maps.draw_routes(panels[0], instance, routes, unserved, site_tags)
        if len(unserved):
            handles.append(Line2D([], [], label="left out", **maps.UNSERVED_STYLE))
    elif len(unserved):
        _name_unserved_in_title(panels[0], instance, unserved, site_tags)
    _add_legend(figure, handles)


def draw_map(figure: Figure, instance: Routing, solution: Solution) -> None:
    """Draw the routes without their times, which a variant's rules may move."""
    if not instance.geography.has_coordinates:
        raise InputError(
            f"{instance.name}: there are no coordinates for a map, and the times of "
            f"{instance.problem} are not known; for a picture, give its definition a "
            "function draw(instance, solution, axes)"
        )
    routes = routes_of(instance, solution)
    unserved = _unserved_sites(instance, solution)
    figure.set_size_inches(8, 7)
    site_tags = _site_tags(figure, instance, routes)
    maps.draw_routes(figure.add_subplot(), instance, routes, unserved, site_tags)
    handles = _type_handles(_type_tags(figure, instance, routes))
    if len(unserved):
        handles.append(Line2D([], [], label="left out", **maps.UNSERVED_STYLE))
    if handles:
        _add_legend(figure, handles)


def _unserved_sites(instance: Routing, solution: Solution) -> Ints:
    # Site 0 is the depot, so a task's site is its index plus one.
    return np.setdiff1d(np.arange(len(instance.tasks)), solution.column("task")) + 1


def _site_tags(
    figure: Figure, instance: Routing, routes: Sequence[Route]
) -> dict[int, str]:
    """Return the tag of each site that is named, which both panels share.

    The more tasks there are, the less room each task's name has.
    """
    task_count = len(instance.tasks)
    room_per_task = ROOM_FOR_ALL_TAGS // max(task_count, 1)
    longest_task_tag = min(LONGEST_TAG, max(SHORTEST_TAG, room_per_task))

    tags: dict[int, str] = {}
    for sites, longest in (
        (range(1, task_count + 1), longest_task_tag),
        (terminals(instance, routes), LONGEST_TAG),
    ):
        if len(sites) <= MOST_NAMED_SITES:
            names = [instance.geography.names[site] for site in sites]
            tags.update(zip(sites, labels.tags(figure, names, longest), strict=True))
    return tags


def _type_tags(
    figure: Figure, instance: Routing, routes: Sequence[Route]
) -> dict[int, str]:
    """Return the tag of each technician type that has a route, in the types' order."""
    types = sorted({route.type_index for route in routes})
    names = [instance.technicians[type_index] for type_index in types]
    return dict(zip(types, labels.tags(figure, names, 28), strict=True))


def _type_handles(type_tags: Mapping[int, str]) -> list[Artist]:
    """Return the legend's entries for the types, if colours stand for types."""
    if len(type_tags) <= 1:
        return []
    return [
        Patch(color=canvas.colour(position, len(type_tags)), label=tag)
        for position, tag in enumerate(type_tags.values())
    ]


def _name_unserved_in_title(
    axes: Axes, instance: Routing, unserved: Ints, site_tags: Mapping[int, str]
) -> None:
    names = [
        site_tags.get(site) or labels.short(instance.tasks[site - 1], 30)
        for site in unserved.tolist()
    ]
    title = textwrap.fill(f"left out: {listed(names, most=30)}", 110)
    axes.set_title(title, fontsize=9)


def _add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """Add the legend, in as many columns as fit across the figure."""
    longest_label = max(len(str(handle.get_label())) for handle in handles)
    column_width = 0.7 + 0.075 * longest_label
    columns = min(int(figure.get_figwidth() / column_width), len(handles))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)
