"""An LP relaxation: its fractional solution, beside its dual prices."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt import catalog
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.report.cells import number
from staffopt.report.plots import canvas, labels

MOST_BARS = 30
WHOLE, FRACTIONAL = canvas.COLOURS[0], canvas.COLOURS[3]

Entries = Sequence[dict[str, Any]]


def plot_relaxations(instance: Instance, relaxations: Entries, path: Path) -> Figure:
    with canvas.drawing(13, 6.5 * len(relaxations)) as figure:
        for part, found in zip(
            figure.subfigures(len(relaxations), squeeze=False)[:, 0],
            relaxations,
            strict=True,
        ):
            outcome = (
                found["status"]
                if found["lp_bound"] is None
                else f"LP bound {number(found['lp_bound'])}"
            )
            part.suptitle(
                f"{labels.short(instance.name, 50)}, {labels.short(found['method'], 60)}: {outcome}"
            )
            if found["lp_bound"] is None:
                part.text(
                    0.5, 0.5, "There are no values and no prices to draw.", ha="center"
                )
                continue
            left, right = part.subplots(1, 2, width_ratios=(3, 2))
            chosen = [each for each in found["variables"] if each["family"] == "x"]
            draw = (
                DRAWERS.get(instance.problem) if found["is_ours"] and chosen else None
            )
            if not (draw and draw(left, instance, chosen)):
                # Hours or times would dwarf the fractions, so only families that have some are shown.
                families = {
                    each["family"] for each in found["variables"] if each["fractional"]
                }
                shown = [
                    each
                    for each in found["variables"]
                    if each["family"] in families or not families
                ]
                ranked = sorted(shown, key=lambda each: not each["fractional"])
                _bars(left, ranked, "value", "values; red are fractional")
            # First come those that make up the bound. A row with a side of zero only hands prices on.
            prices = sorted(
                found["prices"],
                key=lambda each: (not each["side"], -abs(each["price"])),
            )
            _bars(right, prices, "price", "dual prices")
    canvas.save(figure, path)
    return figure


def _bars(axes: Axes, entries: Entries, key: str, title: str) -> None:
    shown = entries[:MOST_BARS]
    colours = [FRACTIONAL if each.get("fractional") else WHOLE for each in shown]
    bars = axes.barh(range(len(shown)), [each[key] for each in shown], color=colours)
    axes.bar_label(bars, [f"{each[key]:.4g}" for each in shown], padding=2, fontsize=7)
    axes.set_yticks(
        range(len(shown)), _tags(axes, [each["name"] for each in shown], 44), fontsize=8
    )
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.set_ylim(max(len(shown), 8) - 0.4, -0.6)
    axes.set_title(
        f"{title}: the first {len(shown)} of {len(entries):,}"
        if len(entries) > len(shown)
        else title
    )


def _tags(axes: Any, names: Sequence[str], most: int) -> list[str]:
    return labels.tags(axes.get_figure(root=True), names, most)


def _by_pair(entries: Entries) -> dict[tuple[int, int], float]:
    """Summed over any further index, such as the technician."""
    totals: dict[tuple[int, int], float] = defaultdict(float)
    for each in entries:
        totals[each["index"][0], each["index"][1]] += each["value"]
    return totals


def _grid(axes: Axes, _: Instance, entries: Entries) -> bool:
    rows, columns = (
        dict(sorted({(e["index"][side], e["names"][side]) for e in entries}))
        for side in (0, 1)
    )
    if max(len(rows), len(columns)) > MOST_BARS:
        return False
    grid, places = (
        np.full((len(rows), len(columns)), np.nan),
        (list(rows), list(columns)),
    )
    for (i, j), value in _by_pair(entries).items():
        cell = places[0].index(i), places[1].index(j)
        grid[cell] = value
        style: dict[str, Any] = (
            {} if abs(value - 1) < 1e-6 else {"color": "#A33500", "weight": "bold"}
        )
        axes.text(
            *cell[::-1],
            f"{value:.2g}",
            ha="center",
            va="center",
            fontsize=8 if len(columns) < 18 else 5,
            **style,
        )
    axes.imshow(
        grid,
        cmap=canvas.pale_blues(),
        vmin=0,
        vmax=1,
        aspect="auto",
        interpolation="nearest",
    )
    canvas.label_rows(axes, list(rows.values()))
    canvas.label_columns(axes, list(columns.values()))
    axes.set_title("x; red are fractional")
    return True


def _arcs(axes: Axes, instance: Routing, entries: Entries) -> bool:
    geography, types = instance.geography, instance.types
    points = np.column_stack([geography.x, geography.y])
    if not geography.has_coordinates:
        return _grid(axes, instance, entries)
    between_sites = [
        {
            "index": (i or int(types.start[kind]), j or int(types.end[kind])),
            "value": each["value"],
        }
        for each in entries
        for i, j, kind, *_ in [each["index"]]
    ]
    arcs, is_small = _by_pair(between_sites), len(instance.tasks) <= MOST_BARS
    span = np.ptp(points[geography.sites], axis=0).max()
    for (i, j), value in arcs.items():
        is_whole = abs(value - 1) < 1e-6
        colour, bend = WHOLE if is_whole else FRACTIONAL, 0.12 * ((j, i) in arcs)
        arrow = {
            "arrowstyle": "-|>",
            "color": colour,
            "linewidth": 0.4 + 1.6 * value,
            "connectionstyle": f"arc3,rad={bend}",
        }
        axes.annotate("", points[j], points[i], arrowprops=arrow)
        way = points[j] - points[i]
        if is_small and not is_whole and np.hypot(*way) > 0.08 * span:
            middle = points[i] + 0.45 * way + bend / 2 * np.array([way[1], -way[0]])
            labels.pin(
                axes, middle, f"{value:.2g}", size=8, room=span
            )  # on the arc, unless that spot is taken
    tasks = np.arange(1, len(instance.tasks) + 1)
    places = sorted({site for arc in arcs for site in arc} - set(tasks.tolist()))
    axes.plot(*points[tasks].T, "o", color="0.25", markersize=4)
    axes.plot(*points[places].T, "ks", markersize=7)
    named = [*tasks, *places] if is_small else []
    for site, tag in zip(
        named, _tags(axes, [geography.names[site] for site in named], 20), strict=True
    ):
        labels.pin(axes, points[site], tag, size=9)
    axes.margins(0.08)
    latitude = geography.y[geography.sites].mean()
    axes.set_aspect(
        1 / max(np.cos(np.radians(latitude)), 0.05) if geography.in_degrees else 1,
        "datalim",
    )
    axes.set_title("arcs, summed over the technicians; red are fractional")
    return True


# How our models' x is best seen. A drawer answers False where bars would serve better, as they do for other problems.
DRAWERS: dict[str, Callable[[Axes, Any, Entries], bool]] = {
    catalog.ASSIGNMENT.name: _grid,
    catalog.ROTATION.name: _grid,
    catalog.WORKFORCE.name: _grid,
    catalog.SLOTS.name: _grid,
    catalog.ROUTING.name: _arcs,
}
