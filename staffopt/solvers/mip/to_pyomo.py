"""Convert the matrix of an .lp or .mps file to a Pyomo model."""

import math
from typing import Any

import pyomo.environ as pyo

from staffopt.solvers.mip.matrix import Matrix


def model_of(matrix: Matrix) -> pyo.ConcreteModel:
    """Return a model whose `x` and `rows` are indexed by the names in the file."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var([name for name, _ in matrix.columns])
    x = list(m.x.values())
    for column, variable in enumerate(x):
        variable.domain = pyo.Integers if matrix.integer[column] else pyo.Reals
        variable.setlb(_limit(matrix.column_low[column]))
        variable.setub(_limit(matrix.column_high[column]))

    costs = zip(matrix.cost.tolist(), x, strict=True)
    total = sum(cost * variable for cost, variable in costs if cost)
    sense = pyo.maximize if matrix.maximise else pyo.minimize
    m.objective = pyo.Objective(expr=total + matrix.offset, sense=sense)

    starts = matrix.coefficients.indptr.tolist()
    columns = matrix.coefficients.indices.tolist()
    values = matrix.coefficients.data.tolist()

    def activity(row: int) -> Any:
        entries = range(starts[row], starts[row + 1])
        if not entries:  # Pyomo refuses a row without any variable.
            return 0 * x[0]
        return sum(values[k] * x[columns[k]] for k in entries)

    m.rows = pyo.Constraint([name for name, _ in matrix.rows])
    for row, (name, _) in enumerate(matrix.rows):
        low = _limit(matrix.row_low[row])
        high = _limit(matrix.row_high[row])
        m.rows[name] = (low, activity(row), high)
    return m


def _limit(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
