"""Solvers' tolerances are absolute, and hold for each unit of a column or a row.

So costs near 1e-8 give false optima, and so do hours near 1e5, over which a reduced cost within the tolerance adds
up to a real difference. Everything is scaled by powers of two, which change no digit. What scaling cannot mend is
taken off the bound.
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

RESOLUTION = 1e-6  # objective differences below this, for each unit of range, are invisible to HiGHS and SCIP
ROUNDING = 1e-13  # and so are those below this share of the objective
USUAL_SPAN = 2.0**7  # of a column or a row; ordinary models stay as they are written
LARGEST_COST = 2.0**30
SAFE_COEFFICIENT = 1e9
FAINTEST = 2.0**-24  # coefficient after scaling; HiGHS drops those below 1e-9


class Scaling(NamedTuple):
    """The solver minimises `factor` times the cost, without the constant, over the columns in their `units`."""

    scaled: Matrix
    units: Floats
    row_units: Floats
    factor: float
    offset: float
    doubt: float  # taken off every scaled bound, where the numbers span too wide a range to be told apart
    step: float  # every scaled objective is a multiple of this, or it is 0

    @classmethod
    def of(
        cls, matrix: Matrix, span: float = USUAL_SPAN, least: float = 1.0
    ) -> "Scaling":
        """Bring the range of each continuous column, and the size of each row, to between `least` and `span`."""
        sizes = _column_sizes(matrix)
        units = np.where(matrix.integer, 1.0, _unit(sizes, least, span))
        coefficients = matrix.coefficients @ sparse.diags_array(units)
        row_sizes = _row_extremes(
            np.maximum, coefficients @ sparse.diags_array(sizes / units)
        )
        faintest = _row_extremes(np.minimum, coefficients)
        _require_range(matrix, _row_extremes(np.maximum, coefficients) / faintest)
        row_units = np.minimum(
            _unit(row_sizes, least, span), _unit(faintest / FAINTEST, 1.0, 1.0)
        )
        widest = max(
            (sizes / units)[~matrix.integer].max(initial=1),
            (row_sizes / row_units).max(initial=1),
        )

        cost = np.where(sizes == 0, 0, matrix.cost * units)
        factor, is_enough = _cost_factor(cost, matrix.step, RESOLUTION * widest)
        scaled = replace(
            matrix,
            cost=matrix.sign * factor * cost,
            offset=0.0,
            maximise=False,
            coefficients=sparse.csr_array(
                sparse.diags_array(1 / row_units) @ coefficients
            ),
            row_low=matrix.row_low / row_units,
            row_high=matrix.row_high / row_units,
            column_low=matrix.column_low / units,
            column_high=matrix.column_high / units,
        )
        doubt = 0.0 if is_enough else RESOLUTION * widest
        return cls(
            scaled,
            units,
            row_units,
            matrix.sign * factor,
            matrix.offset,
            doubt,
            matrix.step * factor,
        )

    def objective(self, scaled: float) -> float:
        return scaled / self.factor + self.offset

    def bound(self, scaled: float, slack: float = ROUNDING) -> float:
        """A solver's bound in the model's own terms, less the doubt and a relative slack."""
        if not math.isfinite(scaled):
            return self.objective(scaled)
        safe = (
            (0.0 if abs(scaled) < 1e-9 else scaled) - self.doubt - slack * abs(scaled)
        )
        if self.step:
            safe = math.ceil(safe / self.step - 1e-3) * self.step
        return self.objective(safe)


def _require_range(matrix: Matrix, spread: Floats) -> None:
    """HiGHS can call a row with a huge coefficient infeasible. Extreme ones pass only where scaling evens them out."""
    least, most = (
        _row_extremes(np.minimum, matrix.coefficients),
        _row_extremes(np.maximum, matrix.coefficients),
    )
    wild = (spread > SAFE_COEFFICIENT) & (
        (most > SAFE_COEFFICIENT) | (least < 1 / SAFE_COEFFICIENT)
    )
    if wild.any():
        row = wild.argmax()
        raise UnsuitableError(
            f"the row {matrix.rows[row][0]} has coefficients from {least[row]:g} to {most[row]:g}, too wide a range"
        )


def _column_sizes(matrix: Matrix) -> Floats:
    """How large each variable gets: by its bounds, by the rows that limit it, or else by the terms that it offsets."""
    low, high = matrix.column_low, matrix.column_high
    sizes = np.maximum(np.abs(low), np.abs(high))
    if np.isfinite(sizes).all():
        return sizes
    entries = matrix.coefficients.tocoo()
    row, column, value = (
        part[entries.data != 0] for part in (entries.row, entries.col, entries.data)
    )
    for sign, limit in ((1, matrix.row_high), (-1, -matrix.row_low)):
        least = sign * value * np.where(sign * value > 0, low[column], high[column])
        room = limit - np.bincount(row, least, len(limit))
        rises = (sign * value > 0) & np.isfinite(room[row])
        implied = np.abs(low[column[rises]]) + np.abs(room[row[rises]] / value[rises])
        np.minimum.at(sizes, column[rises], implied)
    sides = np.nan_to_num(np.abs([matrix.row_low, matrix.row_high]), posinf=0).max(
        axis=0
    )
    terms = sides + np.bincount(
        row, np.abs(value) * np.nan_to_num(sizes, posinf=0)[column], len(sides)
    )
    offsets = np.zeros(len(sizes))
    np.maximum.at(offsets, column, terms[row] / np.abs(value))
    # A size of zero says that the variable is fixed there, and its cost is then left out.
    return np.where(np.isfinite(sizes), sizes, np.where(offsets > 0, offsets, 1.0))


def _row_extremes(extreme: np.ufunc, coefficients: sparse.csr_array) -> Floats:
    """Of the sizes in each row that are not zero, and 1 for an empty row."""
    sizes = abs(sparse.csr_array(coefficients))
    sizes.eliminate_zeros()
    found, filled = np.ones(sizes.shape[0]), np.diff(sizes.indptr) > 0
    found[filled] = extreme.reduceat(sizes.data, sizes.indptr[:-1][filled])
    return found


def _unit(sizes: Floats, least: float, span: float) -> Floats:
    """The power of two that brings each size to about the nearest point of [least, span]."""
    sizes = np.where(sizes > 0, sizes, 1)
    return 2.0 ** np.round(np.log2(sizes / sizes.clip(least, span)))


def _cost_factor(cost: Floats, step: float, blur: float) -> tuple[float, bool]:
    """The power of two that makes the blur harmless, as far as the largest cost allows, and whether it does."""
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0, True
    harmless = 1e-3 * step or OPTIMALITY * sizes.min()
    needed = math.ceil(math.log2(blur) - math.log2(max(harmless, 1e-300)))
    allowed = math.floor(math.log2(LARGEST_COST) - math.log2(sizes.max()))
    return 2.0 ** min(max(needed, 0), allowed, 1000), needed <= allowed
