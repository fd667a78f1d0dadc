"""Find the names down and across a grid, or number its rows and columns."""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, quoted
from staffopt.core.notes import ignore
from staffopt.formats.tables import choices, headings, totals, units
from staffopt.formats.tables.sheets import TITLE_ROWS, Sheet, filled, filled_columns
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


class GridLabels(NamedTuple):
    """The names on a grid's two edges."""

    header: int  # the first row
    corner: str  # the text of the corner cell, after any title
    down: dict[int, Any]  # by row
    across: dict[int, Any]  # by column


def word(cell: Any) -> str:
    """Return a cell as text for comparing, in which 1, 1.0 and '1' are equal."""
    return "" if cell is None else str(cell).strip().casefold().removesuffix(".0")


def is_value(cell: Any) -> bool:
    """Tell whether a cell could stand inside a grid: a number, a mark or a blank."""
    return is_blank(cell) or word(cell) in CROSSES | NO | YES or is_number(cell)


def is_number(cell: Any) -> bool:
    """Tell whether a cell is a number, with any decimal mark or unit, or a time."""
    number = units.split(cell)[0]
    for mark in ".,":
        try:
            cells.number(number, mark)
        except cells.CellError:
            continue
        return True
    return cells.is_clock(cell) and str(cell).strip()[:1].isdigit()


def find(sheet: Sheet, corners: Container[str]) -> tuple[int, int, dict[int, Any]]:
    """Return the header's row, the column of names, and the other headings by column.

    The names are in the first column, unless one of `corners` heads another.
    """
    filled = [filled_columns(row) for row in sheet.rows[: 2 * TITLE_ROWS]]
    left = min((columns[0] for columns in filled), default=0)
    header = _header_row(sheet, filled, left)
    sheet.note_titles(header)
    found = {index: sheet.rows[header][index] for index in filled[header]}
    if left in found and _lacks_corner(sheet, header):
        found = {index + 1: heading for index, heading in found.items()}
    side = left
    if left in found:
        headed = (index for index in found if headings.folded(found[index]) in corners)
        side = next(headed, left)
    found.pop(side, None)
    return header, side, {index: choices.renamed(text) for index, text in found.items()}


