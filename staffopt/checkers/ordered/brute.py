"""Brute force for ordered scheduling."""

import math
from itertools import combinations_with_replacement

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome


def brute(instance: Ordered, run: Run) -> Outcome:
    """Return an optimal schedule, found by trying all that use only preferred times.

    Some optimal schedule is always among those.
    """
    employee_count = len(instance.time)
    require_few(depth=employee_count)
    preferred = instance.time.tolist()
    weights = instance.weight.tolist()
    moments = sorted(set(preferred))
    gaps = max(len(moments) - 1, 0)
    require_few(math.comb(gaps + employee_count, employee_count))

    def cost(times: tuple[float, ...]) -> float:
        run.checkpoint()
        employees = zip(weights, times, preferred, strict=True)
        return math.fsum(weight * abs(time - wish) for weight, time, wish in employees)

    best = min(combinations_with_replacement(moments, employee_count), key=cost)
    return Outcome(instance.solution_of(np.array(best)), complete=True)
