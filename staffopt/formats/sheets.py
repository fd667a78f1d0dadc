"""The one table reader. CSV files, workbook sheets and DataFrames all become a Sheet, and end up here."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from staffopt.core.errors import InputError, listed, nearest, quoted, unknown
from staffopt.core.notes import note
from staffopt.instances.cells import CellError, is_blank, number
from staffopt.instances.schema import NUMERIC, Layout, Origin, RawTable

TITLE_ROWS = 30  # how far down a header is looked for

_REMARKS = ("note", "remark", "comment")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234 each have two readings
_DECIMAL_COMMA = re.compile(r"[+-]?(\d*|\d{1,3}([.\s']\d{3})+),\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(\.\d{3}){2,}")
_DECIMAL_POINT = re.compile(r"[+-]?(\d*|\d{1,3}([,\s']\d{3})+)\.\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(,\d{3}){2,}")


@dataclass
class Sheet:
    """Rows of cells, without the blank rows."""

    source: str
    rows: list[Sequence[Any]]
    numbers: list[int]
    unit: str = "row"
    delimiter: str | None = None
    decimal: str | None = None  # the user's choice
    flaw: str | None = None  # what makes it unreadable, which matters only if it is used

    @classmethod
    def of(cls, source: str, numbered_rows: Iterable[tuple[int, Sequence[Any]]], **style: Any) -> "Sheet":
        sheet = cls(source, [], [], **style)
        for position, row in numbered_rows:
            if not all(map(is_blank, row)):
                sheet.rows.append(row)
                sheet.numbers.append(position)
        return sheet

    def require_sound(self) -> None:
        if self.flaw:
            raise InputError(self.flaw)

    def at(self, row: int) -> str:
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if column < len(self.rows[row]) else None


def folded(heading: Any) -> str:
    """A heading without its case, spaces, punctuation, or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\S)\s*[(\[][^)\]]*[)\]]\s*$", "", str(heading)[:200])).casefold()


def match_headings(row: Sequence[Any], layout: Layout) -> dict[int, str]:
    """Which of a row's cells are headings of which columns. A proper name comes before an alias."""
    headings = {index: folded(cell) for index, cell in enumerate(row) if isinstance(cell, str)}
    proper = {folded(field.name): field.name for field in layout.columns}
    matches = {index: proper[text] for index, text in headings.items() if text in proper}
    others = {
        folded(alias): field.name
        for field in layout.columns
        if field.name not in matches.values()
        for alias in (*field.aliases, field.name + "s", field.name.removesuffix("s"))
    }
    return {index: others[text] for index, text in headings.items() if text in others} | matches


def find_header(sheet: Sheet, layout: Layout) -> tuple[int, dict[int, str]]:
    """The row that names the most columns; titles may stand above it."""
    candidates = [(row, match_headings(cells, layout)) for row, cells in enumerate(sheet.rows[:TITLE_ROWS])]
    return max(candidates, key=lambda candidate: len(set(candidate[1].values())), default=(0, {}))


def read_table(sheet: Sheet, layout: Layout) -> RawTable:
    """A table with one record a row."""
    sheet.require_sound()
    header, matches = find_header(sheet, layout)
    if not matches:
        wanted = listed(field.name for field in layout.columns if field.required)
        raise InputError(f"{sheet.source}: found no header row with the columns {wanted}")
    check_header(sheet, header, matches, layout)
    _refuse_totals(sheet, header)
    body = _body(sheet, header, may_repeat=any(field.required and field.kind in NUMERIC for field in layout.columns))
    columns = {name: [sheet.cell(row, index) for row in body] for index, name in matches.items()}
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row in body])
    numeric = [field.name for field in layout.columns if field.kind in NUMERIC and field.name in columns]
    headings = {name: sheet.rows[header][index] for index, name in matches.items()}
    return RawTable(columns, origin, decimal_mark(sheet, origin, [columns[name] for name in numeric]), headings)


