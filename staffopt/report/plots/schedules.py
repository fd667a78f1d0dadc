"""Preferred against assigned times."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.employees import Employees
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution
from staffopt.report.plots import canvas

MOST_POINTS = 3000


def draw_times(
    figure: Figure, instance: Employees, solution: Solution, order: Ints, label: str
) -> None:
    assigned = np.empty(len(order))
    assigned[solution.column("employee")] = solution.column("time")
    stride = -(-max(len(order), 1) // MOST_POINTS)
    place, shown = np.arange(len(order))[::stride], order[::stride]
    axes = figure.subplots()
    if len(order) <= 300:
        axes.vlines(
            place, instance.time[shown], assigned[shown], color="0.75", linewidth=0.8
        )
    area = (
        4 + 50 * instance.weight[shown] / (instance.weight.max(initial=0) or 1)
    ) * min(1, 100 / max(len(shown), 1))
    axes.scatter(
        place,
        instance.time[shown],
        area,
        canvas.COLOURS[1],
        zorder=2,
        label="preferred (area: weight)",
    )
    axes.step(
        place,
        assigned[shown],
        where="mid",
        color=canvas.COLOURS[0],
        zorder=3,
        label="assigned",
    )
    if len(order) <= canvas.MOST_LABELS:
        names = [instance.employees[i] for i in order]
        figure.set_size_inches(
            max(9, 1 + 0.135 * len(names)), 4.7 + canvas.room_for(names)
        )
        canvas.label_columns(axes, names)
    axes.set(
        xlabel=f"{label} (one in {stride} shown)" if stride > 1 else label,
        ylabel="time",
    )
    figure.legend(loc="outside lower center", ncols=2)
