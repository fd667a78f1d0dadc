"""Where a table with names down and across has those names, if it has any."""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.tables import choices, headings, totals, units
from staffopt.formats.tables.sheets import TITLE_ROWS, Sheet
from staffopt.instances import cells
from staffopt.instances.cells import CROSSES, NO, is_blank

YES = {"yes", "y", "true", "✓", "✔"}

_NUMBERING = {"", "id", "no", "nr", "number", "index", "unnamed0"}
# Words of a corner cell that is a heading, and so neither a name nor a value
_CORNER_WORDS = {*_NUMBERING, "name", "unnamed", "staff", "matrix", "w", "i", "time"}
_SHAPES = {
    "names": "the first row and column are names",
    "row-names": "only the first column is names",
    "column-names": "only the first row is names",
    "no-names": "every cell is a value",
}


class Labels(NamedTuple):
    header: int
    corner: str  # with any title
    down: dict[int, Any]  # by row
    across: dict[int, Any]  # by column


def word(cell: Any) -> str:
    return "" if cell is None else str(cell).strip().casefold().removesuffix(".0")


def is_value(cell: Any) -> bool:
    """Whether a grid could hold it."""
    return is_blank(cell) or word(cell) in CROSSES | NO | YES or is_number(cell)


def is_number(cell: Any) -> bool:
    number = units.split(cell)[0]
    for mark in ".,":
        try:
            cells.number(number, mark)
        except cells.CellError:
            continue
        return True
    return cells.is_clock(cell) and str(cell).strip()[:1].isdigit()


