"""Between the models' variables and a solution."""

import math

import numpy as np

from staffopt.instances.ordered import Ordered
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models.variables import Assumption, Values

ASSUMPTIONS = [
    Assumption(
        "every time lies between the earliest and the latest preferred one",
        ("t", "late", "early"),
    )
]


def rescaled(instance: Ordered) -> tuple[Floats, float]:
    """The times from zero, in a unit that suits the solver's absolute tolerances; and that unit."""
    times = instance.time - instance.time.min(initial=np.inf)
    span = times.max(initial=0)
    unit = (
        1.0
        if span == 0 or 1 <= span <= 2**30
        else 2.0 ** (math.ceil(math.log2(span)) - 30)
    )
    return times / unit, unit


def farthest(times: Floats) -> float:
    """More than anyone is ever late or early. A certificate needs every variable bounded."""
    return 2 * float(times.max(initial=0))


def decode(instance: Ordered, values: Values) -> Solution:
    """At a vertex every time is someone's preferred one; snapping to it undoes the shift without rounding."""
    times, unit = rescaled(instance)
    if not len(times):
        return instance.solution_of(times)
    found = np.array([values["t"].get(i, 0.0) for i in range(len(times))])
    moments, holder = np.unique(times, return_index=True)
    nearest = np.searchsorted((moments[1:] + moments[:-1]) / 2, found)
    on_moment = np.abs(moments[nearest] - found) <= 1e-6 + 1e-14 * moments[-1]
    return instance.solution_of(
        np.where(
            on_moment,
            instance.time[holder[nearest]],
            instance.time.min() + unit * found,
        )
    )


def encode(instance: Ordered, solution: Solution) -> Values:
    preferred, unit = rescaled(instance)
    employees = solution.column("employee")
    given = (solution.column("time") - instance.time.min(initial=np.inf)) / unit
    late = given - preferred[employees]
    amounts = {"t": given, "late": late.clip(min=0), "early": (-late).clip(min=0)}
    return {
        name: dict(zip(employees.tolist(), amount.tolist(), strict=True))
        for name, amount in amounts.items()
    }
