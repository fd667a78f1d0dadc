"""The sheet of settings: names with their values beside them, or beneath them."""

from collections.abc import Iterator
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
GapEntry = tuple[
    int, Any, list[Any]
]  # a row, a name, and one value or the items of a list


class Setting(NamedTuple):
    key: str
    value: Any
    place: str
    heading: str


def read(sheet: Sheet, keys: list[str], prefix: str) -> Iterator[Setting]:
    """Numbers come with decimal points, whatever the sheet has."""
    sheet.require_sound()
    known = {
        headings.folded(key.removeprefix(prefix)): key
        for key in keys
        if key.startswith(prefix)
    }
    entries = [
        (
            row,
            _key(name, known) or f"{prefix}{name}",
            name,
            [value for value in values if not cells.is_blank(value)],
        )
        for row, written, values in _entries(sheet, known)
        if (name := choices.renamed(written)) != "" or written == ""
    ]
    words = [
        (row, w)
        for row, key, _, values in entries
        if key not in HEAD
        for v in values
        if isinstance(v, str)
        for w in v.split()
    ]
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row, _ in words])
    has_commas = (
        sheets.decimal_mark(sheet, origin, [[word for _, word in words]]) == ","
    )
    for row, key, name, values in entries:
        if cells.is_blank(name):
            obstacle(f"{sheet.at(row)}: the setting has no name")
            continue
        if not values and key not in keys and sheets.follows_blank_row(sheet, row):
            ignore(
                sheet.at(row),
                quoted(name),
                "a name by itself below a blank row is not data",
            )
            continue
        if has_commas and key not in HEAD:
            values = [
                cells.with_decimal_point(value) if isinstance(value, str) else value
                for value in values
            ]
        if len(values) == 2 and isinstance(values[1], str) and units.named(values[1]):
            name = f"{name} ({values.pop()})"
        yield Setting(
            key,
            values[0] if len(values) == 1 else values or None,
            sheet.at(row),
            str(name),
        )


def _key(name: Any, known: dict[str, str]) -> str | None:
    return known.get(headings.folded(name)) or known.get(
        "".join(headings.parsed(str(name)).words)
    )


def _entries(sheet: Sheet, known: dict[str, str]) -> list[GapEntry]:
    header, matches = sheets.find_header(sheet, LAYOUT)
    filled = [[cell for cell in row if not cells.is_blank(cell)] for row in sheet.rows]
    if sorted(set(matches.values()) - {"unit"}) == ["setting", "value"] and all(
        len(row) < 2 for row in filled[:header]
    ):
        return list(_under_a_header(sheet, header, matches))
    first = next((row for row, line in enumerate(filled) if len(line) > 1), 0)
    sheet.note_titles(first)
    if (
        first == len(filled) - 2
        and sum(_key(cell, known) is not None for cell in filled[first]) > 1
    ):
        pairs = (
            (sheet.cell(first, k), sheet.cell(first + 1, k))
            for k in range(max(map(len, sheet.rows[first:])))
        )
        return [
            (first + 1, name, [value])
            for name, value in pairs
            if not all(map(cells.is_blank, (name, value)))
        ]
    return [(row, filled[row][0], filled[row][1:]) for row in range(first, len(filled))]


def _under_a_header(
    sheet: Sheet, header: int, matches: dict[int, str]
) -> Iterator[GapEntry]:
    top, column = sheet.rows[header], {name: index for index, name in matches.items()}
    beyond = (
        max(index for index, cell in enumerate(top) if not cells.is_blank(cell)) + 1
    )  # a list may run on
    columns = [
        [sheet.cell(row, index) for row in range(header + 1, len(sheet.rows))]
        for index in range(beyond)
    ]
    table = RawTable({}, Origin(sheet.source), header=sheet.at(header))
    unmatched_columns.account_for(
        unmatched_columns.sorted_out(table, LAYOUT, top[:beyond], columns), LAYOUT
    )
    sheet.note_titles(header)
    for row, line in enumerate(sheet.rows[header + 1 :], start=header + 1):
        name = sheet.cell(row, column["setting"])
        if "unit" in column and not cells.is_blank(
            unit := sheet.cell(row, column["unit"])
        ):
            name = f"{name} ({unit})"
        yield row, name, [sheet.cell(row, column["value"]), *line[beyond:]]
