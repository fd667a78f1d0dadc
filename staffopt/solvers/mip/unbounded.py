"""Tell whether a model's objective can improve without limit.

A solver's own verdict may be "unbounded or infeasible", and it overlooks a gain that is
below its tolerance. So we look for the cause itself: an improving ray, which is a
direction that keeps every row and bound. A model with such a ray has no optimum.
"""

import math
from dataclasses import replace

import numpy as np

from staffopt.core.errors import UnboundedError, listed
from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.models.names import spelt_out
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.single_objective import solve_single_objective

# A gain below this share of the size of its terms is rounding error.
_ZERO_GAIN = 1e-12
_RAY_TIME_SHARE = 0.5


def answer_without_optimum(matrix: Matrix, run: Run) -> Answer | None:
    """Return None if the model has no improving ray, and so may have an optimum.

    Otherwise the model is unbounded, which raises an `UnboundedError`, or the answer
    says that it is infeasible or that time ran out.
    """
    ray = _improving_ray(matrix, run.part(_RAY_TIME_SHARE, traced=False))
    if ray is None:
        return None
    feasibility = replace(matrix, cost=np.zeros_like(matrix.cost), secondary=None)
    answer = solve_single_objective(feasibility, run.part(traced=False))
    if answer.x is None:
        is_infeasible = answer.bound == matrix.sign * math.inf
        return Answer(None, answer.bound if is_infeasible else None)

    moves = []
    for column in np.flatnonzero(ray):
        verb = "raising" if ray[column] > 0 else "lowering"
        moves.append(f"{verb} {spelt_out(matrix.columns[column], {})}")
    raise UnboundedError(
        f"the model is unbounded: {listed(moves)} improves its objective without "
        "limit, so a bound or a row may be missing"
    )


def _improving_ray(matrix: Matrix, run: Run) -> Floats | None:
    low = np.where(np.isinf(matrix.column_low), -1.0, 0.0)
    high = np.where(np.isinf(matrix.column_high), 1.0, 0.0)
    cost = matrix.sign * matrix.cost
    gains_endlessly = np.where(cost > 0, low, high) * cost < 0
    if not gains_endlessly.any():
        return None

    # The ray's length is set by the variables that gain. The others follow freely.
    directions = replace(
        matrix.relaxed(),
        cost=np.where(low == high, 0.0, matrix.cost),
        offset=0.0,
        column_low=np.where((low < 0) & (cost <= 0), -np.inf, low),
        column_high=np.where((high > 0) & (cost >= 0), np.inf, high),
        row_low=np.where(np.isinf(matrix.row_low), -np.inf, 0.0),
        row_high=np.where(np.isinf(matrix.row_high), np.inf, 0.0),
    )
    ray = solve_single_objective(directions, run).x
    if ray is None or cost @ ray >= -_ZERO_GAIN * (np.abs(cost) @ np.abs(ray)):
        return None
    return ray
