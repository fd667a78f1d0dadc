"""The model of ordered scheduling that a variant edits.

A variant's rules speak of the instance's own times, and may push an employee beyond
every preferred time. So the times are neither rescaled nor bounded here.
"""

import numpy as np
import pyomo.environ as pyo

from staffopt.instances.ordered import Ordered
from staffopt.instances.solution import Solution
from staffopt.models.ordered.variables import values_of
from staffopt.models.ordered.with_pyomo import schedule_model
from staffopt.models.variables import Values

DETERMINED = ("t", "late", "early")

# A solver may put two equal times out of order by this share of the largest time.
ROUNDING_ERROR = 1e-11


def model(instance: Ordered) -> pyo.ConcreteModel:
    """Return the paper's model, in the instance's own times and without bounds."""
    return schedule_model(instance, instance.time, instance.weight, is_bounded=False)


def size(instance: Ordered) -> int:
    """Return the number of the model's variables."""
    return 3 * len(instance.time)


def decode(instance: Ordered, values: Values) -> Solution:
    """Return the schedule that the non-zero values of the variables stand for."""
    times = np.array([values["t"].get(i, 0.0) for i in range(len(instance.time))])
    in_order = np.maximum.accumulate(times)
    is_rounding = in_order - times <= ROUNDING_ERROR * np.abs(times).max(initial=0)
    return instance.solution_of(np.where(is_rounding, in_order, times))


def encode(instance: Ordered, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    employees = solution.column("employee")
    return values_of(employees, solution.column("time"), instance.time)
