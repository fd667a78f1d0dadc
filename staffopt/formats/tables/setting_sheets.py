"""The sheet of settings: names with their values beside them, or beneath them."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from staffopt.core.errors import quoted
from staffopt.core.notes import ignore, obstacle
from staffopt.formats.tables import choices, headings, sheets, units, unmatched_columns
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import cells
from staffopt.instances.schema import HEAD, Field, Layout, Origin, RawTable

LAYOUT = Layout(
    "settings",
    (
        Field("setting", aliases=("key", "name", "parameter")),
        Field("value"),
        Field("unit", required=False),
    ),
)


class Setting(NamedTuple):
    """A setting's key in the schema, its value, and its place and name in the sheet."""

    key: str
    value: Any
    place: str
    heading: str


class _Entry(NamedTuple):
    """A name in the sheet, with one value or the items of a list."""

    row: int
    name: Any
    values: list[Any]


def read(sheet: Sheet, keys: list[str], prefix: str) -> Iterator[Setting]:
    """Yield the settings, with decimal points whatever the sheet has.

    `keys` are the known settings. The sheet's names lack `prefix`, such as "depot.".
    """
    sheet.require_sound()
    known = {
        headings.folded(key.removeprefix(prefix)): key
        for key in keys
        if key.startswith(prefix)
    }
    entries = []
    for row, written, values in _find_entries(sheet, known):
        name = choices.renamed(written)
        if name != "" or written == "":  # otherwise the user leaves it out
            key = _key(name, known) or f"{prefix}{name}"
            entries.append((key, _Entry(row, name, sheets.filled(values))))
    has_commas = _decimal_mark(sheet, entries) == ","

    for key, entry in entries:
        place = sheet.at(entry.row)
        if cells.is_blank(entry.name):
            obstacle(f"{place}: the setting has no name")
        elif key not in keys and _is_footnote(sheet, entry):
            ignore(place, quoted(entry.name), sheets.FOOTNOTE_RULE)
        else:
            yield _setting(key, entry, place, has_commas and key not in HEAD)


def _is_footnote(sheet: Sheet, entry: _Entry) -> bool:
    return not entry.values and sheets.follows_blank_row(sheet, entry.row)


def _decimal_mark(sheet: Sheet, entries: list[tuple[str, _Entry]]) -> str:
    """Return the decimal mark of the values, each of which may be a list of numbers."""
    rows = []
    words = []
    for key, entry in entries:
        if key in HEAD:
            continue
        texts = [value for value in entry.values if isinstance(value, str)]
        for word in " ".join(texts).split():
            rows.append(entry.row)
            words.append(word)
    return sheets.decimal_mark(sheet, sheet.origin(rows), [words])


def _setting(key: str, entry: _Entry, place: str, has_commas: bool) -> Setting:
    """Make a setting of an entry. A unit after the value joins the heading."""
    heading = str(entry.name)
    values = []
    for value in entry.values:
        if has_commas and isinstance(value, str):
            value = cells.with_decimal_point(value)
        values.append(value)
    if len(values) == 2 and isinstance(values[1], str) and units.named(values[1]):
        heading += f" ({values.pop()})"
    if len(values) == 1:
        return Setting(key, values[0], place, heading)
    return Setting(key, values or None, place, heading)


def _key(name: Any, known: dict[str, str]) -> str | None:
    """Return the known setting that a name, perhaps with a unit, stands for."""
    without_unit = "".join(headings.parsed(str(name)).words)
    return known.get(headings.folded(name)) or known.get(without_unit)


def _find_entries(sheet: Sheet, known: dict[str, str]) -> list[_Entry]:
    """Read the sheet in whichever of its three layouts it has."""
    header, matches = sheets.find_header(sheet, LAYOUT)
    filled = [sheets.filled(row) for row in sheet.rows]
    has_header = {"setting", "value"} <= set(matches.values())
    if has_header and all(len(row) < 2 for row in filled[:header]):
        return list(_under_a_header(sheet, header, matches))

    first = next((index for index, row in enumerate(filled) if len(row) > 1), 0)
    sheet.note_titles(first)
    if first == len(filled) - 2:
        known_names = [cell for cell in filled[first] if _key(cell, known)]
        if len(known_names) > 1:
            return _names_above_values(sheet, first)
    return [
        _Entry(row, filled[row][0], filled[row][1:])
        for row in range(first, len(filled))
    ]


def _names_above_values(sheet: Sheet, first: int) -> list[_Entry]:
    pairs = zip_longest(sheet.rows[first], sheet.rows[first + 1])
    return [
        _Entry(first + 1, name, [value])
        for name, value in pairs
        if sheets.filled([name, value])
    ]


def _under_a_header(
    sheet: Sheet, header: int, matches: dict[int, str]
) -> Iterator[_Entry]:
    """Yield the rows under a header. A list may run on beyond the last heading."""
    width = sheets.filled_columns(sheet.rows[header])[-1] + 1
    body = range(header + 1, len(sheet.rows))
    columns = [sheet.column(index, body) for index in range(width)]
    table = RawTable({}, Origin(sheet.source), header=sheet.at(header))
    unmatched_columns.distribute(table, LAYOUT, sheet.rows[header][:width], columns)
    unmatched_columns.account_for(table, LAYOUT)
    sheet.note_titles(header)

    column_of = {name: index for index, name in matches.items()}
    for row in body:
        name = sheet.cell(row, column_of["setting"])
        if "unit" in column_of:
            unit = sheet.cell(row, column_of["unit"])
            if not cells.is_blank(unit):
                name = f"{name} ({unit})"
        value = sheet.cell(row, column_of["value"])
        yield _Entry(row, name, [value, *sheet.rows[row][width:]])
