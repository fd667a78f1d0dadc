"""The cost of sending a run of employees to one moment, in constant time and without cancellation.

It is a difference of prefix sums, which for timestamps are a billion times the answer. So each sum is kept
as two floats, a value and its rounding error, which together carry about 30 digits.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import fused_multiply_add, kernel, subroutine
from staffopt.instances.schema import Floats
from staffopt.instances.slots import Slots


class Line(NamedTuple):
    """The distinct moments in order. Row j of `sums` covers the moments before j."""

    time: Floats
    employer_cost: Floats
    sums: Floats  # weight, its error, weight times time, its error


def line_of(instance: Slots) -> Line:
    line = Line(
        instance.moments.copy(),
        instance.moment_cost.copy(),
        np.zeros((len(instance.moments) + 1, 4)),
    )
    accumulate(
        line,
        np.bincount(instance.moment_of, instance.weight, len(line.time)).astype(float),
    )
    return line


@kernel
def accumulate(line: Line, weight: Floats) -> None:
    sums = line.sums
    for j in range(len(weight)):
        sums[j + 1, 0], error = exact_sum(sums[j, 0], weight[j])
        sums[j + 1, 1] = sums[j, 1] + error
        product = weight[j] * line.time[j]
        sums[j + 1, 2], error = exact_sum(sums[j, 2], product)
        sums[j + 1, 3] = (
            sums[j, 3] + error + fused_multiply_add(weight[j], line.time[j], -product)
        )


@subroutine
def weight_of(line: Line, first: int, end: int) -> float:
    return (line.sums[end, 0] - line.sums[first, 0]) + (
        line.sums[end, 1] - line.sums[first, 1]
    )


@subroutine
def moving(line: Line, first: int, end: int, moment: int) -> float:
    """The dissatisfaction of those who prefer first to end - 1, all on one side of the moment, on going then."""
    sums, time = line.sums, line.time[moment]
    weight, weight_error = exact_sum(sums[end, 0], -sums[first, 0])
    total, total_error = exact_sum(sums[end, 2], -sums[first, 2])
    weight_error += sums[end, 1] - sums[first, 1]
    total_error += sums[end, 3] - sums[first, 3]
    return abs(
        fused_multiply_add(weight, time, -total) + (weight_error * time - total_error)
    )


@subroutine
def exact_sum(a: float, b: float) -> tuple[float, float]:
    """Knuth's two-sum: the rounded sum, and what the rounding lost."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)
