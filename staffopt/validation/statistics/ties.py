"""Numbers that differ only by rounding noise are the same number, to every rank and every test."""

import numpy as np
from numpy.typing import ArrayLike

from staffopt.instances.schema import Floats

DUST = 1e-14  # relative: what a few floating-point operations leave behind


def merged(values: ArrayLike, noise: ArrayLike = 0.0) -> Floats:
    """The values, with neighbours that lie within either's noise, or within dust, made equal to the lowest of them.

    Rounding to some digits would not do: it parts two close numbers on either side of a boundary.
    """
    numbers = np.array(values, dtype=float)
    slack = np.where(np.isfinite(numbers), np.maximum(noise, DUST * np.abs(numbers)), 0)
    order = np.argsort(numbers)
    rising, slack = numbers[order], slack[order]
    is_repeat = rising[1:] <= rising[:-1] + np.maximum(slack[1:], slack[:-1])
    rising[1:][is_repeat] = -np.inf
    numbers[order] = np.maximum.accumulate(rising)
    return numbers
