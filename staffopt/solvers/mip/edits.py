"""Find how a user's edited model differs from the model that we built."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.models.variables import Label
from staffopt.solvers.mip.matrix import Matrix


class _Row(NamedTuple):
    """A constraint whose terms are keyed by label, so that two models can share it."""

    terms: dict[Label, float]
    low: float
    high: float

    def matches(self, other: "_Row") -> bool:
        return (
            self.terms == other.terms
            and _is_close(self.low, other.low)
            and _is_close(self.high, other.high)
        )


class Edits:
    """A comparison of an edited model with the original.

    A variable that the user has fixed has no column in the edited model. It is fixed in
    the original too, so that the two have comparable rows and objectives.
    """

    def __init__(self, original: Matrix, edited: Matrix) -> None:
        labels = original.columns
        is_fixed = np.array([label in edited.fixed for label in labels], dtype=bool)
        fixed_values = np.array([edited.fixed.get(label, 0.0) for label in labels])
        self._newly_fixed = {label for label in labels if label in edited.fixed}
        self._original = original.with_fixed_columns(is_fixed, fixed_values)
        self._edited = edited

    @property
    def keeps_objective(self) -> bool:
        """Whether the first objective is unchanged."""
        old = self._original
        new = self._edited
        return (
            _by_label(old, old.cost) == _by_label(new, new.cost)
            and old.maximise == new.maximise
            and _is_close(old.offset, new.offset)
        )

    @property
    def keeps_secondary(self) -> bool:
        """Whether the second objective is unchanged, or is absent from both models."""
        old = self._original
        new = self._edited
        if old.secondary is None or new.secondary is None:
            return old.secondary is new.secondary
        if _by_label(old, old.secondary) != _by_label(new, new.secondary):
            return False
        return _is_close(old.secondary_offset, new.secondary_offset)

    def variables_involved(self) -> set[str]:
        """Return the families of the variables that an edit touches.

        Such a variable is fixed, has another cost, range or type, or stands in a new or
        changed row.
        """
        involved = set(self._newly_fixed)

        old_columns = _column_data(self._original).items()
        new_columns = _column_data(self._edited).items()
        involved.update(label for label, _ in old_columns ^ new_columns)

        old_rows = _rows_by_label(self._original)
        for label, rows in _rows_by_label(self._edited).items():
            for row in rows:
                if not any(row.matches(old_row) for old_row in old_rows[label]):
                    involved.update(row.terms)
        return {family for family, _ in involved}


def _is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-12)


def _by_label(matrix: Matrix, costs: Floats) -> dict[Label, float]:
    """Return the nonzero costs by the labels of their variables."""
    return {matrix.columns[column]: costs[column] for column in np.flatnonzero(costs)}


def _column_data(matrix: Matrix) -> dict[Label, tuple[float, ...]]:
    """Return each variable's cost, bounds and type."""
    data = zip(
        matrix.sign * matrix.cost,
        matrix.column_low,
        matrix.column_high,
        matrix.integer,
        strict=True,
    )
    return dict(zip(matrix.columns, data, strict=True))


def _rows_by_label(matrix: Matrix) -> dict[Label, list[_Row]]:
    """Group the rows by label. A ranged constraint gives two rows with one label."""
    starts = matrix.coefficients.indptr.tolist()
    columns = matrix.coefficients.indices.tolist()
    values = matrix.coefficients.data.tolist()
    rows: dict[Label, list[_Row]] = defaultdict(list)
    for row, label in enumerate(matrix.rows):
        entries = range(starts[row], starts[row + 1])
        terms = {matrix.columns[columns[k]]: values[k] for k in entries if values[k]}
        rows[label].append(_Row(terms, matrix.row_low[row], matrix.row_high[row]))
    return rows
