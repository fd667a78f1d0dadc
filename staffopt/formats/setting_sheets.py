"""The sheet of settings: names with their values beside them, or beneath them."""

from collections.abc import Iterator
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats import sheets
from staffopt.formats.sheets import Sheet, folded
from staffopt.instances import cells
from staffopt.instances.schema import HEAD, Field, Layout, Origin

LAYOUT = Layout("settings", (Field("setting", aliases=("key", "name", "parameter")), Field("value")))
Entry = tuple[int, Any, list[Any]]  # a row, a name, and one value or the items of a list


def read(sheet: Sheet, keys: list[str], prefix: str) -> Iterator[tuple[str, Any, str]]:
    """Each setting's key, value and place. Numbers come with decimal points, whatever the sheet has."""
    sheet.require_sound()
    known = {folded(key.removeprefix(prefix)): key for key in keys if key.startswith(prefix)}
    entries = [
        (row, known.get(folded(name), f"{prefix}{name}"), [value for value in values if not cells.is_blank(value)])
        for row, name, values in _entries(sheet, known)
    ]
    words = [
        (row, w)
        for row, key, values in entries
        if key not in HEAD
        for v in values
        if isinstance(v, str)
        for w in v.split()
    ]
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row, _ in words])
    has_commas = sheets.decimal_mark(sheet, origin, [[word for _, word in words]]) == ","
    for row, key, values in entries:
        if key.removeprefix(prefix).strip() in ("", "None"):
            raise InputError(f"{sheet.at(row)}: the setting has no name")
        if has_commas and key not in HEAD:
            values = [cells.with_decimal_point(value) if isinstance(value, str) else value for value in values]
        yield key, values[0] if len(values) == 1 else values or None, sheet.at(row)


def _entries(sheet: Sheet, known: dict[str, str]) -> list[Entry]:
    header, matches = sheets.find_header(sheet, LAYOUT)
    filled = [[cell for cell in row if not cells.is_blank(cell)] for row in sheet.rows]
    if sorted(matches.values()) == ["setting", "value"] and all(len(row) < 2 for row in filled[:header]):
        name, value = sorted(matches, key=matches.__getitem__)
        beyond = min(matches) + len(filled[header])  # a list may run on past the header
        body = enumerate(sheet.rows[header + 1 :], start=header + 1)
        return [(row, sheet.cell(row, name), [sheet.cell(row, value), *line[beyond:]]) for row, line in body]
    first = next((row for row, line in enumerate(filled) if len(line) > 1), 0)  # after any title
    if first == len(filled) - 2 and sum(folded(cell) in known for cell in filled[first]) > 1:
        names = enumerate(sheet.rows[first])
        return [(first + 1, name, [sheet.cell(first + 1, index)]) for index, name in names if not cells.is_blank(name)]
    return [(row, filled[row][0], filled[row][1:]) for row in range(first, len(filled))]
