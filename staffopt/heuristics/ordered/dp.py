"""The dynamic programme for ordered scheduling (section 2), in O(N Tmax) time.

Dmin[i, t] is the least dissatisfaction of the employees from i on, if none of them is
scheduled before time t.
"""

import numpy as np

from staffopt.core.errors import UnsuitableError, format_number
from staffopt.core.jit.decorators import kernel
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Flags, Floats

MOST_CELLS = 200_000_000
# A cell takes one byte, so the row of floats takes as much memory as so many rows.
BYTES_PER_FLOAT = 8


def dp(instance: Ordered, run: Run) -> Outcome:
    """Schedule the employees optimally, provided that their times are integers."""
    _require_integer_times(instance)
    n = len(instance.time)
    origin = instance.time.min(initial=np.inf)
    te = instance.time - origin
    moments = int(te.max(initial=0)) + 1
    if max(n, BYTES_PER_FLOAT) * moments > MOST_CELLS:
        raise UnsuitableError(
            f"its table would have {n:,} x {moments:,} cells; "
            f"the most is {MOST_CELLS:,}"
        )

    d_min = np.zeros(moments)
    scheduled = np.empty((n, moments), dtype=bool)
    for done, count in run.chunks(n):
        fill_rows(te, instance.weight, d_min, scheduled, n - done, count)
    run.checkpoint()
    times = origin + trace_back(scheduled, np.empty(n))
    return Outcome(instance.solution_of(times), complete=True)


def _require_integer_times(instance: Ordered) -> None:
    is_fractional = instance.time % 1 != 0
    if is_fractional.any():
        i = int(is_fractional.argmax())
        raise UnsuitableError(
            f"it needs whole times, and {instance.employees[i]} "
            f"prefers {format_number(instance.time[i])}"
        )


@kernel
def fill_rows(
    te: Floats, w: Floats, d_min: Floats, scheduled: Flags, end: int, count: int
) -> None:
    """Compute the `count` rows of the table before row `end`, from last to first.

    The recurrence is Dmin[i, t] = min(Dmin[i, t + 1], ds(i, t) + Dmin[i + 1, t]). Each
    row overwrites `d_min`, and `scheduled[i, t]` records that the second term won.
    """
    for i in range(end - 1, end - count - 1, -1):
        cost_later = np.inf
        for t in range(len(d_min) - 1, -1, -1):
            cost_now = w[i] * abs(t - te[i]) + d_min[t]
            scheduled[i, t] = cost_now <= cost_later
            cost_later = min(cost_now, cost_later)
            d_min[t] = cost_later


@kernel
def trace_back(scheduled: Flags, times: Floats) -> Floats:
    """Fill `times` with an optimal schedule, and return it."""
    t = 0
    for i in range(len(times)):
        while not scheduled[i, t]:
            t += 1
        times[i] = t
    return times
