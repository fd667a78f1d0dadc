"""The picture of a schedule with a limited number of time slots."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.report.plots.schedules import draw_times


def draw(figure: Figure, instance: Slots, solution: Solution) -> None:
    """Draw the preferred and the assigned times, in order of preferred time."""
    order = np.argsort(instance.time)
    label = "employees in order of preferred time"
    draw_times(figure, instance, solution, order, label)
