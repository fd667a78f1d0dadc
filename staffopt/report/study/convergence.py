"""Convergence curves: each run's gap against time, above the optimum or the bound."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator

from staffopt.report.plots import canvas, labels
from staffopt.report.study.figures import SHORTEST_SECONDS, add_legend, set_seconds_axis
from staffopt.running.result import Result, sign_of
from staffopt.running.solving import merit
from staffopt.validation.study.tables import Study

Style = Mapping[str, Any]

MOST_RUNS = 10  # The most thin lines for one method on one instance.
# Where gaps exceed the first percentage, the axis is logarithmic above the second.
WIDEST_LINEAR_AXIS = 20.0
LINEAR_UP_TO = 1.0

_ORDINARY_RUN: Style = {"linewidth": 0.7, "alpha": 0.35}
_MEDIAN_RUN: Style = {"linewidth": 1.8, "alpha": 1}
# A curve's last point only extends it to the edge, so the dot is on the point before.
_FINAL_DOT: Style = {"marker": "o", "markersize": 4, "markevery": [-2]}
_BOUND_STYLES: Mapping[str, Style] = {
    "optimum": {"color": "black", "linewidth": 1},
    "bound": {"color": "black", "linewidth": 1, "linestyle": "--"},
}


def convergence(study: Study, instances: Sequence[str]) -> Figure:
    """Draw a panel for each of the named instances."""
    columns = 2 if len(instances) == 4 else min(3, len(instances))
    rows = math.ceil(len(instances) / columns)
    with canvas.drawing(max(7, 3.6 * columns), 0.7 + 2.9 * rows) as figure:
        titles = labels.tags(figure, instances, 36)
        for index, instance in enumerate(instances):
            axes = figure.add_subplot(rows, columns, index + 1, title=titles[index])
            _draw_panel(axes, study, instance)

        references = [study.gaps[instance].reference for instance in instances]
        bound_labels = [_bound_label(r) for r in references if r.bound is not None]
        handles = [
            Line2D([], [], label=label, **_BOUND_STYLES[label])
            for label in dict.fromkeys(bound_labels)
        ]
        add_legend(figure, study, handles)
    return figure


def _bound_label(reference: Result) -> str:
    return "optimum" if reference.bound == reference.objective else "bound"


def _draw_panel(axes: Axes, study: Study, instance: str) -> None:
    """Draw some runs of each method in thin lines, and its median run in bold."""
    reference = study.gaps[instance].reference
    runs_by_method = [_valid_runs(study, instance, method) for method in study.methods]
    first, last = _time_limits([run for runs in runs_by_method for run in runs])

    for index, runs in enumerate(runs_by_method):
        colour = {"color": canvas.colour(index, len(runs_by_method))}
        stride = len(runs) // MOST_RUNS + 1
        for run in runs[::stride]:
            _draw_run(axes, run, reference, last, {**colour, **_ORDINARY_RUN})
        if runs:
            median = runs[len(runs) // 2]
            style = {**colour, **_MEDIAN_RUN}
            _draw_run(axes, median, reference, last, style, has_dot=True)

    if reference.bound is not None:
        bound_style = _BOUND_STYLES[_bound_label(reference)]
        axes.axhline(_gap(reference.bound, reference), zorder=1.5, **bound_style)
    axes.set_xlim(first, last)
    if reference.objective:
        axes.set_ylabel("gap to the best known, %")
    else:
        axes.set_ylabel("distance from the best known")
    set_seconds_axis(axes)
    _scale_gap_axis(axes)


def _valid_runs(study: Study, instance: str, method: str) -> list[Result]:
    """Return a method's runs that found a valid solution, with the best first."""
    entries = study.cells[instance, method]
    results = [entry.result for entry in entries if entry.result and entry.feasible]
    return sorted(results, key=merit)


def _is_timed(run: Result) -> bool:
    """Return whether a method ran. A solution from a file has no seed and no time."""
    return run.seed is not None


def _time_limits(runs: Sequence[Result]) -> tuple[float, float]:
    """Return the ends of a time axis that has some room around every improvement."""
    times = [
        max(point.seconds, SHORTEST_SECONDS)
        for run in filter(_is_timed, runs)
        for point in run.trace
    ]
    return min(times, default=0.1) / 2, max(times, default=1) * 2


def _draw_run(
    axes: Axes,
    run: Result,
    reference: Result,
    until: float,
    style: Style,
    has_dot: bool = False,
) -> None:
    """Draw a run's best gap so far, or a dotted level for a solution from a file."""
    seconds = []
    gaps = []
    for point in run.trace:
        if point.objective is not None:
            seconds.append(max(point.seconds, SHORTEST_SECONDS))
            gaps.append(_gap(point.objective, reference))

    if _is_timed(run):
        dot = _FINAL_DOT if has_dot else {}
        axes.step([*seconds, until], [*gaps, gaps[-1]], where="post", **style, **dot)
    else:
        axes.axhline(gaps[-1], linestyle=":", **style)


def _gap(objective: float, reference: Result) -> float:
    """Return the gap in percent, or the plain excess where the best known is zero."""
    best = reference.objective or 0.0
    excess = sign_of(reference.instance) * (objective - best)
    if best == 0:
        return excess
    return excess * (100 / abs(best))


def _scale_gap_axis(axes: Axes) -> None:
    """Fit the vertical axis to the lines, and make it logarithmic if the gaps are wide.

    A first solution can be so poor that all later ones look alike on a linear axis.
    """
    gaps = [gap for line in axes.lines for gap in np.asarray(line.get_ydata())]
    low = min([0, *gaps])
    high = max([*gaps, 0]) or 1
    if high <= WIDEST_LINEAR_AXIS:
        margin = 0.06 * (high - low)
        axes.set_ylim(low - margin, high + margin)
        return

    axes.set_yscale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    positive_ticks = [digit * 10**power for power in range(13) for digit in (1, 3)]
    negative_ticks = [-tick for tick in positive_ticks]
    axes.yaxis.set_major_locator(FixedLocator([0, *negative_ticks, *positive_ticks]))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_ylim(1.3 * low - 0.25, 1.3 * high)
