"""What the checkers of the two scheduling problems share."""

import numpy as np

from staffopt.checkers.verdict import Violation
from staffopt.instances.employees import Employees
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution


def times_by_employee(
    instance: Employees, solution: Solution
) -> tuple[Floats, list[Violation]]:
    """Return each employee's time, and a violation for each who has none or several.

    The time of an employee who is not in the solution is NaN.
    """
    employee = solution.column("employee")
    time = solution.column("time")
    employee_count = len(instance.employees)
    if np.array_equal(employee, np.arange(employee_count)) and np.isfinite(time).all():
        return time, []

    times = np.full(employee_count, np.nan)
    times[employee] = time
    listings = np.bincount(employee[np.isfinite(time)], minlength=employee_count)
    violations = []
    for i in np.flatnonzero(listings != 1).tolist():
        count = listings[i] or "no"
        message = f"{instance.employees[i]} has {count} times, and must have one"
        violations.append(Violation("scheduled_once", message))
    return times, violations


def dissatisfaction(instance: Employees, times: Floats) -> float:
    """Return the weighted sum of the distances from the preferred times."""
    distance = times - instance.time
    np.abs(distance, out=distance)
    distance *= instance.weight
    return float(distance.sum())
