"""Treat numbers that differ only by rounding noise as ties, in every rank and test."""

import numpy as np
from numpy.typing import ArrayLike

from staffopt.instances.schema import Floats

# The relative error that a few floating-point operations leave behind.
ROUNDING_TOLERANCE = 1e-14


def merge_ties(values: ArrayLike, noise: ArrayLike = 0.0) -> Floats:
    """Return the values, with each chain of close neighbours set to its lowest value.

    Two neighbours are close if they lie within the noise of either, or within the
    rounding tolerance. Rounding to some digits would not do, since it parts two close
    numbers on either side of a boundary.
    """
    numbers = np.array(values, dtype=float)
    tolerance = np.maximum(noise, ROUNDING_TOLERANCE * np.abs(numbers))
    tolerance = np.where(np.isfinite(numbers), tolerance, 0)

    order = np.argsort(numbers)
    ascending = numbers[order]
    tolerance = tolerance[order]
    pair_tolerance = np.maximum(tolerance[1:], tolerance[:-1])
    ties_with_previous = ascending[1:] <= ascending[:-1] + pair_tolerance

    # The running maximum fills each blanked place with the first value of its chain.
    ascending[1:][ties_with_previous] = -np.inf
    numbers[order] = np.maximum.accumulate(ascending)
    return numbers
