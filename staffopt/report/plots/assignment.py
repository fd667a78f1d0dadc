"""The picture of an assignment."""

from matplotlib.figure import Figure

from staffopt.instances.assignment import Assignment
from staffopt.instances.solution import Solution
from staffopt.report.plots.pairings import draw_grid


def draw(figure: Figure, instance: Assignment, solution: Solution) -> None:
    """Draw the cost matrix, with a ring around each chosen pair."""
    draw_grid(figure, instance, solution, instance.pair_cost, "cost")
