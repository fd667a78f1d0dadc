"""Conversion between the slots models' variables and a solution."""

from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values


def decode(instance: Slots, values: Values) -> Solution:
    """Return the solution that the non-zero values of the variables stand for."""
    attends = dict(values["x"].keys())
    # A schedule shows only the activities that someone attends. So an empty activity
    # gets an employee who prefers its time, which costs nothing.
    while empty := values["y"].keys() - attends.values():
        moment = min(empty)
        employee = instance.moment_of.tolist().index(moment)
        attends[employee] = moment
    employees = sorted(attends)
    times = instance.moments[[attends[employee] for employee in employees]]
    return Solution(instance, employee=employees, time=times)


def encode(instance: Slots, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    moments = instance.moments.searchsorted(solution.column("time")).tolist()
    pairs = zip(solution.column("employee").tolist(), moments, strict=True)
    return {"x": dict.fromkeys(pairs, 1.0), "y": dict.fromkeys(moments, 1.0)}
