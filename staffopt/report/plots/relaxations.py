"""LP relaxations, each with its fractional solution beside its dual prices.

A relaxation is the dict that `teaching.inside.relaxation` returns.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from staffopt.instances.base import Instance
from staffopt.report.cells import Rows, number
from staffopt.report.plots import canvas, labels
from staffopt.report.plots.drawers import RELAXATION_DRAWERS

Relaxation = Mapping[str, Any]

MOST_BARS = 30
FEWEST_ROWS = 8  # With fewer rows in a chart, each bar would be very thick.


def plot_relaxations(
    instance: Instance, relaxations: Sequence[Relaxation], path: Path
) -> Figure:
    """Draw the relaxations one below the other, and save the picture."""
    with canvas.drawing(13, 6.5 * len(relaxations)) as figure:
        parts = figure.subfigures(len(relaxations), squeeze=False)[:, 0]
        for part, relaxation in zip(parts, relaxations, strict=True):
            _draw_relaxation(part, instance, relaxation)
    canvas.save(figure, path)
    return figure


def _draw_relaxation(
    part: SubFigure, instance: Instance, relaxation: Relaxation
) -> None:
    name = labels.short(instance.name, 50)
    method = labels.short(relaxation["method"], 60)
    if relaxation["lp_bound"] is None:
        part.suptitle(f"{name}, {method}: {relaxation['status']}")
        part.text(0.5, 0.5, "There are no values and no prices to draw.", ha="center")
        return

    part.suptitle(f"{name}, {method}: LP bound {number(relaxation['lp_bound'])}")
    left, right = part.subplots(1, 2, width_ratios=(3, 2))
    if not _draw_in_problems_own_way(left, instance, relaxation):
        _draw_values(left, relaxation["variables"])
    _draw_prices(right, relaxation["prices"])


def _draw_in_problems_own_way(
    axes: Axes, instance: Instance, relaxation: Relaxation
) -> bool:
    """Draw the variables x as a grid or a map. Return whether that was possible.

    Only in our own models is it known what the indices of x mean.
    """
    draw = RELAXATION_DRAWERS.get(instance.problem)
    variables = [each for each in relaxation["variables"] if each["family"] == "x"]
    if draw is None or not relaxation["is_ours"] or not variables:
        return False
    return draw(axes, instance, variables)


def _draw_values(axes: Axes, variables: Rows) -> None:
    """Draw a bar for each variable, with the fractional variables first."""
    # Hours or times would dwarf the fractions, so families without any are left out.
    families = {each["family"] for each in variables if each["fractional"]}
    if families:
        variables = [each for each in variables if each["family"] in families]
    ranked = sorted(variables, key=lambda each: not each["fractional"])
    _draw_bars(axes, ranked, "value", "values; red are fractional")


def _draw_prices(axes: Axes, prices: Rows) -> None:
    """Draw a bar for each dual price, with the largest first.

    A row whose right-hand side is zero adds nothing to the bound, and so comes last.
    """
    ranked = sorted(prices, key=lambda each: (not each["side"], -abs(each["price"])))
    _draw_bars(axes, ranked, "price", "dual prices")


def _draw_bars(axes: Axes, entries: Rows, key: str, title: str) -> None:
    shown = entries[:MOST_BARS]
    rows = range(len(shown))
    values = [each[key] for each in shown]
    colours = [canvas.RED if each.get("fractional") else canvas.BLUE for each in shown]
    bars = axes.barh(rows, values, color=colours)
    axes.bar_label(bars, [f"{value:.4g}" for value in values], padding=2, fontsize=7)

    names = [each["name"] for each in shown]
    axes.set_yticks(rows, labels.tags(axes, names, 44), fontsize=8)
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.set_ylim(max(len(shown), FEWEST_ROWS) - 0.4, -0.6)
    if len(shown) < len(entries):
        title += f": the first {len(shown)} of {len(entries):,}"
    axes.set_title(title)
