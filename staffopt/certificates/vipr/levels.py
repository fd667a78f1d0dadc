"""Merge two objectives into the one that VIPR has room for.

An added variable `level` equals the first objective, and gets a weight so large that
the second objective only breaks ties.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from staffopt.certificates.vipr.rationals import rational, rational_costs
from staffopt.core.errors import UnsuitableError
from staffopt.instances.schema import Floats
from staffopt.models.names import spelt_out
from staffopt.solvers.mip.matrix import Matrix

LEVEL = "level"


def range_of_sum(costs: Floats, matrix: Matrix) -> tuple[Fraction, Fraction]:
    """Return the least and greatest value of a sum, by the variables' bounds alone."""
    least = Fraction(0)
    greatest = Fraction(0)
    for column, coefficient in rational_costs(costs).items():
        bounds = (matrix.column_low.item(column), matrix.column_high.item(column))
        if not all(map(math.isfinite, bounds)):
            name = spelt_out(matrix.columns[column], {})
            raise UnsuitableError(
                f"with two objectives, the variable {name} needs a lower and an upper "
                "bound"
            )
        ends = [coefficient * rational(bound) for bound in bounds]
        least += min(ends)
        greatest += max(ends)
    return least, greatest


def with_level_variable(matrix: Matrix, weight: int) -> Matrix:
    """Return a model whose objective is `weight * level` and the second objective."""
    assert matrix.secondary is not None
    if not matrix.integer[matrix.cost != 0].all() or (matrix.cost % 1).any():
        raise UnsuitableError(
            "the first of two objectives must be a count, with integer costs on "
            "integer variables"
        )
    low, high = range_of_sum(matrix.cost, matrix)
    empty_column = sparse.csr_array((len(matrix.rows), 1))
    widened = replace(
        matrix,
        cost=np.append(matrix.sign * matrix.secondary, float(weight)),
        secondary=None,
        coefficients=sparse.hstack([matrix.coefficients, empty_column], "csr"),
        column_low=np.append(matrix.column_low, float(low)),
        column_high=np.append(matrix.column_high, float(high)),
        integer=np.append(matrix.integer, True),
        columns=[*matrix.columns, (LEVEL, None)],
    )
    return widened.with_row("first_objective", np.append(matrix.cost, -1), 0, 0)
