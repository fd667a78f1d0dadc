"""Find a few rows of an infeasible model that cannot hold together.

The search is Junker's QuickXplain (2004), with a solve for each set of rows that it
tries. HiGHS's own irreducible subsets explain only conflicts of the LP relaxation.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Flags
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.single_objective import solve_single_objective

Item = TypeVar("Item")


class Restriction(NamedTuple):
    """One part of a variable's domain."""

    column: int
    part: Literal["lower", "upper", "integer"]


def conflicting_rows(matrix: Matrix, run: Run) -> list[int]:
    """Return rows that cannot all hold within the variables' bounds and domains.

    Without any one of them the rest could hold, unless time ran out. The list is empty
    if the bounds alone conflict. The matrix must be infeasible.
    """
    if has_empty_domain(matrix).any():
        return []
    candidates = np.flatnonzero(_can_be_violated(matrix)).tolist()
    return _needed(candidates, matrix.with_only_rows, run)


def needed_restrictions(conflict: Matrix, run: Run) -> list[Restriction]:
    """Return the bounds and the integrality without which some rows could all hold."""
    used = np.unique(conflict.coefficients.indices).tolist()
    # QuickXplain prefers the first candidates, and bounds are easier to follow.
    candidates = []
    for column in used:
        if np.isfinite(conflict.column_low[column]):
            candidates.append(Restriction(column, "lower"))
        if np.isfinite(conflict.column_high[column]):
            candidates.append(Restriction(column, "upper"))
    if not is_infeasible(conflict.relaxed(), run):
        candidates += [Restriction(j, "integer") for j in used if conflict.integer[j]]

    def with_only(restrictions: list[Restriction]) -> Matrix:
        is_kept = {
            part: np.zeros_like(conflict.integer)
            for part in ("lower", "upper", "integer")
        }
        for column, part in restrictions:
            is_kept[part][column] = True
        return replace(
            conflict,
            column_low=np.where(is_kept["lower"], conflict.column_low, -np.inf),
            column_high=np.where(is_kept["upper"], conflict.column_high, np.inf),
            integer=is_kept["integer"],
        )

    return _needed(candidates, with_only, run)


def has_empty_domain(matrix: Matrix) -> Flags:
    """Tell for each variable whether its bounds leave it no value."""
    low = np.where(matrix.integer, np.ceil(matrix.column_low), matrix.column_low)
    return low > matrix.column_high


def is_infeasible(matrix: Matrix, run: Run) -> bool:
    """Tell whether a model is proved, within the run's time, to have no solution."""
    if run.expired:
        return False
    no_cost = np.zeros_like(matrix.cost)
    feasibility = replace(matrix, cost=no_cost, offset=0.0, secondary=None)
    bound = solve_single_objective(feasibility, run).bound
    return bound is not None and math.isinf(bound)


def _needed(
    items: list[Item], model_with: Callable[[list[Item]], Matrix], run: Run
) -> list[Item]:
    """Return a minimal subset of the items with which a model is still infeasible."""

    def beside(kept: list[Item], candidates: list[Item], has_grown: bool) -> list[Item]:
        """Return the candidates that a conflict needs beside the kept items."""
        if has_grown and is_infeasible(model_with(kept), run):
            return []
        if len(candidates) <= 1 or run.expired:
            return candidates
        half = len(candidates) // 2
        first = candidates[:half]
        from_second = beside(kept + first, candidates[half:], has_grown=True)
        from_first = beside(kept + from_second, first, has_grown=bool(from_second))
        return from_first + from_second

    return beside([], items, has_grown=True)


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