def find(sheet: Sheet, corners: Container[str]) -> tuple[int, int, dict[int, Any]]:
    """The header row, the column of names, and the headings by column.

    The names are in the first column, unless one of `corners` heads another.
    """
    filled = [
        [index for index, cell in enumerate(row) if not is_blank(cell)]
        for row in sheet.rows[: 2 * TITLE_ROWS]
    ]
    left = min((columns[0] for columns in filled), default=0)
    width = max((columns[-1] for columns in filled[:TITLE_ROWS]), default=0) - left
    # A title is narrower than the table.
    header = next(
        (
            row
            for row, columns in enumerate(filled)
            if len(set(columns) - {left}) >= max(1, width // 2)
        ),
        None,
    )
    if header is None:
        raise InputError(f"{sheet.source}: found no row of names across the top")
    if len(filled[header]) == 1 < width and not any(
        map(is_value, (sheet.cell(header + 1, left + k) for k in (1, 2)))
    ):
        header += 1
    sheet.note_titles(header)
    found = {index: sheet.rows[header][index] for index in filled[header]}
    body = sheet.rows[header + 1 :]
    is_one_short = (
        bool(body)
        and left in found
        and all(len(row) == len(sheet.rows[header]) + 1 for row in body)
    )
    if is_one_short and sheet.delimiter not in (
        ",",
        None,
    ):  # R writes no corner; with commas it could be decimals
        found = {index + 1: heading for index, heading in found.items()}
    side = next(
        (
            index
            for index, text in found.items()
            if left in found and headings.folded(text) in corners
        ),
        left,
    )
    return (
        header,
        side,
        {
            index: choices.renamed(text)
            for index, text in found.items()
            if index != side
        },
    )


def named_columns(
    sheet: Sheet, header: int, side: int, across: dict[int, Any]
) -> dict[int, Any]:
    """Without remarks, row numbers and those that the user leaves out. A value under no heading is refused."""
    for row in range(header + 1, len(sheet.rows)):
        for index, cell in enumerate(sheet.rows[row]):
            if index != side and index not in across and not is_blank(cell):
                raise InputError(
                    f"{sheet.at(row)}: {quoted(cell)} stands in a column without a name"
                )
    numbering = {
        index
        for index, text in across.items()
        if index < side and headings.folded(text) in _NUMBERING
    }
    ignored = {
        index
        for index, text in across.items()
        if text != "" and (index in numbering or headings.is_remark(text))
    }
    for index in sorted(ignored):
        ignore(sheet.source, f"the column {quoted(across[index])}")
    return {
        index: text
        for index, text in across.items()
        if text != "" and index not in ignored
    }


def of_grid(sheet: Sheet, sides: Container[str], corner_words: set[str]) -> Labels:
    """Rows or columns without names are numbered from 1. Totals are left out."""
    header, side, across = find(sheet, sides)
    rows, corner = range(header + 1, len(sheet.rows)), sheet.cell(header, side)
    is_heading = not set(headings.words_of(corner or "")).isdisjoint(
        corner_words | _CORNER_WORDS
    )
    firsts = [sheet.cell(row, side) for row in rows]
    shape = (
        "names"
        if is_heading
        else _shape(sheet.at(header), corner, list(across.values()), firsts)
    )
    if shape in ("row-names", "no-names"):
        rows = range(header, len(sheet.rows))
        last = max(
            index
            for row in rows
            for index, cell in enumerate(sheet.rows[row])
            if not is_blank(cell)
        )
        across = {
            index: n
            for n, index in enumerate(
                range(side + (shape == "row-names"), last + 1), start=1
            )
        }
    elif shape == "column-names":
        across = {side: corner} | across
    has_names_down = shape in ("names", "row-names")
    down = {
        row: sheet.cell(row, side) if has_names_down else n
        for n, row in enumerate(rows, start=1)
    }
    across = named_columns(sheet, header, side, across)
    text = " ".join(
        str(cell)
        for row in sheet.rows[: header + 1]
        for cell in row[: side + 1]
        if not is_blank(cell)
    )
    return _without_totals(
        sheet, Labels(header, text if shape == "names" else "", down, across)
    )


def _shape(place: str, corner: Any, top: Sequence[Any], side: Sequence[Any]) -> str:
    """Where the corner is no heading. A slip in one cell of a bare matrix must not turn its edges into names."""

    def choice(other: str, guess: str | None, usual: str = "names") -> str:
        offered = (usual, other, *filter(choices.is_given, _SHAPES))
        readings = {key: _SHAPES[key] for key in offered}
        return choices.chosen(
            place, "numbers stand where a grid has its names", readings, guess
        )

    top_is_data, side_is_data = _is_data(top), _is_data(side)
    both_count = _counts(top) and _counts(side)
    if is_blank(corner):
        if both_count or not (top_is_data and side_is_data):
            return "names"
        if not (_are_distinct(top) and _are_distinct(side)):
            return choice("no-names", "no-names")
        return choice("no-names", "names" if _rises(top) and _rises(side) else None)
    if is_value(corner) and all(
        _is_data([corner, *line]) or all(map(is_value, line)) for line in (top, side)
    ):
        is_from_pandas = word(corner) == "0" and _counts(
            [corner, *top]
        )  # which heads its columns 0, 1, 2
        if is_from_pandas and side and not both_count and max(len(top), len(side)) > 1:
            return choice("no-names", "column-names", usual="column-names")
        if is_from_pandas and len(side) > len(top):
            return choice("no-names", None, usual="column-names")
        return choice("no-names", None if both_count and len(top) > 1 else "no-names")
    if top_is_data and side_is_data:
        return (
            "names"
            if both_count
            else choice("no-names", "names" if _rises(top) and _rises(side) else None)
        )
    if top_is_data:
        return choice("names", "names" if _counts(top) else None, usual="row-names")
    if side_is_data:
        return choice("names", "names" if _counts(side) else None, usual="column-names")
    return "names"


def _is_data(line: Sequence[Any]) -> bool:
    return 2 * sum(map(is_value, line)) > len(line) and any(map(is_number, line))


def _counts(line: Sequence[Any]) -> bool:
    return any(
        [word(cell) for cell in line] == [str(first + k) for k in range(len(line))]
        for first in (0, 1)
    )


def _are_distinct(line: Sequence[Any]) -> bool:
    return len(set(map(word, line))) == len(line) and all(map(is_number, line))


def _rises(line: Sequence[Any]) -> bool:
    """As staff numbers do."""
    words = [word(cell) for cell in line]
    return all(each.isdecimal() for each in words) and words == sorted(
        words, key=lambda each: (len(each), each)
    )


def _without_totals(sheet: Sheet, labels: Labels) -> Labels:
    rows, columns = list(labels.down), list(labels.across)
    wide = totals.among(
        list(labels.across.values()),
        lambda k: [sheet.cell(row, columns[k]) for row in rows],
        lambda _: sheet.at(labels.header),
        "column",
        in_grid=True,
    )
    columns = [column for k, column in enumerate(columns) if k not in wide]
    long = totals.among(
        list(labels.down.values()),
        lambda k: [sheet.cell(rows[k], column) for column in columns],
        lambda k: sheet.at(rows[k]),
        "row",
        in_grid=True,
    )
    down = {row: labels.down[row] for k, row in enumerate(rows) if k not in long}
    return labels._replace(
        down=down, across={column: labels.across[column] for column in columns}
    )
