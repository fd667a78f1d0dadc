"""What the checkers of the two scheduling problems share."""

import numpy as np

from staffopt.checkers.verdict import Violation
from staffopt.instances.employees import Employees
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution


def times_by_employee(
    instance: Employees, solution: Solution
) -> tuple[Floats, list[Violation]]:
    """Each employee's time, NaN where there is none, with the breaches of 'everyone has one time'."""
    employee, time = solution.column("employee"), solution.column("time")
    count = len(instance.employees)
    if np.array_equal(employee, np.arange(count)) and np.isfinite(time).all():
        return time, []
    times = np.full(count, np.nan)
    times[employee] = time
    listings = np.bincount(employee[np.isfinite(time)], minlength=count)
    return times, [
        Violation(
            "scheduled_once",
            f"{instance.employees[i]} has {listings[i] or 'no'} times, and must have one",
        )
        for i in np.flatnonzero(listings != 1).tolist()
    ]


def dissatisfaction(instance: Employees, times: Floats) -> float:
    distance = times - instance.time
    np.abs(distance, out=distance)
    distance *= instance.weight
    return float(distance.sum())
