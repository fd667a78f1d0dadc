"""Each method's gap against time, above the line of the optimum or the bound."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator

from staffopt.report.plots import canvas, labels
from staffopt.report.study.figures import SHORTEST, legend, seconds_axis
from staffopt.running.result import Result, sign_of
from staffopt.running.solving import merit
from staffopt.validation.study.tables import Study

MOST_RUNS = 10  # drawn of a method on an instance
LINEAR_UP_TO, WIDE = (
    1.0,
    20.0,
)  # percent: where gaps span more than the second, they are logarithmic above the first
OPTIMUM, BOUND = (
    {"color": "black", "linewidth": 1},
    {"color": "black", "linewidth": 1, "linestyle": "--"},
)


def convergence(study: Study, names: Sequence[str]) -> Figure:
    columns = 2 if len(names) == 4 else min(3, len(names))
    rows = -(-len(names) // columns)
    with canvas.drawing(max(7, 3.6 * columns), 0.7 + 2.9 * rows) as figure:
        for place, (name, title) in enumerate(
            zip(names, labels.tags(figure, names, 36), strict=True), start=1
        ):
            _panel(figure.add_subplot(rows, columns, place, title=title), study, name)
        references = [study.gaps[name].reference for name in names]
        styles = dict(
            _floor(reference) for reference in references if reference.bound is not None
        )
        legend(
            figure,
            study,
            *(Line2D([], [], label=label, **style) for label, style in styles.items()),
        )
    return figure


def _floor(reference: Result) -> tuple[str, dict]:
    return (
        ("optimum", OPTIMUM)
        if reference.bound == reference.objective
        else ("bound", BOUND)
    )


def _panel(axes: Axes, study: Study, name: str) -> None:
    reference = study.gaps[name].reference
    best = reference.objective or 0.0

    def gap(objective: float) -> float:
        return (
            sign_of(reference.instance)
            * (objective - best)
            * (100 / abs(best) if best else 1)
        )

    runs = [
        sorted(
            (
                entry.result
                for entry in study.cells[name, method]
                if entry.result and entry.feasible
            ),
            key=merit,
        )
        for method in study.methods
    ]
    times = [
        max(point.seconds, SHORTEST)
        for its in runs
        for run in its
        if run.seed is not None
        for point in run.trace
    ]
    first, last = min(times, default=0.1) / 2, max(times, default=1) * 2
    for index, its in enumerate(runs):
        colour, median = canvas.colour(index, len(runs)), its[len(its) // 2 :][:1]
        for run, is_median in [
            *((run, False) for run in its[:: len(its) // MOST_RUNS + 1]),
            *((r, True) for r in median),
        ]:
            style: dict[str, Any] = {
                "color": colour,
                "linewidth": 1.8 if is_median else 0.7,
                "alpha": 1 if is_median else 0.35,
            }
            points = [
                (max(p.seconds, SHORTEST), gap(p.objective))
                for p in run.trace
                if p.objective is not None
            ]
            if run.seed is None:  # a solution from a file has no time
                axes.axhline(points[-1][1], linestyle=":", **style)
                continue
            seconds, gaps = zip(*points, (last, points[-1][1]), strict=True)
            axes.step(
                seconds,
                gaps,
                where="post",
                marker="o" * is_median,
                markersize=4,
                markevery=[-2],
                **style,
            )
    if reference.bound is not None:
        axes.axhline(gap(reference.bound), zorder=1.5, **_floor(reference)[1])
    axes.set(
        xlim=(first, last),
        ylabel="gap to the best known, %" if best else "distance from the best known",
    )
    seconds_axis(axes)
    _gap_axis(
        axes, [value for line in axes.lines for value in np.asarray(line.get_ydata())]
    )


def _gap_axis(axes: Axes, gaps: Sequence[float]) -> None:
    """A first solution can be so poor that on a linear axis all later ones would look alike."""
    low, high = min([0, *gaps]), max([*gaps, 0]) or 1
    if high <= WIDE:
        axes.set_ylim(low - 0.06 * (high - low), high + 0.06 * (high - low))
        return
    axes.set_yscale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    ticks = [
        sign * digit * 10**power
        for sign in (-1, 1)
        for power in range(13)
        for digit in (1, 3)
    ]
    axes.yaxis.set_major_locator(FixedLocator([0, *ticks]))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_ylim(1.3 * low - 0.25, 1.3 * high)
