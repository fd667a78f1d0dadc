"""Is this a valid choice of activities, and how much dissatisfaction does it cause?"""

import numpy as np

from staffopt.checkers.schedules import dissatisfaction, times_by_employee
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import counted
from staffopt.instances.slots import Slots
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain_column


def check(instance: Slots, solution: Solution) -> Verdict:
    times, violations = times_by_employee(instance, solution)
    held = np.unique(solution.column("time"))
    for time in plain_column(np.setdiff1d(held, instance.moments)):
        violations.append(
            Violation(
                "preferred_time", f"an activity is held at {time}, which nobody prefers"
            )
        )
    cost = None
    if not violations:
        cost = dissatisfaction(instance, times) + float(
            instance.moment_cost[np.isin(instance.moments, held)].sum()
        )
    if len(held) != instance.activities:
        message = f"the schedule has {counted(len(held), 'distinct time')}, and must have {instance.activities}"
        violations.append(Violation("activity_count", message))
    return Verdict(cost, tuple(violations))
