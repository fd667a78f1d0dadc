"""Estimate how large a model's variables get, which decides how they are scaled."""

import numpy as np
from scipy import sparse

from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Matrix

# A variable is taken to reach at most this multiple of the least amount that matters.
_MOST_DETAIL = 2.0**14
_MOST_PASSES = 20


def column_sizes(matrix: Matrix) -> Floats:
    """Estimate how large each variable can get.

    The estimate comes from the variable's bounds, from the rows that limit it, or else
    from the terms that it has to balance. A size of zero says that the variable is
    fixed at zero, and its cost is then left out.
    """
    sizes = np.maximum(np.abs(matrix.column_low), np.abs(matrix.column_high))
    if np.isfinite(sizes).all():
        return sizes
    entries = matrix.coefficients.tocoo(copy=True)
    entries.eliminate_zeros()
    sizes = np.minimum(sizes, _sizes_implied_by_rows(matrix, entries))
    balancing = _sizes_to_balance_rows(matrix, entries, sizes)
    estimates = np.where(balancing > 0, balancing, 1.0)
    return np.where(np.isfinite(sizes), sizes, estimates)


def _sizes_implied_by_rows(matrix: Matrix, entries: sparse.coo_array) -> Floats:
    """Return how far each variable can rise before it alone breaks some row."""
    rows = entries.row
    columns = entries.col
    low = matrix.column_low[columns]
    high = matrix.column_high[columns]
    sizes = np.full(len(matrix.cost), np.inf)
    # Each row is taken as two of the form "terms <= limit".
    for sign, limits in ((1, matrix.row_high), (-1, -matrix.row_low)):
        values = sign * entries.data
        least_terms = values * np.where(values > 0, low, high)
        room_by_row = limits - np.bincount(rows, least_terms, len(limits))
        room = room_by_row[rows]
        is_limited = (values > 0) & np.isfinite(room)
        largest_rise = np.abs(room[is_limited] / values[is_limited])
        implied = np.abs(low[is_limited]) + largest_rise
        np.minimum.at(sizes, columns[is_limited], implied)
    return sizes


def _sizes_to_balance_rows(
    matrix: Matrix, entries: sparse.coo_array, sizes: Floats
) -> Floats:
    """Return how large each variable must be to match the rest of each of its rows."""
    limits = np.abs([matrix.row_low, matrix.row_high])
    rhs_sizes = np.nan_to_num(limits, posinf=0).max(axis=0)
    magnitudes = np.abs(entries.data)
    term_sizes = magnitudes * np.nan_to_num(sizes, posinf=0)[entries.col]
    row_sizes = rhs_sizes + np.bincount(entries.row, term_sizes, len(rhs_sizes))
    balancing = np.zeros(len(sizes))
    np.maximum.at(balancing, entries.col, row_sizes[entries.row] / magnitudes)
    return balancing


def plausible_sizes(matrix: Matrix, least: float) -> Floats:
    """Return a cap on each variable's size, which is at least `least`.

    A bound of 1e9 or a big-M often just means "no limit". If the variable were scaled
    down by that, the real data in its rows would fall below the solver's tolerance,
    and the solver could cut off the optimum. So the cap follows from the least amount
    that matters in those rows: a right-hand side, or one unit of an integer variable.
    """
    entries = matrix.coefficients.tocoo(copy=True)
    entries.eliminate_zeros()
    magnitudes = np.abs(entries.data)
    limits = np.abs([matrix.row_low, matrix.row_high])
    by_row = np.where(limits > 0, limits, np.inf).min(axis=0)
    by_column = np.where(matrix.integer, 1.0, np.inf)
    # Rows that link continuous variables pass the amounts on.
    for _ in range(_MOST_PASSES):
        np.minimum.at(by_row, entries.row, magnitudes * by_column[entries.col])
        implied = by_column.copy()
        np.minimum.at(implied, entries.col, by_row[entries.row] / magnitudes)
        implied[matrix.integer] = 1.0
        implied = np.maximum(implied, least / _MOST_DETAIL)
        if np.array_equal(implied, by_column):
            break
        by_column = implied
    return _MOST_DETAIL * by_column
