"""Say in words what makes a model infeasible.

Our own models explain each family of constraints in a sentence, so their conflicts are
given by family. Those of a user's model are given by the names of single rows.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any

from staffopt.core.errors import format_number, listed
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.models import limits
from staffopt.models.names import IndexNames, index_names_of, spelt_out
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.conflicting_rows import (
    Restriction,
    conflicting_rows,
    has_empty_domain,
    is_infeasible,
    needed_restrictions,
)
from staffopt.solvers.mip.matrix import Matrix

ModelBuilder = Callable[[Any], Any]

# The verdict is already known, so its explanation gets only these many seconds.
ROWS_TIME_LIMIT = 10.0
RESTRICTIONS_TIME_LIMIT = 2.0
MOST_ROWS_NAMED = 20


def of_families(formulation: ModelBuilder, instance: Instance, run: Run) -> str | None:
    """Name the fewest families that cannot hold together. Time may run out first.

    HiGHS's own irreducible infeasible subsets explain only conflicts within the LP
    relaxation. So each set of families is solved as a MILP, smallest sets first.
    """
    model, matrix = _built(formulation, instance, run)
    families = [
        note
        for note in model.notes
        if note.name in matrix.families and note.role == "essential"
    ]
    for size in range(1, len(families) + 1):
        for chosen in combinations(families, size):
            run.checkpoint()
            names = {note.name for note in chosen}
            if is_infeasible(matrix.with_only_families(names), run):
                rules = [
                    f"{each.name} ({each.sentence.rstrip('.')})" for each in chosen
                ]
                return f"these rules cannot all hold: {listed(rules)}"
    return None


def of_rows(formulation: ModelBuilder, instance: Instance, run: Run) -> str | None:
    """Name rows that cannot hold together, and the bounds and integrality involved."""
    model, matrix = _built(formulation, instance, run)
    key = index_names_of(model)
    is_empty = has_empty_domain(matrix)
    if is_empty.any():
        return _empty_domain(matrix, int(is_empty.argmax()), key)

    search = run.at_most(ROWS_TIME_LIMIT)
    conflict = matrix.with_only_rows(conflicting_rows(matrix, search))
    is_minimal = not search.expired
    names = list(dict.fromkeys(spelt_out(label, key) for label in conflict.rows))
    if not names:
        return None
    if len(names) == 1:
        sentence = f"the row {names[0]} cannot hold"
    else:
        sentence = f"these rows cannot all hold: {listed(names, most=MOST_ROWS_NAMED)}"
    if not is_minimal:
        return f"{sentence}; there was no time to narrow them down"
    if not conflict.coefficients.count_nonzero():
        return f"{sentence}, as it has no variable that is free to change"

    restrictions = needed_restrictions(conflict, run.at_most(RESTRICTIONS_TIME_LIMIT))
    if restrictions:
        conditions = [_condition(matrix, each, key) for each in sorted(restrictions)]
        sentence += f", given that {listed(conditions)}"
    return sentence


def _built(
    formulation: ModelBuilder, instance: Instance, run: Run
) -> tuple[Any, Matrix]:
    with limits.timed_by(run):
        model = formulation(instance)
        return model, compile_model(model)


def _empty_domain(matrix: Matrix, column: int, key: IndexNames) -> str:
    name = spelt_out(matrix.columns[column], key)
    low = format_number(matrix.column_low[column])
    high = format_number(matrix.column_high[column])
    value = "integer value" if matrix.integer[column] else "value"
    return f"{name} has no {value} that is at least {low} and at most {high}"


def _condition(matrix: Matrix, restriction: Restriction, key: IndexNames) -> str:
    column, part = restriction
    name = spelt_out(matrix.columns[column], key)
    if part == "lower":
        return f"{name} >= {format_number(matrix.column_low[column])}"
    if part == "upper":
        return f"{name} <= {format_number(matrix.column_high[column])}"
    return f"{name} is an integer"
