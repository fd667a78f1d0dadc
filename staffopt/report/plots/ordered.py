"""The picture of a schedule in a required order."""

import numpy as np
from matplotlib.figure import Figure

from staffopt.instances.ordered import Ordered
from staffopt.instances.solution import Solution
from staffopt.report.plots.schedules import draw_times


def draw(figure: Figure, instance: Ordered, solution: Solution) -> None:
    """Draw the preferred and the assigned times, in the required order."""
    order = np.arange(len(instance.time))
    draw_times(figure, instance, solution, order, "employees in the required order")
