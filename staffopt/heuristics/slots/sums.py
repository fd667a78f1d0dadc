"""The cost of sending a range of employees to one moment, in constant time.

The cost is a difference of prefix sums, which for timestamps are a billion times the
answer. To avoid cancellation, each sum is kept as two floats: a value and its rounding
error. Together they carry about 30 digits.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import fused_multiply_add, kernel, subroutine
from staffopt.instances.schema import Floats
from staffopt.instances.slots import Slots

# The columns of the prefix sums. A product is a weight times a time.
WEIGHT, WEIGHT_ERROR, PRODUCT, PRODUCT_ERROR = range(4)


class Timeline(NamedTuple):
    """The moments, which are the distinct preferred times, in increasing order."""

    time: Floats
    employer_cost: Floats  # of an activity at each moment
    sums: Floats  # Row j holds the sums over the moments before j.


def timeline_of(instance: Slots) -> Timeline:
    """Return the instance's moments with their prefix sums."""
    moments = len(instance.moments)
    line = Timeline(
        time=instance.moments.copy(),
        employer_cost=instance.moment_cost.copy(),
        sums=np.zeros((moments + 1, 4)),
    )
    weight = np.bincount(instance.moment_of, instance.weight, moments)
    accumulate(line, weight.astype(float))
    return line


@kernel
def accumulate(line: Timeline, weight: Floats) -> None:
    """Fill in the prefix sums from the total weight at each moment."""
    for j in range(len(weight)):
        before = line.sums[j]
        after = line.sums[j + 1]
        after[WEIGHT], sum_error = two_sum(before[WEIGHT], weight[j])
        after[WEIGHT_ERROR] = before[WEIGHT_ERROR] + sum_error

        product = weight[j] * line.time[j]
        product_error = fused_multiply_add(weight[j], line.time[j], -product)
        after[PRODUCT], sum_error = two_sum(before[PRODUCT], product)
        after[PRODUCT_ERROR] = before[PRODUCT_ERROR] + sum_error + product_error


@subroutine
def weight_of(line: Timeline, first: int, end: int) -> float:
    """Return the total weight at the moments first to end - 1."""
    weight = line.sums[end, WEIGHT] - line.sums[first, WEIGHT]
    error = line.sums[end, WEIGHT_ERROR] - line.sums[first, WEIGHT_ERROR]
    return weight + error


@subroutine
def dissatisfaction(line: Timeline, first: int, end: int, moment: int) -> float:
    """Return the cost of moving the employees of moments first to end - 1 to `moment`.

    These moments must all lie on one side of it.
    """
    sums = line.sums
    time = line.time[moment]
    weight, weight_error = two_sum(sums[end, WEIGHT], -sums[first, WEIGHT])
    product, product_error = two_sum(sums[end, PRODUCT], -sums[first, PRODUCT])
    weight_error += sums[end, WEIGHT_ERROR] - sums[first, WEIGHT_ERROR]
    product_error += sums[end, PRODUCT_ERROR] - sums[first, PRODUCT_ERROR]
    correction = weight_error * time - product_error
    return abs(fused_multiply_add(weight, time, -product) + correction)


@subroutine
def two_sum(a: float, b: float) -> tuple[float, float]:
    """Return the rounded sum and its rounding error, by Knuth's two-sum."""
    total = a + b
    b_in_total = total - a
    a_in_total = total - b_in_total
    return total, (a - a_in_total) + (b - b_in_total)
