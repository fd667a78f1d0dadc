"""Preferred against assigned times, in order of preferred time."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.report.plots.schedules import draw_times


def draw(figure: Figure, instance: Slots, solution: Solution) -> None:
    draw_times(
        figure,
        instance,
        solution,
        np.argsort(instance.time),
        "employees in order of preferred time",
    )
