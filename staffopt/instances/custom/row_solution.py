"""A solution in columns that the user declared."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from staffopt.instances.base import Instance
from staffopt.instances.schema import NUMERIC, RawTable
from staffopt.instances.solution import Solution, without_unknown_keys
from staffopt.instances.table import Table


class RowSolution(Solution):
    """Rows whose columns may hold any text, number or truth value."""

    def __init__(self, instance: Instance, raw: RawTable) -> None:
        layout = instance.schema.solution
        table = Table(layout, without_unknown_keys(raw, layout))
        self._instance = instance
        self._columns = {
            field.name: _column(table, field.name, instance.names_in(field.name))
            for field in layout.columns
        }
        blanks = dict.fromkeys(self._columns)
        self._table_rows = [blanks | row for row in table.rows()]

    def _rows(self, part: slice) -> list[dict[str, Any]]:
        return [dict(row) for row in self._table_rows[part]]


def _column(table: Table, name: str, names: Sequence[str] | None) -> NDArray[Any]:
    """Return a column as a read-only array. A name is its index, or -1 if blank."""
    column: NDArray[Any]
    if names is not None:
        column = table.indices(name, names, blank=-1)
    elif table.layout.field(name).kind in NUMERIC:
        column = np.array(table[name])
    else:
        column = np.array(table[name], dtype=object)
    column.flags.writeable = False
    return column
