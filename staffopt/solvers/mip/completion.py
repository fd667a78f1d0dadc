"""Check a solution against a model: fix its variables, and solve for the rest.

Validity follows the rule of the built-in checkers. A row must hold up to rounding, and
continuous values that a solver printed inexactly count if exact ones lie beside them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from staffopt.checkers.verdict import Violation
from staffopt.core.errors import UnsuitableError, format_distinct, format_number, listed
from staffopt.core.run import Run
from staffopt.core.tolerances import PRINTED_PRECISION
from staffopt.instances.schema import Flags, Floats
from staffopt.models.names import IndexNames, spelt_out
from staffopt.solvers.mip.conflicting_rows import conflicting_rows
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.single_objective import ROW_TOLERANCE, solve_single_objective

# Solvers print an integer variable's value to within this of an integer.
INTEGRALITY_TOLERANCE = 1e-6
# These limits are in seconds.
COMPLETION_TIME_LIMIT = 60.0
EXPLANATION_TIME_LIMIT = 5.0


class Completion(NamedTuple):
    """The best values for all columns that agree with a solution, or why none do."""

    x: Floats | None
    violations: tuple[Violation, ...] = ()
    objective: float | None = None
    secondary: float | None = None


def complete(
    matrix: Matrix,
    given: Mapping[int, float],
    names: IndexNames | None = None,
    tolerance: float = 0.0,
) -> Completion:
    """Fix the given columns, and choose the best values for the others.

    `names` gives the names behind the model's indices, for the messages. A continuous
    value may be further off than printing explains, by `tolerance` or that share of it.
    """
    is_given = np.zeros(len(matrix.columns), dtype=bool)
    is_given[list(given)] = True
    stated = np.zeros(len(matrix.columns))
    stated[list(given)] = list(given.values())
    x = np.where(matrix.integer, stated.round(), stated)

    continuous_values = np.abs(x[is_given & ~matrix.integer])
    printing_error = PRINTED_PRECISION * continuous_values.max(initial=0)
    imprecision = np.maximum(printing_error, tolerance * np.maximum(np.abs(x), 1))
    leeway = np.where(is_given & ~matrix.integer, imprecision, 0.0)
    messages = _Messages(matrix, names or {})
    violations = (
        *messages.broken_domains(stated, is_given, leeway),
        *messages.broken_rows(x, is_given, leeway),
    )
    if violations:
        is_priced = not matrix.cost[~is_given].any()
        return Completion(None, violations, matrix.value_at(x) if is_priced else None)

    x = x.clip(matrix.column_low, matrix.column_high)
    fixed = _fixed(matrix, x, is_given, leeway=0.0)
    best = _best_values(fixed)
    if best is None and leeway.any():
        best = _best_values(_fixed(matrix, x, is_given, leeway))
    if best is None:
        near_misses = tuple(messages.broken_rows(x, is_given, 0 * leeway))
        return Completion(None, near_misses or (messages.conflict(fixed),))

    # Inexact values never make a solution better than the exact ones beside them.
    as_stated = np.where(is_given, x, best)
    values = (matrix.value_at(best), matrix.value_at(as_stated))
    objective = max(values, key=lambda value: matrix.sign * value)
    secondary = None
    if matrix.secondary is not None:
        secondary = math.fsum([matrix.secondary_offset, *(matrix.secondary * best)])
    return Completion(best, (), objective, secondary)


def _fixed(
    matrix: Matrix, x: Floats, is_given: Flags, leeway: Floats | float
) -> Matrix:
    """Return the model with each given column held within its leeway of its value."""
    low = np.maximum(matrix.column_low, x - leeway)
    high = np.minimum(matrix.column_high, x + leeway)
    return replace(
        matrix,
        column_low=np.where(is_given, low, matrix.column_low),
        column_high=np.where(is_given, high, matrix.column_high),
    )


def _best_values(matrix: Matrix) -> Floats | None:
    """Return an optimal solution of a model, or None if it has none."""
    if (matrix.column_low == matrix.column_high).all():
        x = matrix.column_low
        return x if matrix.is_feasible(x, ROW_TOLERANCE) else None
    # A check must end with a verdict, also after a first Ctrl-C.
    run = Run(COMPLETION_TIME_LIMIT).uninterrupted()
    answer = solve_single_objective(matrix, run)
    if answer.x is None:
        if run.expired:
            raise UnsuitableError(
                f"the model did not decide within {COMPLETION_TIME_LIMIT:g} s whether "
                "the solution is valid; let the solution name more of its variables"
            )
        return None
    if matrix.secondary is None:
        return answer.x
    second = solve_single_objective(matrix.second_level(answer.x), run, answer.x)
    return answer.x if second.x is None else second.x


class _Messages:
    """Words what a solution breaks, in the names of the model's rows and variables."""

    def __init__(self, matrix: Matrix, names: IndexNames) -> None:
        self._matrix = matrix
        self._names = names

    def broken_domains(
        self, stated: Floats, is_given: Flags, leeway: Floats
    ) -> Iterator[Violation]:
        """Yield each given value that is outside its bounds, or no integer."""
        matrix = self._matrix
        tolerance = np.where(matrix.integer, INTEGRALITY_TOLERANCE, leeway)
        is_fractional = matrix.integer & (np.abs(stated - stated.round()) > tolerance)
        is_low = stated < matrix.column_low - tolerance
        is_high = stated > matrix.column_high + tolerance
        for column in np.flatnonzero(is_given & (is_fractional | is_low | is_high)):
            label = matrix.columns[column]
            value = stated[column]
            if is_low[column]:
                cause = _comparison(value, "at least", matrix.column_low[column])
            elif is_high[column]:
                cause = _comparison(value, "at most", matrix.column_high[column])
            else:
                cause = f"is {format_number(value)}, and must be an integer"
            yield Violation(label[0], f"{spelt_out(label, self._names)} {cause}")

    def broken_rows(
        self, x: Floats, is_given: Flags, leeway: Floats
    ) -> Iterator[Violation]:
        """Yield each violated row whose variables are all given."""
        matrix = self._matrix
        sizes = abs(matrix.coefficients)
        is_settled = sizes @ (~is_given).astype(float) == 0
        activity = matrix.coefficients @ x
        room = ROW_TOLERANCE * matrix.row_sizes(x) + sizes @ leeway
        is_low = activity < matrix.row_low - room
        is_high = activity > matrix.row_high + room
        for row in np.flatnonzero(is_settled & (is_low | is_high)):
            if matrix.row_low[row] == matrix.row_high[row]:
                cause = _comparison(activity[row], "exactly", matrix.row_low[row])
            elif is_low[row]:
                cause = _comparison(activity[row], "at least", matrix.row_low[row])
            else:
                cause = _comparison(activity[row], "at most", matrix.row_high[row])
            label = matrix.rows[row]
            name = spelt_out(label, self._names)
            yield Violation(label[0], f"{name}: its sum {cause}")

    def conflict(self, fixed: Matrix) -> Violation:
        """Name the rows that no choice of the other variables can satisfy together."""
        rows = conflicting_rows(fixed, Run(EXPLANATION_TIME_LIMIT))
        if not rows:
            return Violation("bounds", "a variable has no value within its bounds")
        labels = [fixed.rows[row] for row in rows]
        # The rule is named after the row that was declared last, as a variant's are.
        rule = labels[-1][0]
        names = [spelt_out(label, self._names) for label in reversed(labels)]
        verb = "cannot hold" if len(set(names)) == 1 else "cannot hold together"
        rows_text = listed(dict.fromkeys(names))
        return Violation(rule, f"{rows_text} {verb}, whatever the other variables are")


def _comparison(value: float, relation: str, limit: float) -> str:
    found, wanted = format_distinct(value, limit)
    return f"is {found}, and must be {relation} {wanted}"
