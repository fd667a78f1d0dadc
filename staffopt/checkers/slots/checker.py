"""The checker of slot scheduling."""

import numpy as np

from staffopt.checkers.schedules import dissatisfaction, times_by_employee
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import counted
from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain_column


def check(instance: Slots, solution: Solution) -> Verdict:
    """Return the rules that a schedule breaks, and the dissatisfaction it causes."""
    times, violations = times_by_employee(instance, solution)
    held = np.unique(solution.column("time"))
    for time in plain_column(np.setdiff1d(held, instance.moments)):
        message = f"an activity is held at {time}, which nobody prefers"
        violations.append(Violation("preferred_time", message))

    # The rules above leave the cost undefined. A wrong number of activities does not.
    cost = None
    if not violations:
        is_held = np.isin(instance.moments, held)
        employer_cost = float(instance.moment_cost[is_held].sum())
        cost = dissatisfaction(instance, times) + employer_cost

    if len(held) != instance.activities:
        found = counted(len(held), "distinct time")
        message = f"the schedule has {found}, and must have {instance.activities}"
        violations.append(Violation("activity_count", message))
    return Verdict(cost, tuple(violations))
