"""Brute force for slot scheduling."""

import math
from itertools import combinations

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.slots import Slots

# Scoring a choice counts as one more case for each so many employees.
EMPLOYEES_PER_CASE = 20


def brute(instance: Slots, run: Run) -> Outcome:
    """Return an optimal schedule, found by trying every choice of activity times."""
    moment_count = len(instance.moments)
    require_few(depth=moment_count)
    cases_per_choice = 1 + len(instance.time) // EMPLOYEES_PER_CASE
    require_few(math.comb(moment_count, instance.activities) * cases_per_choice)
    if not instance.is_possible:
        return Outcome(complete=True)
    distance = np.abs(instance.time[:, None] - instance.moments)

    def cost(held: tuple[int, ...]) -> float:
        run.checkpoint()
        to_nearest = distance[:, held].min(axis=1, initial=np.inf)
        employee_costs = instance.weight * to_nearest
        employer_costs = instance.moment_cost[list(held)]
        return math.fsum([*employee_costs, *employer_costs])

    best = min(combinations(range(moment_count), instance.activities), key=cost)
    return Outcome(instance.nearest(np.array(best, dtype=np.int64)), complete=True)
