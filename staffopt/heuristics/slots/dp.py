"""Andreica's dynamic programme for slots (section 3): directly in O(N^2 k), and with a deque in O(N k).

Employees who prefer the same time are merged first, so two activities can never fall on one moment.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from staffopt.core.errors import UnsuitableError
from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.run import Run
from staffopt.heuristics.slots.sums import Line, line_of, moving, weight_of
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.slots import Slots

MOST_CELLS = 2_000_000_000


class Half(NamedTuple):
    """One of the two recurrences, for one activity: target[j] is the least of candidate(p, j) over p <= j.

    With `arriving` it gives Dmin[i, j, 0], where moments p to j come to an activity at j. Without, it gives
    Dmin[i, j, 1], where they go to an activity at p.
    """

    arriving: bool
    source: Floats
    target: Floats
    choice: Ints


def dp(instance: Slots, run: Run) -> Outcome:
    def solve_half(line: Line, half: Half, first: int, end: int) -> None:
        for done, count in run.chunks(end - first):
            scan(line, half, first, first + done, first + done + count)

    return _by_activities(instance, run, solve_half)


def deque(instance: Slots, run: Run) -> Outcome:
    queue, lead = (
        np.empty(len(instance.moments), np.int64),
        np.empty(len(instance.moments)),
    )
    return _by_activities(
        instance,
        run,
        lambda line, half, first, end: sweep(line, half, first, end, queue, lead),
    )


def _by_activities(
    instance: Slots, run: Run, solve_half: Callable[[Line, Half, int, int], None]
) -> Outcome:
    if not instance.is_possible:
        return Outcome(complete=True)
    n, k = len(instance.moments), instance.activities
    width = n - k + 1  # activity i can only be at moments i to i + n - k
    if k * width > MOST_CELLS:
        raise UnsuitableError(
            f"its table would have {k:,} x {width:,} cells; the most is {MOST_CELLS:,}"
        )
    line = line_of(instance)
    choice, choices = np.empty(width, np.int64), []
    # covered[p] is the least cost of the moments before p; held[j], with the newest activity at j.
    covered, held = np.append(0.0, np.full(n, np.inf)), np.empty(n)
    for i in range(k):
        for half in (
            Half(True, covered, held, choice),
            Half(False, held, covered[1:], choice),
        ):
            solve_half(line, half, i, i + width)
            run.checkpoint()
            choices.append(_packed(choice - i))

    chosen, last = np.empty(k, np.int64), n - 1
    for i in reversed(range(k)):
        chosen[i] = i + _unpacked(choices.pop(), last - i)
        last = i + _unpacked(choices.pop(), chosen[i] - i) - 1
    return Outcome(instance.nearest(chosen), complete=True)


def _packed(choice: Ints) -> NDArray[np.uint8]:
    """The best candidate never moves back, so a row of the table fits in two bits an entry."""
    bits = np.zeros(2 * len(choice), dtype=bool)
    bits[np.maximum.accumulate(choice) + np.arange(len(choice))] = True
    return np.packbits(bits)


def _unpacked(bits: NDArray[np.uint8], place: int) -> int:
    return int(np.flatnonzero(np.unpackbits(bits))[place]) - place


@subroutine
def candidate(line: Line, half: Half, p: int, j: int) -> float:
    """The paper's functions f and g."""
    return half.source[p] + moving(line, p, j + 1, j if half.arriving else p)


@subroutine
def settle(line: Line, half: Half, first: int, j: int, p: int, value: float) -> None:
    half.target[j] = value + (line.employer_cost[j] if half.arriving else 0.0)
    half.choice[j - first] = p


@kernel
def scan(line: Line, half: Half, first: int, start: int, end: int) -> None:
    """Try every candidate."""
    for j in range(start, end):
        best, least = first, np.inf
        for p in range(first, j + 1):
            value = candidate(line, half, p, j)
            if value < least:
                best, least = p, value
        settle(line, half, first, j, best, least)


@kernel
def sweep(
    line: Line, half: Half, first: int, end: int, queue: Ints, lead: Floats
) -> None:
    """Keep only the candidates that will ever be least, in the order in which they will be.

    A later candidate grows more slowly, in time for f and in weight for g. lead[e] says how far after its own
    start queue[e] surpasses the one before it: the paper's t_early and w_early, free of the origin.
    """
    front = back = 0
    for j in range(first, end):
        ahead = np.inf if half.source[j] == np.inf else -np.inf
        while back > front and half.source[j] < np.inf:
            p = queue[back - 1]
            excess = half.source[j] - candidate(line, half, p, j)
            elapsed, weight = line.time[j] - line.time[p], weight_of(line, p, j)
            slope = weight if half.arriving else elapsed
            ahead = excess / slope if slope > 0 else np.inf
            if excess <= 0:
                ahead = -np.inf
            since = elapsed if half.arriving else weight_of(line, p + 1, j + 1)
            if ahead > -np.inf and (
                back - 1 == front or since + ahead > lead[back - 1]
            ):
                break
            back -= 1
        if ahead < np.inf:
            queue[back], lead[back], back = j, ahead, back + 1
        least = candidate(line, half, queue[front], j)
        while back - front > 1:
            second = candidate(line, half, queue[front + 1], j)
            if second > least:
                break
            front, least = front + 1, second
        settle(line, half, first, j, queue[front], least)
