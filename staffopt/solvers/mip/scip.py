"""The driver of SCIP, which cross-checks HiGHS on the same matrix.

SciPy's `milp` would not do for that, since it is HiGHS again.
"""

import math

import numpy as np
import pyscipopt

from staffopt.core.run import Run, interrupted
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.scaling import Scaling

_RELATIVE_TOLERANCE = 1e-9  # SCIP takes numbers this close for equal.
_LONGEST_TIME_LIMIT = 1e9  # seconds


def solve(scaling: Scaling, run: Run, start: Floats | None = None) -> Answer:
    """Solve a scaled matrix. The start is ignored, to keep the check independent."""
    model = pyscipopt.Model()
    model.hideOutput()
    variables = _add_variables(model, scaling.scaled)
    _add_constraints(model, scaling.scaled, variables, run)
    model.setParam("limits/time", min(run.remaining, _LONGEST_TIME_LIMIT))
    model.optimize()

    status = model.getStatus()
    if status == "userinterrupt":  # SCIP catches Ctrl-C itself.
        interrupted.set()
    if status == "infeasible":
        return Answer(None, scaling.bound(math.inf))

    x = None
    if model.getNSols():
        scaled_x = np.array([model.getVal(variable) for variable in variables])
        x = scaled_x * scaling.units
    bound = None
    if not model.isInfinity(abs(model.getDualbound())):
        bound = scaling.bound(model.getDualbound(), _RELATIVE_TOLERANCE)
    return Answer(x, bound, model.getNNodes(), is_optimal=status == "optimal")


def _add_variables(model: pyscipopt.Model, matrix: Matrix) -> list[pyscipopt.Variable]:
    return [
        model.addVar(
            obj=matrix.cost[column],
            lb=_finite_or_none(matrix.column_low[column]),
            ub=_finite_or_none(matrix.column_high[column]),
            vtype="I" if matrix.integer[column] else "C",
        )
        for column in range(len(matrix.cost))
    ]


def _add_constraints(
    model: pyscipopt.Model,
    matrix: Matrix,
    variables: list[pyscipopt.Variable],
    run: Run,
) -> None:
    starts = matrix.coefficients.indptr
    columns = matrix.coefficients.indices
    values = matrix.coefficients.data
    for row in range(len(matrix.row_low)):
        run.checkpoint()
        entries = range(starts[row], starts[row + 1])
        total = pyscipopt.quicksum(values[k] * variables[columns[k]] for k in entries)
        low = _finite_or_none(matrix.row_low[row])
        high = _finite_or_none(matrix.row_high[row])
        model.addCons(pyscipopt.ExprCons(total, lhs=low, rhs=high))


def _finite_or_none(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
