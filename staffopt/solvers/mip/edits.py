"""How a user's edited model differs from the one that we built."""

import math
from collections import defaultdict

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.models.variables import Label
from staffopt.solvers.mip.matrix import Matrix

Row = tuple[dict[Label, float], float, float]  # its terms and its two limits


class Edits:
    def __init__(self, original: Matrix, edited: Matrix) -> None:
        self._is_settled = np.array(
            [label in edited.fixed for label in original.columns], dtype=bool
        )
        self._settled_values = np.array(
            [edited.fixed.get(label, 0.0) for label in original.columns]
        )
        self._whole_original, self._edited = original, edited
        self._original = original.without(self._is_settled, self._settled_values)

    @property
    def keeps_objective(self) -> bool:
        old, new = self._original, self._edited
        same_terms = _terms(old, old.cost) == _terms(new, new.cost)
        return (
            same_terms
            and old.maximise == new.maximise
            and _same(old.offset, new.offset)
        )

    @property
    def keeps_secondary(self) -> bool:
        old, new = self._original, self._edited
        if old.secondary is None or new.secondary is None:
            return old.secondary is new.secondary
        same_terms = _terms(old, old.secondary) == _terms(new, new.secondary)
        return same_terms and _same(old.secondary_offset, new.secondary_offset)

    def variables_involved(self) -> set[str]:
        """The names of those that are fixed, or have another cost or range, or stand in a new or changed row."""
        old, new = self._original, self._edited
        involved = {
            self._whole_original.columns[column]
            for column in np.flatnonzero(self._is_settled)
        }
        involved |= {label for label, _ in _facts(old).items() ^ _facts(new).items()}
        old_rows = _rows(old)
        for label, rows in _rows(new).items():
            for terms, low, high in rows:
                if not any(
                    terms == t and _same(low, a) and _same(high, b)
                    for t, a, b in old_rows[label]
                ):
                    involved.update(terms)
        return {name for name, _ in involved}


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-12)


def _terms(matrix: Matrix, values: Floats) -> dict[Label, float]:
    return {matrix.columns[column]: values[column] for column in np.flatnonzero(values)}


def _facts(matrix: Matrix) -> dict[Label, tuple[float, ...]]:
    facts = zip(
        matrix.sign * matrix.cost,
        matrix.column_low,
        matrix.column_high,
        matrix.integer,
        strict=True,
    )
    return dict(zip(matrix.columns, facts, strict=True))


def _rows(matrix: Matrix) -> dict[Label, list[Row]]:
    rows: dict[Label, list[Row]] = defaultdict(list)
    starts, columns, values = (
        part.tolist()
        for part in (
            matrix.coefficients.indptr,
            matrix.coefficients.indices,
            matrix.coefficients.data,
        )
    )
    for row, label in enumerate(matrix.rows):
        terms = {
            matrix.columns[columns[at]]: values[at]
            for at in range(starts[row], starts[row + 1])
            if values[at]
        }
        rows[label].append((terms, matrix.row_low[row], matrix.row_high[row]))
    return rows
