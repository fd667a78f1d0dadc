"""A table for InterCriteria Analysis: a row for each object and a column for each criterion."""

import numpy as np

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import note
from staffopt.formats.tables import grid_labels, headings, measures, sheets
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances.schema import Field, Floats, Kind, Layout, Origin, RawTable
from staffopt.instances.table import Table

_LABEL_HEADINGS = {
    "",
    "name",
    "object",
    "instance",
    "id",
    "no",
    "problem",
    "case",
    "test",
    "index",
    "unnamed0",
}


def read(sheet: Sheet) -> tuple[list[str], Floats]:
    sheet.require_sound()
    header, side, across = grid_labels.find(sheet, _LABEL_HEADINGS)
    across = grid_labels.named_columns(sheet, header, side, across)
    body = sheets.without_totals(
        sheet, range(header + 1, len(sheet.rows)), side, list(across)
    )
    corner = sheet.cell(header, side)
    if headings.folded(
        corner or ""
    ) not in _LABEL_HEADINGS and corner is not across.get(side + 1):
        numeric = [grid_labels.is_number(sheet.cell(row, side)) for row in body]
        if sum(numeric) * 2 > len(numeric):
            note(
                f"{sheet.source}: {quoted(corner)} is read as a criterion; head it 'name' if it names the rows"
            )
            across = {side: corner} | across
    names = [str(label).strip() for label in across.values()]
    if len(set(names)) < len(names):
        raise InputError(f"{sheet.at(header)}: two criteria have the same name")
    if all(map(grid_labels.is_number, names)):
        note(f"{sheet.at(header)}: these numbers are read as the names of the criteria")
    if not names:
        raise InputError(f"{sheet.at(header)}: it names no criterion")
    columns = {
        name: [sheet.cell(row, index) for row in body]
        for name, index in zip(names, across, strict=True)
    }
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row in body])
    layout = Layout(
        "table",
        tuple(Field(name, Kind.NUMBER, low=-1e300, high=1e300) for name in names),
    )
    raw = RawTable(
        columns, origin, sheets.decimal_mark(sheet, origin, columns.values())
    )
    table = Table(layout, measures.harmonised(raw, layout))
    return names, np.column_stack([table[name] for name in names])
