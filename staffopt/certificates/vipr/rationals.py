"""Convert floats to the rational numbers that they stand for."""

import math
from fractions import Fraction
from functools import lru_cache

from staffopt.instances.schema import Floats

_SECONDS_PER_HOUR = 3600


@lru_cache(maxsize=2**16)
def rational(value: float) -> Fraction:
    """Return the number that a float stands for, so that 0.1 is exactly a tenth.

    A float with no short decimal form may be a time, such as 1:20 hours, which is four
    thirds. No two floats give the same fraction.
    """
    whole_seconds = round(Fraction(value) * _SECONDS_PER_HOUR)
    hours = Fraction(whole_seconds, _SECONDS_PER_HOUR)
    if _to_15_digits(value) != value and float(hours) == value:
        return hours
    return Fraction(repr(value))


def rational_cost(value: float) -> Fraction:
    """Return the number that a cost stands for, so that 0.1 + 0.2 is exactly 0.3.

    A cost may be a sum or a product, so its last two bits may be rounding error.
    """
    shorter = _to_15_digits(value)
    if abs(shorter - value) <= 2 * math.ulp(value):
        return rational(shorter)
    return rational(value)


def rational_costs(costs: Floats) -> dict[int, Fraction]:
    """Return the nonzero costs by column."""
    by_column = enumerate(costs.tolist())
    return {column: rational_cost(cost) for column, cost in by_column if cost}


def is_rounded(number: Fraction) -> bool:
    """Tell whether a number needs so many digits that it must have been rounded."""
    return _to_15_digits(float(number)) != float(number)


def rounded_up(amount: float) -> Fraction:
    """Return a slightly larger number of two digits, which keeps exact sums short."""
    return Fraction(f"{1.1 * amount:.1e}")


def _to_15_digits(value: float) -> float:
    return float(f"{value:.15g}")
