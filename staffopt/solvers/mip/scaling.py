"""Scale a model into the range that a solver's tolerances suit.

Those tolerances are absolute, and hold for each unit of a column or a row. So costs
near 1e-8 give false optima. So do hours near 1e5, over which a reduced cost within the
tolerance adds up to a real difference. Every factor here is a power of two, which
changes no digit. What scaling cannot mend is taken off the bound, as a safety margin.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from staffopt.core.errors import UnsuitableError
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.sizes import column_sizes, plausible_sizes

# HiGHS and SCIP cannot see a difference in the objective below RESOLUTION for each unit
# of a column's or a row's range, or below ROUNDING as a share of the objective.
RESOLUTION = 1e-6
ROUNDING = 1e-13

USUAL_SPAN = 2.0**7  # of a column or a row; ordinary models stay as they are written
LARGEST_SCALED_COST = 2.0**30
SMALLEST_SCALED_COEFFICIENT = 2.0**-24  # HiGHS drops those below 1e-9.
SAFE_COEFFICIENT_RATIO = 1e9

_ZERO_BOUND = 1e-9  # A scaled bound below this is rounding error around zero.
_STEP_TOLERANCE = 1e-3  # An error of this share of the objective's step is harmless.
_LARGEST_EXPONENT = 1000  # A float holds 2 to this power.


class Scaling(NamedTuple):
    """A scaled model, and the way back to the units of the original.

    Attributes
    ----------
    scaled : Matrix
        The model for the solver. It is minimised, and has no constant.
    units, row_units : array of float
        What one scaled unit of each variable and of each row is in the original.
    factor : float
        The ratio of the scaled objective to the original one without its constant. It
        is negative if the original is maximised.
    offset : float
        The original objective's constant.
    margin : float
        What is taken off every scaled bound. It is 0, unless the costs span too wide a
        range for the solver to resolve.
    step : float
        A number of which every scaled objective value is a multiple, or 0.
    """

    scaled: Matrix
    units: Floats
    row_units: Floats
    factor: float
    offset: float
    margin: float
    step: float

    @classmethod
    def of(
        cls, matrix: Matrix, span: float = USUAL_SPAN, least: float = 1.0
    ) -> "Scaling":
        """Scale each continuous column and each row to a size from least to span."""
        sizes = column_sizes(matrix)
        if matrix.may_be_loose:
            caps = plausible_sizes(matrix, USUAL_SPAN)
            sizes = np.minimum(sizes, caps)
        units = np.where(matrix.integer, 1.0, _unit_for(sizes, least, span))
        scaled_sizes = sizes / units
        coefficients = matrix.coefficients @ sparse.diags_array(units)

        smallest = _row_extremes(np.minimum, coefficients)
        largest = _row_extremes(np.maximum, coefficients)
        _require_safe_range(matrix, largest / smallest)
        largest_terms = coefficients @ sparse.diags_array(scaled_sizes)
        row_sizes = _row_extremes(np.maximum, largest_terms)
        if matrix.may_be_loose:  # A big-M must not shrink the rest of its row.
            capped_terms = matrix.coefficients @ sparse.diags_array(caps)
            row_sizes = np.minimum(row_sizes, _row_extremes(np.minimum, capped_terms))
        # A larger unit than this would make a row's smallest coefficient vanish.
        largest_units = _unit_for(smallest / SMALLEST_SCALED_COEFFICIENT, 1.0, 1.0)
        row_units = np.minimum(_unit_for(row_sizes, least, span), largest_units)
        coefficients = sparse.diags_array(1 / row_units) @ coefficients

        widest_column = scaled_sizes[~matrix.integer].max(initial=1)
        widest_row = (row_sizes / row_units).max(initial=1)
        solver_error = RESOLUTION * max(widest_column, widest_row)
        cost = np.where(sizes == 0, 0, matrix.cost * units)
        factor, is_error_harmless = _cost_factor(cost, matrix.step, solver_error)

        scaled = replace(
            matrix,
            cost=matrix.sign * factor * cost,
            offset=0.0,
            maximise=False,
            coefficients=sparse.csr_array(coefficients),
            row_low=matrix.row_low / row_units,
            row_high=matrix.row_high / row_units,
            column_low=matrix.column_low / units,
            column_high=matrix.column_high / units,
        )
        return cls(
            scaled,
            units,
            row_units,
            factor=matrix.sign * factor,
            offset=matrix.offset,
            margin=0.0 if is_error_harmless else solver_error,
            step=matrix.step * factor,
        )

    def objective(self, scaled: float) -> float:
        """Convert a scaled objective value to the original units."""
        return scaled / self.factor + self.offset

    def bound(self, scaled: float, relative_error: float = ROUNDING) -> float:
        """Convert a solver's bound to a safe bound in the original units."""
        if not math.isfinite(scaled):
            return self.objective(scaled)
        safe = 0.0 if abs(scaled) < _ZERO_BOUND else scaled
        safe -= self.margin
        safe -= relative_error * abs(scaled)
        if self.step:
            safe = math.ceil(safe / self.step - _STEP_TOLERANCE) * self.step
        return self.objective(safe)


