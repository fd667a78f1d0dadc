"""The one definition of how exactly a valid plan must keep its limits.

Floating-point sums are inexact: 0.1 + 0.2 exceeds 0.3. So a time, a load or a worker's
hours may exceed their limit by `allowance(limit)`, and by nothing more. The checkers
apply exactly that. Whatever proves a bound allows at least as much, so that the bound
holds for every plan that a checker accepts. docs/optimality.md gives the argument.
"""

import sys
from typing import TypeVar

import numpy as np

Limit = TypeVar("Limit", float, np.ndarray)  # one limit, or an array of limits

# About 2.3e-13 of a limit. It is more than rounding adds to a sum of a thousand terms,
# and less than the tolerance of HiGHS on any row as we scale it.
FEASIBILITY = 2.0**-42

# Less than a second, where times are minutes. However large a limit is, a whole unit
# beyond it is no rounding error.
LARGEST_ALLOWANCE = 0.01

# Solvers print the continuous values of a solution to about this relative precision.
# Such values are corrected before they are judged, so this widens no limit.
PRINTED_PRECISION = 1e-8

# Two objective values count as equal within this relative tolerance, unless they differ
# by a whole step of the objective.
OPTIMALITY = 1e-8


def allowance(limit: Limit, data_error: float | np.ndarray = 0.0) -> Limit:
    """Return the amount by which a valid plan may exceed a limit.

    `data_error` is any absolute error that the numbers carry already, as the
    difference of two timestamps does.
    """
    return np.minimum(FEASIBILITY * np.abs(limit) + data_error, LARGEST_ALLOWANCE)


def summation_error(terms: int) -> float:
    """Return the relative amount by which two orders of summation can differ."""
    return 2 * (terms + 2) * sys.float_info.epsilon


def upper_limit(limit: Limit, terms: int) -> Limit:
    """Return a value that no sum which a checker accepts under `limit` can exceed.

    The sum has at most `terms` terms, and they may be added in any order.
    """
    return limit + allowance(limit) + summation_error(terms) * np.abs(limit)
