"""The functions that draw each problem.

The catalog may not import the report, so this part of a problem is listed here. Each
function takes an instance of its own problem's type.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from staffopt.catalog import built_in, problem_of
from staffopt.core.errors import InputError
from staffopt.core.user_files.calling import user_code
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.report.plots import assignment, ordered, rotation, slots, teams, workforce
from staffopt.report.plots.routing import relaxation as routing_relaxation
from staffopt.report.plots.routing import solution as routing_solution
from staffopt.report.plots.variable_grid import Variables, draw_variable_grid

Drawer = Callable[[Figure, Any, Solution], None]

SOLUTION_DRAWERS: dict[str, Drawer] = {
    built_in.TEAMS.name: teams.draw,
    built_in.ASSIGNMENT.name: assignment.draw,
    built_in.ROTATION.name: rotation.draw,
    built_in.WORKFORCE.name: workforce.draw,
    built_in.ORDERED.name: ordered.draw,
    built_in.SLOTS.name: slots.draw,
    built_in.ROUTING.name: routing_solution.draw,
}

# These draw the variables x of our own models in an LP relaxation. A function returns
# False where a bar chart would serve better, and other problems always get a bar chart.
RELAXATION_DRAWERS: dict[str, Callable[[Axes, Any, Variables], bool]] = {
    built_in.ASSIGNMENT.name: draw_variable_grid,
    built_in.ROTATION.name: draw_variable_grid,
    built_in.WORKFORCE.name: draw_variable_grid,
    built_in.SLOTS.name: draw_variable_grid,
    built_in.ROUTING.name: routing_relaxation.draw_arcs,
}


def solution_drawer(instance: Instance) -> Drawer:
    """Return what draws an instance's solutions, or raise an `InputError`."""
    problem = problem_of(instance)
    if problem.draw:
        return partial(_draw_with, problem.draw)
    if problem.base == built_in.ROUTING.name:
        return routing_solution.draw_map
    if problem.base_name not in SOLUTION_DRAWERS:
        raise InputError(
            f"{instance.problem} has no picture; for one, give its definition a "
            "function draw(instance, solution, axes)"
        )
    return SOLUTION_DRAWERS[problem.base_name]


def _draw_with(
    function: Callable[..., object],
    figure: Figure,
    instance: Instance,
    solution: Solution,
) -> None:
    axes = figure.add_subplot()
    with user_code(f"draw of {instance.problem}"):
        function(instance, solution, axes)