def _header_row(sheet: Sheet, filled: list[list[int]], left: int) -> int:
    """Return the first row that is about as wide as the table. A title is narrower."""
    right = max((columns[-1] for columns in filled[:TITLE_ROWS]), default=0)
    width = right - left
    for row, columns in enumerate(filled):
        if len(set(columns) - {left}) < max(1, width // 2):
            continue
        # A single cell above further names is a title over the columns.
        below = (sheet.cell(row + 1, left + offset) for offset in (1, 2))
        if len(columns) == 1 < width and not any(map(is_value, below)):
            return row + 1
        return row
    raise InputError(f"{sheet.source}: found no row of names across the top")


def _lacks_corner(sheet: Sheet, header: int) -> bool:
    """Tell whether the header is one cell short, as R writes it.

    Between commas, the extra cell of each row could be the decimals of a number.
    """
    body = sheet.rows[header + 1 :]
    if not body or sheet.delimiter in (",", None):
        return False
    return all(len(row) == len(sheet.rows[header]) + 1 for row in body)


def named_columns(
    sheet: Sheet, header: int, side: int, across: dict[int, Any]
) -> dict[int, Any]:
    """Drop the columns of remarks, of row numbers, and those that the user leaves out.

    A value under no heading is refused.
    """
    for row in range(header + 1, len(sheet.rows)):
        for index, cell in enumerate(sheet.rows[row]):
            if index != side and index not in across and not is_blank(cell):
                raise InputError(
                    f"{sheet.at(row)}: {quoted(cell)} stands in a column without a name"
                )
    kept = {}
    for index, text in across.items():
        if text == "":
            continue
        numbers_rows = index < side and headings.folded(text) in _NUMBERING
        if numbers_rows or headings.is_remark(text):
            ignore(sheet.source, f"the column {quoted(text)}")
        else:
            kept[index] = text
    return kept


def of_grid(sheet: Sheet, sides: Container[str], corner_words: set[str]) -> GridLabels:
    """Return a grid's names, without totals. An edge without names counts from 1.

    `sides` are the headings that a column of names may have. A corner with one of
    `corner_words` shows that both edges are names.
    """
    header, side, across = find(sheet, sides)
    rows = range(header + 1, len(sheet.rows))
    corner = sheet.cell(header, side)
    shape = "names"
    if (corner_words | _CORNER_WORDS).isdisjoint(headings.words_of(corner or "")):
        top = list(across.values())
        shape = _shape(sheet.at(header), corner, top, sheet.column(side, rows))

    has_row_names = shape in ("names", "row-names")
    if shape in ("row-names", "no-names"):
        rows = range(header, len(sheet.rows))
        first = side + 1 if has_row_names else side
        last = max(filled_columns(sheet.rows[row])[-1] for row in rows)
        across = _numbered(range(first, last + 1))
    elif shape == "column-names":
        across = {side: corner} | across
    if has_row_names:
        down = {row: sheet.cell(row, side) for row in rows}
    else:
        down = _numbered(rows)
    across = named_columns(sheet, header, side, across)
    corner_text = _corner_text(sheet, header, side) if shape == "names" else ""
    return _without_totals(sheet, GridLabels(header, corner_text, down, across))


def _numbered(indices: range) -> dict[int, Any]:
    return {index: number for number, index in enumerate(indices, start=1)}


def _corner_text(sheet: Sheet, header: int, side: int) -> str:
    rows = sheet.rows[: header + 1]
    return " ".join(str(cell) for row in rows for cell in filled(row[: side + 1]))


def _shape(place: str, corner: Any, top: Sequence[Any], side: Sequence[Any]) -> str:
    """Decide which edges are names, in a grid whose corner is no heading.

    A slip in one cell of a bare matrix must not turn its edges into names.
    """
    if is_blank(corner):
        return _shape_with_blank_corner(place, top, side)
    edges_are_values = all(
        _is_data([corner, *edge]) or all(map(is_value, edge)) for edge in (top, side)
    )
    if is_value(corner) and edges_are_values:
        return _shape_of_values(place, corner, top, side)
    return _shape_with_text_corner(place, top, side)


def _shape_with_text_corner(place: str, top: Sequence[Any], side: Sequence[Any]) -> str:
    if _is_data(top) and _is_data(side):
        if _is_count(top) and _is_count(side):
            return "names"
        return _names_if_rising(place, top, side)
    for edge, shape in ((top, "row-names"), (side, "column-names")):
        if _is_data(edge):
            guess = "names" if _is_count(edge) else None
            return _ask(place, (shape, "names"), guess)
    return "names"


def _shape_with_blank_corner(
    place: str, top: Sequence[Any], side: Sequence[Any]
) -> str:
    if not (_is_data(top) and _is_data(side)) or (_is_count(top) and _is_count(side)):
        return "names"
    if _are_distinct(top) and _are_distinct(side):
        return _names_if_rising(place, top, side)
    return _ask(place, ("names", "no-names"), "no-names")


def _shape_of_values(
    place: str, corner: Any, top: Sequence[Any], side: Sequence[Any]
) -> str:
    """Decide the shape of a grid whose corner and edges could all be values."""
    both_count = _is_count(top) and _is_count(side)
    if word(corner) == "0" and _is_count([corner, *top]):  # as pandas heads columns
        if side and not both_count and max(len(top), len(side)) > 1:
            return _ask(place, ("column-names", "no-names"), "column-names")
        if len(side) > len(top):
            return _ask(place, ("column-names", "no-names"), None)
    guess = None if both_count and len(top) > 1 else "no-names"
    return _ask(place, ("names", "no-names"), guess)


def _names_if_rising(place: str, top: Sequence[Any], side: Sequence[Any]) -> str:
    guess = "names" if _is_rising(top) and _is_rising(side) else None
    return _ask(place, ("names", "no-names"), guess)


def _ask(place: str, likely: tuple[str, str], guess: str | None) -> str:
    """Offer the two likely shapes, and accept any other that the user assumes."""
    offered = (*likely, *filter(choices.is_given, _SHAPES))
    readings = {shape: _SHAPES[shape] for shape in offered}
    ambiguity = "numbers stand where a grid has its names"
    return choices.choose(place, ambiguity, readings, guess)


def _is_data(edge: Sequence[Any]) -> bool:
    """Tell whether an edge is mostly values, with a number among them."""
    return 2 * sum(map(is_value, edge)) > len(edge) and any(map(is_number, edge))


def _is_count(edge: Sequence[Any]) -> bool:
    """Tell whether an edge counts up from 0 or from 1."""
    words = [word(cell) for cell in edge]
    count = [str(number) for number in range(len(edge) + 1)]
    return words in (count[:-1], count[1:])


def _are_distinct(edge: Sequence[Any]) -> bool:
    return len(set(map(word, edge))) == len(edge) and all(map(is_number, edge))


def _is_rising(edge: Sequence[Any]) -> bool:
    """Tell whether an edge holds integers in rising order, as staff numbers are."""
    words = [word(cell) for cell in edge]
    if not all(each.isdecimal() for each in words):
        return False
    return words == sorted(words, key=lambda each: (len(each), each))


def _without_totals(sheet: Sheet, labels: GridLabels) -> GridLabels:
    rows = list(labels.down)
    columns = list(labels.across)
    totals.question_sums_at_both_edges(
        sheet.source,
        list(labels.down.values()),
        list(labels.across.values()),
        lambda row, column: sheet.cell(rows[row], columns[column]),
    )
    total_columns = totals.lines_to_omit(
        list(labels.across.values()),
        lambda index: sheet.column(columns[index], rows),
        lambda _: sheet.at(labels.header),
        "column",
        in_grid=True,
    )
    across = _without(labels.across, total_columns)
    total_rows = totals.lines_to_omit(
        list(labels.down.values()),
        lambda index: [sheet.cell(rows[index], column) for column in across],
        lambda index: sheet.at(rows[index]),
        "row",
        in_grid=True,
    )
    return labels._replace(down=_without(labels.down, total_rows), across=across)


def _without(names: dict[int, Any], positions: set[int]) -> dict[int, Any]:
    return dict(
        item for position, item in enumerate(names.items()) if position not in positions
    )
