"""Conversion between the ordered models' variables and a solution."""

import math

import numpy as np

from staffopt.instances.ordered import Ordered
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.solution import Solution
from staffopt.models.variables import Assumption, Values

ASSUMPTIONS = [
    Assumption(
        "every time lies between the earliest and the latest preferred one",
        ("t", "late", "early"),
    )
]

# The solver's absolute tolerances suit times that span from 1 up to 2 to this power.
MAX_SPAN_EXPONENT = 30

# A value this near to a preferred time is taken for that time.
ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-14  # a share of the span


def rescaled(instance: Ordered) -> tuple[Floats, float]:
    """Return the preferred times as the model states them, and their unit.

    They start at zero, and the unit is a power of two that suits the solver.
    """
    times = instance.time - instance.time.min(initial=np.inf)
    span = times.max(initial=0)
    if span == 0 or 1 <= span <= 2**MAX_SPAN_EXPONENT:
        unit = 1.0
    else:
        unit = 2.0 ** (math.ceil(math.log2(span)) - MAX_SPAN_EXPONENT)
    return times / unit, unit


def max_deviation(times: Floats) -> float:
    """Return more than anyone is ever late or early.

    A certificate needs a finite bound on every variable.
    """
    return 2 * float(times.max(initial=0))


def decode(instance: Ordered, values: Values) -> Solution:
    """Return the schedule that the non-zero values of the variables stand for.

    At a vertex of the LP, every time is someone's preferred time. Snapping to that time
    undoes the rescaling without any rounding.
    """
    times, unit = rescaled(instance)
    if not len(times):
        return instance.solution_of(times)
    found = np.array([values["t"].get(i, 0.0) for i in range(len(times))])
    moments, preferred_by = np.unique(times, return_index=True)
    midpoints = (moments[1:] + moments[:-1]) / 2
    nearest = np.searchsorted(midpoints, found)
    tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * moments[-1]
    is_near = np.abs(moments[nearest] - found) <= tolerance

    snapped = instance.time[preferred_by[nearest]]
    scaled_back = instance.time.min() + unit * found
    return instance.solution_of(np.where(is_near, snapped, scaled_back))


def encode(instance: Ordered, solution: Solution) -> Values:
    """Return the values of the variables that stand for a solution."""
    preferred, unit = rescaled(instance)
    employees = solution.column("employee")
    given = (solution.column("time") - instance.time.min(initial=np.inf)) / unit
    return values_of(employees, given, preferred)


def values_of(employees: Ints, given: Floats, preferred: Floats) -> Values:
    """Return the variables' values if these employees are given these times."""
    late = given - preferred[employees]
    amounts = {"t": given, "late": late.clip(min=0), "early": (-late).clip(min=0)}
    return {
        name: dict(zip(employees.tolist(), amount.tolist(), strict=True))
        for name, amount in amounts.items()
    }
