"""A table for InterCriteria Analysis, with objects down and criteria across."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import note
from staffopt.formats.tables import grid_labels, headings, measures, sheets
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances.schema import Field, Floats, Kind, Layout, RawTable
from staffopt.instances.table import Table

# The headings of a column that names the objects
_LABEL_HEADINGS = {
    "", "name", "object", "instance", "id", "no", "problem", "case", "test", "index",
    "unnamed0",
}  # fmt: skip


def read(sheet: Sheet) -> tuple[list[str], Floats]:
    """Return the names of the criteria, and their values with a row for each object."""
    sheet.require_sound()
    header, side, across = grid_labels.find(sheet, _LABEL_HEADINGS)
    across = grid_labels.named_columns(sheet, header, side, across)
    rows = range(header + 1, len(sheet.rows))
    body = sheets.without_totals(sheet, rows, side, list(across))

    corner = sheet.cell(header, side)
    is_label = headings.folded(corner or "") in _LABEL_HEADINGS
    is_shifted = corner is across.get(side + 1)  # R writes no corner
    if not (is_label or is_shifted) and _is_mostly_numbers(sheet.column(side, body)):
        note(
            f"{sheet.source}: {quoted(corner)} is read as a criterion; "
            "head it 'name' if it names the rows"
        )
        across = {side: corner} | across

    names = [str(label).strip() for label in across.values()]
    _check_names(names, sheet.at(header))
    columns = {
        name: sheet.column(index, body)
        for name, index in zip(names, across, strict=True)
    }
    origin = sheet.origin(body)
    decimal = sheets.decimal_mark(sheet, origin, columns.values())
    fields = (Field(name, Kind.NUMBER, low=-1e300, high=1e300) for name in names)
    layout = Layout("table", tuple(fields))
    raw = measures.harmonise_table(RawTable(columns, origin, decimal), layout)
    table = Table(layout, raw)
    return names, np.column_stack([table[name] for name in names])


def _is_mostly_numbers(column: Sequence[Any]) -> bool:
    return 2 * sum(map(grid_labels.is_number, column)) > len(column)


def _check_names(names: list[str], place: str) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"{place}: two criteria have the same name")
    if all(map(grid_labels.is_number, names)):
        note(f"{place}: these numbers are read as the names of the criteria")
    if not names:
        raise InputError(f"{place}: it names no criterion")
