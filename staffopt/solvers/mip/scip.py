"""SCIP as a second opinion on the same matrix. SciPy's `milp` is HiGHS again, so it would be none."""

import math

import numpy as np
import pyscipopt

from staffopt.core.run import Run, interrupted
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Answer
from staffopt.solvers.mip.scaling import Scaling

SLACK = 1e-9  # relative: SCIP takes numbers this close for equal


def solve(scaling: Scaling, run: Run, start: Floats | None = None) -> Answer:
    """Solve from nothing, whatever the start: an opinion must be independent."""
    matrix, model = scaling.scaled, pyscipopt.Model()
    model.hideOutput()
    columns = zip(
        matrix.cost, matrix.column_low, matrix.column_high, matrix.integer, strict=True
    )
    variables = [
        model.addVar(
            obj=cost, lb=_finite(low), ub=_finite(high), vtype="I" if whole else "C"
        )
        for cost, low, high, whole in columns
    ]
    rows = matrix.coefficients
    for row, (low, high) in enumerate(
        zip(matrix.row_low, matrix.row_high, strict=True)
    ):
        run.checkpoint()
        entries = range(rows.indptr[row], rows.indptr[row + 1])
        total = pyscipopt.quicksum(
            rows.data[entry] * variables[rows.indices[entry]] for entry in entries
        )
        model.addCons(pyscipopt.ExprCons(total, lhs=_finite(low), rhs=_finite(high)))
    model.setParam("limits/time", min(run.remaining, 1e9))
    model.optimize()

    status = model.getStatus()
    if status == "userinterrupt":  # SCIP catches Ctrl-C itself
        interrupted.set()
    if status == "infeasible":
        return Answer(None, scaling.bound(math.inf))
    x = (
        np.array([model.getVal(variable) for variable in variables]) * scaling.units
        if model.getNSols()
        else None
    )
    bound = model.getDualbound()
    safe = None if model.isInfinity(abs(bound)) else scaling.bound(bound, SLACK)
    return Answer(x, safe, model.getNNodes(), status == "optimal")


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
