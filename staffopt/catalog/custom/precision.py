"""How finely the values of a user's objective can be told apart.

Our own objectives are sums of costs that are never negative, so a relative tolerance
suits them. A user's objective may have a large constant, which must not widen the
tolerance, and terms that cancel, which leave rounding error around an optimum of zero.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.base import ROUNDOFF, step_of, tolerance_at

if TYPE_CHECKING:
    from staffopt.solvers.mip.matrix import Matrix

# However large the terms that cancel, their rounding error excuses no more than this
# share of the step, or else of the least cost.
_SHARE_OF_STEP = 0.25
_SHARE_OF_LEAST_COST = 1e-6


class Precision(NamedTuple):
    """The step and the tolerance of a model's objective.

    Attributes
    ----------
    step : float
        A number of which every objective value is a multiple, or 0 if none is known.
    constant : float
        The objective's constant.
    floor : float
        The tolerance at a value of zero.
    """

    step: float
    constant: float
    floor: float

    @classmethod
    def of(cls, matrix: "Matrix") -> "Precision":
        """Return the precision of a model's first objective."""
        has_cost = matrix.cost != 0
        if not has_cost.any():
            return cls(step_of(np.array(matrix.offset)), matrix.offset, 0.0)

        least_cost = _least_cost(matrix)
        largest_error = _SHARE_OF_LEAST_COST * least_cost
        step = 0.0
        noise = 0.0
        if matrix.integer[has_cost].all():
            step = step_of(matrix.cost, np.array(matrix.offset))
            largest_error = _SHARE_OF_STEP * step or largest_error
        else:
            noise = OPTIMALITY * least_cost  # A solver's continuous values are inexact.
        rounding_error = min(ROUNDOFF * _most_that_cancels(matrix), largest_error)
        return cls(step, matrix.offset, max(noise, rounding_error))

    def tolerance(self, value: float) -> float:
        """Return how far objectives near `value` may differ and count as equal."""
        size = min(abs(value), abs(value - self.constant))
        return max(tolerance_at(size, self.step), ROUNDOFF * abs(value), self.floor)


def _least_cost(matrix: "Matrix") -> float:
    """Return the least absolute cost of one unit of any variable that has a cost.

    For a continuous variable whose size is between 0 and 1, that size is the unit.
    """
    from staffopt.solvers.mip.sizes import column_sizes  # It needs SciPy.

    sizes = column_sizes(matrix)
    units = np.where(matrix.integer | (sizes == 0), 1.0, np.minimum(sizes, 1.0))
    return float(np.abs(matrix.cost * units)[matrix.cost != 0].min())


def _most_that_cancels(matrix: "Matrix") -> float:
    """Return the total size of the positive and negative terms that can cancel."""
    has_cost = matrix.cost != 0
    bounds = np.array([matrix.column_low, matrix.column_high])
    terms_at_bounds = matrix.cost[has_cost] * bounds[:, has_cost]
    greatest_terms = np.append(terms_at_bounds.max(axis=0), matrix.offset)
    least_terms = np.append(terms_at_bounds.min(axis=0), matrix.offset)
    positive = greatest_terms.clip(min=0).sum()
    negative = -least_terms.clip(max=0).sum()
    return 2 * float(min(positive, negative))