def _require_safe_range(matrix: Matrix, scaled_ratios: Floats) -> None:
    """Refuse a row with an extreme coefficient, unless scaling evens the row out.

    HiGHS can call a row with a huge coefficient infeasible. `scaled_ratios` holds the
    ratio of each row's largest coefficient to its smallest, with the columns scaled.
    """
    smallest = _row_extremes(np.minimum, matrix.coefficients)
    largest = _row_extremes(np.maximum, matrix.coefficients)
    has_huge = largest > SAFE_COEFFICIENT_RATIO
    has_tiny = smallest < 1 / SAFE_COEFFICIENT_RATIO
    is_unsafe = (scaled_ratios > SAFE_COEFFICIENT_RATIO) & (has_huge | has_tiny)
    if is_unsafe.any():
        row = is_unsafe.argmax()
        family, _ = matrix.rows[row]
        raise UnsuitableError(
            f"the row {family} has coefficients "
            f"from {smallest[row]:g} to {largest[row]:g}, too wide a range"
        )


def _row_extremes(extreme: np.ufunc, coefficients: sparse.csr_array) -> Floats:
    """Return each row's least or greatest nonzero magnitude, and 1 for an empty row."""
    magnitudes = abs(sparse.csr_array(coefficients))
    magnitudes.eliminate_zeros()
    has_entries = np.diff(magnitudes.indptr) > 0
    starts = magnitudes.indptr[:-1][has_entries]
    extremes = np.ones(magnitudes.shape[0])
    extremes[has_entries] = extreme.reduceat(magnitudes.data, starts)
    return extremes


def _unit_for(sizes: Floats, least: float, span: float) -> Floats:
    """Return the power of two that brings each size nearest to [least, span]."""
    sizes = np.where(sizes > 0, sizes, 1)
    return 2.0 ** np.round(np.log2(sizes / sizes.clip(least, span)))


def _cost_factor(cost: Floats, step: float, solver_error: float) -> tuple[float, bool]:
    """Return a power of two for the costs, and whether it makes the error harmless.

    The factor is as large as the solver's error calls for, if the largest cost allows.
    """
    magnitudes = np.abs(cost[cost != 0])
    if not len(magnitudes):
        return 1.0, True
    harmless_error = _STEP_TOLERANCE * step or OPTIMALITY * magnitudes.min()
    harmless_error = max(harmless_error, 1e-300)  # It must have a logarithm.
    needed = math.ceil(math.log2(solver_error) - math.log2(harmless_error))
    allowed = math.floor(math.log2(LARGEST_SCALED_COST) - math.log2(magnitudes.max()))
    exponent = min(max(needed, 0), allowed, _LARGEST_EXPONENT)
    return 2.0**exponent, needed <= allowed
