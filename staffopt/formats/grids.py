"""A table kept as a grid: the first column's names down, the second's across, and values in the cells."""

from collections.abc import Iterator
from typing import Any

from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.formats import sheets
from staffopt.formats.sheets import Sheet
from staffopt.instances import cells
from staffopt.instances.schema import Layout, Origin, RawTable

_CROSSES, _NO, _YES = {"x", "×"}, {"-", "–", "—", "no", "n", "false"}, {"yes", "y", "true", "✓", "✔"}


def read_any(sheet: Sheet, layout: Layout) -> RawTable:
    """A grid where the layout allows one and no row reads as the header of a list; a list otherwise."""
    sheet.require_sound()
    is_list = len(set(sheets.find_header(sheet, layout)[1].values())) >= 2
    return read_grid(sheet, layout) if layout.grid and sheet.rows and not is_list else sheets.read_table(sheet, layout)


def read_grid(sheet: Sheet, layout: Layout) -> RawTable:
    header, side, across = sheets.find_labels(sheet, {layout.columns[0].name, *layout.columns[0].aliases})
    down, along, *values = (field.name for field in layout.columns)
    corner = " ".join(str(cell) for row in sheet.rows[: header + 1] for cell in row[: side + 1]).casefold()
    value = next((name for name in values[1:] if name in corner and not layout.columns[2].required), values[0])
    if not across:
        raise InputError(f"{sheet.at(header)}: it has no names across the top")
    found = list(_cells(sheet, header, side, across))
    marks = {_word(cell) for *_, cell in found}
    numbers = marks - _CROSSES - _NO - _YES - {""}
    allowed, reading = marks - _CROSSES - _NO - {""}, "a blank or x is not allowed"
    ticks = not layout.columns[2].required and (
        not numbers or (numbers <= {"0", "1"} and "1" in marks and not marks & _CROSSES and value not in corner)
    )
    if ticks:
        crosses_tick = not allowed or not (marks & _YES or "1" in marks)
        allowed = (marks & (_YES | {"1"})) | (_CROSSES if crosses_tick else set())
        reading = f"{' or '.join(sorted(allowed & marks)) or 'a mark'} means qualified"
        if marks & _CROSSES and crosses_tick:
            reading += " (with numbers in the grid, x would mean not allowed)"
    else:
        reading += f", and a number is the {value}"
    note(f"{sheet.source}: read as a grid with {down} down and {along} across; {reading}")

    kept = [entry for entry in found if _word(entry[-1]) in allowed]
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row, *_ in kept])
    columns = {down: [entry[1] for entry in kept], along: [entry[2] for entry in kept]}
    if not ticks:
        columns[value] = [entry[3] for entry in kept]
    return RawTable(columns, origin, sheets.decimal_mark(sheet, origin, [columns.get(value, [])]))


def _cells(sheet: Sheet, header: int, side: int, across: dict[int, Any]) -> Iterator[tuple[int, Any, Any, Any]]:
    for row in range(header + 1, len(sheet.rows)):
        name = sheet.cell(row, side)
        if cells.is_blank(name):
            raise InputError(f"{sheet.at(row)}: the row has no name")
        is_last = row == len(sheet.rows) - 1 > header + 1
        if sheet.delimiter and is_last and len(sheet.rows[row]) <= max(across) < min(map(len, sheet.rows[header:row])):
            raise InputError(f"{sheet.at(row)}: the last row is shorter than the others; is the file cut short?")
        for column, label in across.items():
            yield row, name, label, sheet.cell(row, column)


def _word(cell: Any) -> str:
    return "" if cell is None else str(cell).strip().casefold().removesuffix(".0")
