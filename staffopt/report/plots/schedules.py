"""Employees' preferred and assigned times, for the problems `ordered` and `slots`."""

import math

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.employees import Employees
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

MOST_POINTS = 3000  # Among more employees, only every so many are drawn.
MOST_CONNECTED = 300  # The most employees whose two times are joined by a line.
MOST_AT_FULL_SIZE = 100  # Among more points, the markers shrink.


def draw_times(
    figure: Figure, instance: Employees, solution: Solution, order: Ints, label: str
) -> None:
    """Draw the employees in `order` along an axis that is called `label`."""
    assigned_time = np.empty(len(order))
    assigned_time[solution.column("employee")] = solution.column("time")

    stride = max(1, math.ceil(len(order) / MOST_POINTS))
    positions = np.arange(0, len(order), stride)
    shown = order[positions]
    preferred = instance.time[shown]
    assigned = assigned_time[shown]

    axes = figure.subplots()
    if len(order) <= MOST_CONNECTED:
        axes.vlines(positions, preferred, assigned, color="0.75", linewidth=0.8)
    axes.scatter(
        positions,
        preferred,
        _marker_areas(instance, shown),
        canvas.ORANGE,
        zorder=2,
        label="preferred (area: weight)",
    )
    axes.step(
        positions, assigned, where="mid", color=canvas.BLUE, zorder=3, label="assigned"
    )

    if len(order) <= canvas.MOST_LABELS:
        names = [instance.employees[employee] for employee in order]
        width = max(9, 1 + canvas.LABEL_PITCH * len(names))
        figure.set_size_inches(width, 4.7 + canvas.room_for(names))
        canvas.label_columns(axes, names)
    if stride > 1:
        label += f" (one in {stride} shown)"
    axes.set(xlabel=label, ylabel="time")
    figure.legend(loc="outside lower center", ncols=2)


def _marker_areas(instance: Employees, shown: Ints) -> Floats:
    """Return an area for each shown employee, which grows with the weight."""
    heaviest = instance.weight.max(initial=0) or 1
    areas = 4 + 50 * instance.weight[shown] / heaviest
    return areas * min(1, MOST_AT_FULL_SIZE / max(len(shown), 1))
