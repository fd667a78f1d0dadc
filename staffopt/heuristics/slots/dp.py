"""The dynamic programme for slots (section 3).

Dmin[i, j, 0] is the least cost of the moments up to j with activity i at moment j.
Dmin[i, j, 1] is the same with activity i at or before j. Employees who prefer the same
time are merged first, so two activities can never fall on one moment.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from staffopt.core.errors import UnsuitableError
from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.core.run import Run
from staffopt.heuristics.slots.sums import (
    Timeline,
    dissatisfaction,
    timeline_of,
    weight_of,
)
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.slots import Slots

MOST_CELLS = 2_000_000_000

Bits = NDArray[np.uint8]


class Recurrence(NamedTuple):
    """One activity's recurrence: target[j] is the least candidate(p, j) over p <= j.

    With `activity_at_end` it gives Dmin[i, j, 0], where the employees of moments p to j
    go to an activity at j. Otherwise it gives Dmin[i, j, 1], where they go to an
    activity at p.
    """

    activity_at_end: bool
    source: Floats
    target: Floats
    best_p: Ints  # for each j, from the first that the activity can have


# A function that solves a recurrence for the moments first to end - 1.
RowSolver = Callable[[Timeline, Recurrence, int, int], None]


def dp(instance: Slots, run: Run) -> Outcome:
    """Choose optimal times by trying every candidate, in O(N^2 k) time."""

    def solve_row(line: Timeline, row: Recurrence, first: int, end: int) -> None:
        for done, count in run.chunks(end - first):
            start = first + done
            scan(line, row, first, start, start + count)

    return _solve(instance, run, solve_row)


def deque(instance: Slots, run: Run) -> Outcome:
    """Choose optimal times with a deque of candidates, in O(N k) time."""
    queue = np.empty(len(instance.moments), np.int64)
    leads = np.empty(len(instance.moments))

    def solve_row(line: Timeline, row: Recurrence, first: int, end: int) -> None:
        sweep(line, row, first, end, queue, leads)

    return _solve(instance, run, solve_row)


def _solve(instance: Slots, run: Run, solve_row: RowSolver) -> Outcome:
    """Solve both recurrences for each activity in turn, and trace the choices back."""
    if not instance.is_possible:
        return Outcome(complete=True)
    n = len(instance.moments)
    k = instance.activities
    width = n - k + 1  # Activity i can only be at the moments i to i + n - k.
    if k * width > MOST_CELLS:
        raise UnsuitableError(
            f"its table would have {k:,} x {width:,} cells; the most is {MOST_CELLS:,}"
        )

    line = timeline_of(instance)
    cost_at = np.empty(n)  # Entry j is Dmin[i, j, 0].
    cost_before = np.append(0.0, np.full(n, np.inf))  # Entry j + 1 is Dmin[i, j, 1].
    best_p = np.empty(width, np.int64)
    recurrences = (
        Recurrence(True, source=cost_before, target=cost_at, best_p=best_p),
        Recurrence(False, source=cost_at, target=cost_before[1:], best_p=best_p),
    )
    choices = []
    for i in range(k):
        for row in recurrences:
            solve_row(line, row, i, i + width)
            run.checkpoint()
            choices.append(_pack(best_p - i))
    return Outcome(instance.nearest(_trace_back(choices, n, k)), complete=True)


def _trace_back(choices: list[Bits], n: int, k: int) -> Ints:
    """Return each activity's moment, from the two packed rows of each activity."""
    moment_of = np.empty(k, np.int64)
    last_served = n - 1
    for i in reversed(range(k)):
        moment_of[i] = i + _unpack(choices[2 * i + 1], last_served - i)
        first_served = i + _unpack(choices[2 * i], moment_of[i] - i)
        last_served = first_served - 1
    return moment_of


def _pack(best_p: Ints) -> Bits:
    """Store a row of choices in two bits an entry, which works as they never fall.

    Entry j with the value p sets bit j + p.
    """
    bits = np.zeros(2 * len(best_p), dtype=bool)
    bits[np.maximum.accumulate(best_p) + np.arange(len(best_p))] = True
    return np.packbits(bits)


def _unpack(bits: Bits, index: int) -> int:
    """Return one entry of a packed row."""
    set_bits = np.flatnonzero(np.unpackbits(bits))
    return int(set_bits[index]) - index


@subroutine
def candidate(line: Timeline, row: Recurrence, p: int, j: int) -> float:
    """Return the cost of choosing p for j, which is the paper's function f or g."""
    activity = j if row.activity_at_end else p
    return row.source[p] + dissatisfaction(line, p, j + 1, activity)


@subroutine
def store(
    line: Timeline, row: Recurrence, first: int, j: int, p: int, cost: float
) -> None:
    """Record that p is the best candidate for j, at this cost."""
    employer_cost = line.employer_cost[j] if row.activity_at_end else 0.0
    row.target[j] = cost + employer_cost
    row.best_p[j - first] = p


@kernel
def scan(line: Timeline, row: Recurrence, first: int, start: int, end: int) -> None:
    """Try every candidate from `first` on, for each j from start to end - 1."""
    for j in range(start, end):
        best = first
        least = np.inf
        for p in range(first, j + 1):
            cost = candidate(line, row, p, j)
            if cost < least:
                best = p
                least = cost
        store(line, row, first, j, best, least)


@kernel
def sweep(
    line: Timeline, row: Recurrence, first: int, end: int, queue: Ints, leads: Floats
) -> None:
    """Solve a recurrence with a deque of the candidates that will ever be least.

    The deque is queue[front:back], in the order in which its candidates will be least.
    leads[e] is the `lead_needed` by queue[e] to overtake the candidate before it.
    """
    front = back = 0
    for j in range(first, end):
        # Add candidate j, in place of the candidates that it overtakes too soon.
        if row.source[j] < np.inf:
            lead = -np.inf
            while back > front:
                p = queue[back - 1]
                lead = lead_needed(line, row, p, j)
                is_front = back - 1 == front
                if lead > -np.inf and (
                    is_front or head_start(line, row, p, j) + lead > leads[back - 1]
                ):
                    break
                back -= 1
            if lead < np.inf:
                queue[back] = j
                leads[back] = lead
                back += 1

        # Drop the candidates at the front that have been overtaken.
        least = candidate(line, row, queue[front], j)
        while back - front > 1:
            second = candidate(line, row, queue[front + 1], j)
            if second > least:
                break
            front += 1
            least = second
        store(line, row, first, j, queue[front], least)


@inlined
def lead_needed(line: Timeline, row: Recurrence, p: int, j: int) -> float:
    """Return how far after its own start candidate j overtakes the earlier candidate p.

    A later candidate's cost grows more slowly: with time for f, and with weight for g.
    This is the paper's t_early or w_early, measured so that the origin does not matter.
    It is minus infinity if j is no worse already, and infinity if j never overtakes.
    """
    excess = row.source[j] - candidate(line, row, p, j)
    if excess <= 0:
        return -np.inf
    if row.activity_at_end:
        slope = weight_of(line, p, j)
    else:
        slope = line.time[j] - line.time[p]
    return excess / slope if slope > 0 else np.inf


@inlined
def head_start(line: Timeline, row: Recurrence, p: int, j: int) -> float:
    """Return how much earlier candidate p starts than j, in the unit of a lead."""
    if row.activity_at_end:
        return line.time[j] - line.time[p]
    return weight_of(line, p + 1, j + 1)
