"""Does this schedule keep the order, and how much dissatisfaction does it cause?"""

import numpy as np

from staffopt.checkers.schedules import dissatisfaction, times_by_employee
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.instances.ordered import Ordered
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain


def check(instance: Ordered, solution: Solution) -> Verdict:
    times, violations = times_by_employee(instance, solution)
    is_complete = not violations
    if not (times[1:] >= times[:-1]).all():
        latest = np.fmax.accumulate(times)
        holder = np.maximum.accumulate(
            np.where(times == latest, np.arange(len(times)), 0)
        )
        # A solver's rounding dust is forgiven, but the score is that of the schedule put in order.
        dust = min(1e-9 * np.ptp(instance.time), 1e-6)
        for i in np.flatnonzero(latest - times > dust).tolist():
            late, early = (
                f"{instance.employees[who]} at {plain(float(times[who]))}"
                for who in (holder[i], i)
            )
            violations.append(
                Violation("in_order", f"{late} must not come after {early}")
            )
        times = times if violations else latest
    return Verdict(
        dissatisfaction(instance, times) if is_complete else None, tuple(violations)
    )
