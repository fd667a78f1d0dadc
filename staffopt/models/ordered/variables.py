"""Between the models' variables and a solution."""

import math

import numpy as np

from staffopt.instances.ordered import Ordered
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.models.variables import Assumption, Values

ASSUMPTIONS = [Assumption("every time lies between the earliest and the latest preferred one", ("t", "late", "early"))]


def rescaled(instance: Ordered) -> tuple[Floats, float]:
    """The times from zero, in a unit that suits the solver's absolute tolerances; and that unit."""
    times = instance.time - instance.time.min(initial=np.inf)
    span = times.max(initial=0)
    unit = 1.0 if span == 0 or 1 <= span <= 2**30 else 2.0 ** (math.ceil(math.log2(span)) - 30)
    return times / unit, unit


def decode(instance: Ordered, values: Values) -> Solution:
    """At a vertex every time is someone's preferred one; snapping to it undoes the shift without rounding."""
    times, unit = rescaled(instance)
    if not len(times):
        return instance.solution_of(times)
    found = np.array([values["t"].get(i, 0.0) for i in range(len(times))])
    moments, holder = np.unique(times, return_index=True)
    nearest = np.searchsorted((moments[1:] + moments[:-1]) / 2, found)
    on_moment = np.abs(moments[nearest] - found) <= 1e-6 + 1e-14 * moments[-1]
    return instance.solution_of(np.where(on_moment, instance.time[holder[nearest]], instance.time.min() + unit * found))
