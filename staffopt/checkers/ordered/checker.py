"""The checker of ordered scheduling."""

from collections.abc import Iterator

import numpy as np

from staffopt.checkers.schedules import dissatisfaction, times_by_employee
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.instances.ordered import Ordered
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain

# A solver's rounding may put two times out of order by the lesser of these.
RELATIVE_TOLERANCE = 1e-9  # a share of the range of the preferred times
ABSOLUTE_TOLERANCE = 1e-6


def check(instance: Ordered, solution: Solution) -> Verdict:
    """Return the rules that a schedule breaks, and the dissatisfaction it causes."""
    times, violations = times_by_employee(instance, solution)
    everyone_has_one_time = not violations

    is_sorted = (times[1:] >= times[:-1]).all()
    if not is_sorted:
        latest_so_far = np.fmax.accumulate(times)
        violations += _order_violations(instance, times, latest_so_far)
        if not violations:
            # Rounding is forgiven but gains nothing: the times are scored in order.
            times = latest_so_far

    if not everyone_has_one_time:
        return Verdict(None, tuple(violations))
    return Verdict(dissatisfaction(instance, times), tuple(violations))


def _order_violations(
    instance: Ordered, times: Floats, latest_so_far: Floats
) -> Iterator[Violation]:
    """Yield a violation for each employee who comes before someone ahead of them."""

    def employee_at_time(employee: int) -> str:
        return f"{instance.employees[employee]} at {plain(float(times[employee]))}"

    is_latest = times == latest_so_far
    employees = np.arange(len(times))
    latest_employee = np.maximum.accumulate(np.where(is_latest, employees, 0))
    tolerance = min(RELATIVE_TOLERANCE * np.ptp(instance.time), ABSOLUTE_TOLERANCE)
    for employee in np.flatnonzero(latest_so_far - times > tolerance).tolist():
        late = employee_at_time(latest_employee[employee])
        early = employee_at_time(employee)
        yield Violation("in_order", f"{late} must not come after {early}")
