"""Find a few rows of an infeasible model that cannot hold together.

The search is Junker's QuickXplain (2004), with a solve for each set of rows that it
tries. HiGHS's own irreducible subsets explain only conflicts of the LP relaxation.
"""

import math
from dataclasses import replace

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Flags
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.single_objective import solve_single_objective


def conflicting_rows(matrix: Matrix, run: Run) -> list[int]:
    """Return rows that cannot all hold within the variables' bounds and domains.

    Without any one of them the rest could hold, unless time ran out. The list is empty
    if the bounds alone conflict. The matrix must be infeasible.
    """
    no_cost = np.zeros_like(matrix.cost)
    feasibility = replace(matrix, cost=no_cost, offset=0.0, secondary=None)

    def is_infeasible(rows: list[int]) -> bool:
        if run.expired:
            return False
        answer = solve_single_objective(feasibility.with_only_rows(rows), run)
        return answer.bound is not None and math.isinf(answer.bound)

    def needed(kept: list[int], candidates: list[int], has_grown: bool) -> list[int]:
        """Return the candidates that a conflict needs beside the kept rows."""
        if has_grown and is_infeasible(kept):
            return []
        if len(candidates) <= 1 or run.expired:
            return candidates
        half = len(candidates) // 2
        first = candidates[:half]
        from_second = needed(kept + first, candidates[half:], has_grown=True)
        from_first = needed(kept + from_second, first, has_grown=bool(from_second))
        return from_first + from_second

    if (matrix.column_low > matrix.column_high).any():
        return []
    candidates = np.flatnonzero(_can_be_violated(matrix)).tolist()
    return needed([], candidates, has_grown=True)


def _can_be_violated(matrix: Matrix) -> Flags:
    """Tell for each row whether any values within the bounds would violate it."""
    entries = matrix.coefficients.tocoo()
    is_entry = entries.data != 0
    rows = entries.row[is_entry]
    columns = entries.col[is_entry]
    at_low = entries.data[is_entry] * matrix.column_low[columns]
    at_high = entries.data[is_entry] * matrix.column_high[columns]
    least = np.bincount(rows, np.minimum(at_low, at_high), len(matrix.rows))
    most = np.bincount(rows, np.maximum(at_low, at_high), len(matrix.rows))
    return (least < matrix.row_low) | (most > matrix.row_high)
