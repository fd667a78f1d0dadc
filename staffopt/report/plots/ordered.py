"""Preferred against assigned times, in the required order."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.ordered import Ordered
from staffopt.instances.solution import Solution
from staffopt.report.plots.schedules import draw_times


def draw(figure: Figure, instance: Ordered, solution: Solution) -> None:
    draw_times(
        figure,
        instance,
        solution,
        np.arange(len(instance.time)),
        "employees in the required order",
    )
