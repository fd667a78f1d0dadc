"""The cost matrix, with the chosen pairs."""

from matplotlib.figure import Figure

from staffopt.instances.assignment import Assignment
from staffopt.instances.solution import Solution
from staffopt.report.plots.pairings import draw_grid


def draw(figure: Figure, instance: Assignment, solution: Solution) -> None:
    draw_grid(figure, instance, solution, instance.pair_cost, "cost")
