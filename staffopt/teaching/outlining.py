"""Outline a model that has no notes of ours: its variables, objective and rows.

All of it is read from the matrix, so it shows what the solver is given. Every entry is
plain text, and never mathematics, as it holds the user's names.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import counted, format_number
from staffopt.models.names import spelt_out
from staffopt.models.variables import Label
from staffopt.teaching.built import Model

SHOWN_TERMS = 4


def outline(model: Model) -> dict[str, Any]:
    """Return the objective, and an entry for each family of variables and of rows."""
    matrix = model.matrix
    variables = _grouped(matrix.columns, model.variable_family)
    rows = _grouped(matrix.rows, model.row_family)
    priced = np.flatnonzero(matrix.cost)
    objective = _sum(model, priced, matrix.cost[priced], matrix.offset)
    return {
        "method": model.name,
        "objective": f"{'maximise' if matrix.maximise else 'minimise'} {objective}",
        "variables": [_variables(model, *family) for family in variables.items()],
        "constraints": [_constraints(model, *family) for family in rows.items()],
    }


def sentence_of(model: Model, family: str) -> str:
    """Return the `doc` of a Pyomo component on one line, which may be empty."""
    if not hasattr(model.live, "find_component"):
        return ""
    component = model.live.component(family)
    return " ".join(str(getattr(component, "doc", None) or "").split())


def _grouped(
    labels: Sequence[Label], family_of: Callable[[Label], str]
) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, label in enumerate(labels):
        positions[family_of(label)].append(position)
    return positions


def _variables(model: Model, family: str, columns: list[int]) -> dict[str, Any]:
    matrix = model.matrix
    low = matrix.column_low[columns].min()
    high = matrix.column_high[columns].max()
    is_integer = matrix.integer[columns]
    if not is_integer.any():
        domain = "continuous"
    elif not is_integer.all():
        domain = "mixed"
    elif low >= 0 and high <= 1:
        domain = "binary"
    else:
        domain = "integer"
    return {
        "name": family,
        "columns": len(columns),
        "type": domain,
        "range": f"{format_number(low)} to {format_number(high)}",
        "sentence": sentence_of(model, family),
    }


def _constraints(model: Model, family: str, rows: list[int]) -> dict[str, Any]:
    return {
        "name": family,
        "rows": len(rows),
        "first": row_text(model, rows[0]),
        "sentence": sentence_of(model, family),
    }


def row_text(model: Model, row: int) -> str:
    """Return a row with its name, as in `cover[Mon]: x[Ann] + x[Bo] >= 1`."""
    matrix = model.matrix
    entries = matrix.coefficients[[row]]
    terms = _sum(model, entries.indices, entries.data)
    low = matrix.row_low[row]
    high = matrix.row_high[row]
    if low == high:
        relation = f"{terms} = {format_number(low)}"
    elif np.isinf(high):
        relation = f"{terms} >= {format_number(low)}"
    elif np.isinf(low):
        relation = f"{terms} <= {format_number(high)}"
    else:
        relation = f"{format_number(low)} <= {terms} <= {format_number(high)}"
    return f"{spelt_out(matrix.rows[row], model.key)}: {relation}"


def _sum(model: Model, columns: Any, coefficients: Any, constant: float = 0.0) -> str:
    """Return the first terms of a linear expression, and a count of the others."""
    terms = []
    for column, coefficient in zip(columns[:SHOWN_TERMS], coefficients, strict=False):
        name = spelt_out(model.matrix.columns[column], model.key)
        factor = "" if abs(coefficient) == 1 else f"{format_number(abs(coefficient))} "
        terms.append(f"{_sign(coefficient)} {factor}{name}")
    if len(columns) > SHOWN_TERMS:
        terms.append(f"+ ({counted(len(columns) - SHOWN_TERMS, 'more term')})")
    if constant or not terms:
        terms.append(f"{_sign(constant)} {format_number(abs(constant))}")
    return " ".join(terms).removeprefix("+ ")


def _sign(value: float) -> str:
    return "-" if value < 0 else "+"