def find_labels(sheet: Sheet, corners: Container[str]) -> tuple[int, int, dict[int, Any]]:
    """For a table with names down and across: its header row, its column of names, and its headings by column.

    The names are in the first column, unless one of `corners` heads another.
    """
    filled = [[index for index, cell in enumerate(row) if not is_blank(cell)] for row in sheet.rows[: 2 * TITLE_ROWS]]
    left = min((columns[0] for columns in filled), default=0)
    width = max((columns[-1] for columns in filled[:TITLE_ROWS]), default=0) - left
    # A title is narrower than the table.
    header = next((row for row, columns in enumerate(filled) if len(set(columns) - {left}) >= max(1, width // 2)), None)
    if header is None:
        raise InputError(f"{sheet.source}: found no row of names across the top")
    headings = {index: sheet.rows[header][index] for index in filled[header]}
    body = sheet.rows[header + 1 :]
    is_one_short = bool(body) and left in headings and all(len(row) == len(sheet.rows[header]) + 1 for row in body)
    if is_one_short and sheet.delimiter not in (",", None):  # R writes no corner; with commas it could be decimals
        headings = {index + 1: heading for index, heading in headings.items()}
    side = next((index for index, text in headings.items() if left in headings and folded(text) in corners), left)
    remarks = {
        index for index, text in headings.items() if folded(text).removesuffix("s") in _REMARKS and index != side
    }
    for index in remarks:
        note(f"{sheet.source}: ignoring the column {quoted(headings[index])}")
    for row in range(header + 1, len(sheet.rows)):
        for index, cell in enumerate(sheet.rows[row]):
            if index != side and index not in headings and not is_blank(cell):
                raise InputError(f"{sheet.at(row)}: {quoted(cell)} stands in a column without a name")
    _refuse_totals(sheet, header)
    return header, side, {index: text for index, text in headings.items() if index not in {side, *remarks}}


def decimal_mark(sheet: Sheet, origin: Origin, columns: Iterable[Sequence[Any]]) -> str:
    """The decimal mark that the numbers show. Where they show none and it matters, this is an error."""
    if sheet.decimal:
        return sheet.decimal
    doubtful: dict[str, tuple[int, str]] = {}
    for column in columns:
        for row, cell in enumerate(column):
            if isinstance(cell, str) and ("," in cell or "." in cell) and len(text := cell.strip()) < 100:
                if _EITHER.fullmatch(text):
                    doubtful.setdefault(text[-4], (row, text))
                elif _DECIMAL_COMMA.fullmatch(text):
                    return ","
                elif _DECIMAL_POINT.fullmatch(text):
                    return "."
    customary = "," if sheet.delimiter == ";" else "."
    for mark, (row, text) in doubtful.items():
        place = f"{origin.at(row)}: {text!r}"
        if mark != customary:
            raise InputError(f"{place} could have a decimal mark or a thousands mark; pass --decimal . or ,")
        if mark == ",":
            note(f"{place} is read with a decimal comma. --decimal overrides this")
    return customary if doubtful else "."


def check_header(sheet: Sheet, header: int, matches: dict[int, str], layout: Layout) -> None:
    found = list(matches.values())
    for name in found:
        if found.count(name) > 1:
            raise InputError(f"{sheet.at(header)}: two columns stand for {name!r}")
    absent = [field.name for field in layout.columns if field.name not in found]
    extra = [cell for index, cell in enumerate(sheet.rows[header]) if index not in matches and not is_blank(cell)]
    for heading in extra:
        layout.refuse_unsupported(heading, sheet.at(header))
        # Ignoring a misspelt optional column would change the answer.
        if nearest(folded(heading), absent, cutoff=0.75):
            raise InputError(f"{sheet.at(header)}: {unknown('column', heading, absent)}")
    for field in layout.columns:
        if field.required and field.name in absent:
            others = f"; there is {listed(map(quoted, extra))}" if extra else ""
            raise InputError(f"{sheet.at(header)}: the column {field.name!r} is missing{others}")
    if extra:
        note(f"{sheet.source}: ignoring the column {listed(map(quoted, extra))}")


def _body(sheet: Sheet, header: int, may_repeat: bool) -> list[int]:
    headings = sheet.rows[header]
    width = max(index for index, cell in enumerate(headings) if not is_blank(cell)) + 1
    body = []
    for row in range(header + 1, len(sheet.rows)):
        cells = sheet.rows[row]
        if len(cells) > width and not all(map(is_blank, cells[width:])):
            hint = "; a decimal comma, or a comma in a name, needs quotes" if sheet.delimiter == "," else ""
            raise InputError(f"{sheet.at(row)}: more values than the header has columns{hint}")
        if not (may_repeat and cells == headings):  # exports repeat the header on each page
            body.append(row)
    return body


def _refuse_totals(sheet: Sheet, header: int) -> None:
    """A last row called Total would pass for one more person. One who is really called so holds no sums."""
    *body, last = sheet.rows[header:]
    label = next(
        (cell for cell in last if isinstance(cell, str) and re.match(r"\s*(grand )?(totals?|sum)\b", cell, re.I)), None
    )

    def value(cell: Any) -> float:
        for mark in ".,":
            with suppress(CellError):
                return number(cell, mark)
        return 0.0

    if label is None or len(body) <= 2:
        return
    for index, cell in enumerate(last):
        if value(cell) and math.isclose(
            value(cell), sum(value(row[index]) for row in body[1:] if index < len(row)), rel_tol=1e-3
        ):
            raise InputError(f"{sheet.at(len(sheet.rows) - 1)}: {quoted(label)} is a row of totals; remove it")
