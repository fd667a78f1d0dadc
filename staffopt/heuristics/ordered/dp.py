"""Andreica's dynamic programme for ordered scheduling (section 2), in O(N Tmax)."""

import numpy as np

from staffopt.core.errors import UnsuitableError, format_number
from staffopt.core.jit.decorators import kernel
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Flags, Floats

MOST_CELLS = 200_000_000


def dp(instance: Ordered, run: Run) -> Outcome:
    n, origin = len(instance.time), instance.time.min(initial=np.inf)
    if (fractional := instance.time % 1 != 0).any():
        i = int(fractional.argmax())
        raise UnsuitableError(
            f"it needs whole times, and {instance.employees[i]} prefers {format_number(instance.time[i])}"
        )
    te = instance.time - origin
    moments = int(te.max(initial=0)) + 1
    if max(n, 8) * moments > MOST_CELLS:
        raise UnsuitableError(
            f"its table would have {n:,} x {moments:,} cells; the most is {MOST_CELLS:,}"
        )

    d_min, scheduled = np.zeros(moments), np.empty((n, moments), dtype=bool)
    for first, count in run.chunks(n):
        fill_rows(te, instance.weight, d_min, scheduled, n - first, count)
    run.checkpoint()
    return Outcome(
        instance.solution_of(origin + trace_back(scheduled, np.empty(n))), complete=True
    )


@kernel
def fill_rows(
    te: Floats, w: Floats, d_min: Floats, scheduled: Flags, below: int, count: int
) -> None:
    """Dmin[i, t] = min(Dmin[i, t + 1], ds(i, t) + Dmin[i + 1, t]), one row over the last."""
    for i in range(below - 1, below - count - 1, -1):
        later = np.inf
        for t in range(len(d_min) - 1, -1, -1):
            now = w[i] * abs(t - te[i]) + d_min[t]
            scheduled[i, t] = now <= later
            d_min[t] = later = min(now, later)


@kernel
def trace_back(scheduled: Flags, times: Floats) -> Floats:
    t = 0
    for i in range(len(times)):
        while not scheduled[i, t]:
            t += 1
        times[i] = t
    return times
