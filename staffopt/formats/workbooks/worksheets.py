"""A worksheet as a person sees it, whichever program saved it."""

import datetime
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed, quoted
from staffopt.formats.tables import units
from staffopt.formats.tables.sheets import Sheet, filled_columns
from staffopt.instances.cells import is_blank

MOST_ROWS = 2**20  # Excel's own limit
MOST_COLUMNS = 2**14
MOST_CELLS = 20_000_000
_MILLISECONDS_A_DAY = 86_400_000
# A token of one of Excel's format codes
_TOKEN = re.compile(
    r"""
    "([^"]*)" | \\(.)  # literal text
    | [_*]. | General | \[(?![hms]+\])[^\]]*\]  # padding, colours, conditions, locales
    | (.)
    """,
    re.I | re.X,
)


class Span(NamedTuple):
    """A rectangle of cells, with both ends included. Rows and columns count from 1."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


@dataclass(frozen=True)
class ErrorCell:
    """A cell with an error such as #N/A, which is neither a name nor a number."""

    code: str
    address: str

    def __str__(self) -> str:
        return f"the error {self.code} in cell {self.address}"


@dataclass
class Worksheet:
    """The cells of a worksheet, by row number, with the layout that affects them.

    `uncomputed` and `notes` are as in `Sheet`.
    """

    source: str
    rows: dict[int, list[Any]] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    is_hidden: bool = False
    uncomputed: str | None = None
    notes: list[str] = field(default_factory=list)

    def fill(self, span: Span, value: Any) -> None:
        """Put a value into every cell of a span."""
        width = span.right - span.left + 1
        for number in range(span.top, span.bottom + 1):
            row = self.rows.setdefault(number, [])
            row += [None] * (span.right - len(row))
            row[span.left - 1 : span.right] = [value] * width

    def mark_uncomputed(self, cell: str) -> None:
        """Remember the first cell whose formula has no result that can be trusted."""
        if not self.uncomputed:
            self.uncomputed = f"cell {cell}"

    def formatted(self, value: float, code: str, epoch: datetime.datetime) -> Any:
        """Return what a number means under one of Excel's format codes.

        A format may make the number a date or a time, or give it a unit or leading
        zeros. It never rounds the number.
        """
        symbols, literal = _parts(code)
        if re.search("[dmyhs]", symbols):
            is_date = re.search("[dy]", symbols) or not re.search(r"[hs\[]", symbols)
            # Only elapsed time, as in [h]:mm, runs on for days.
            if is_date or (value >= 2 and "[" not in symbols):
                return _date(value, epoch)
            milliseconds = round(value * _MILLISECONDS_A_DAY)
            return as_time(datetime.timedelta(milliseconds=milliseconds))
        if re.fullmatch("00+", code) and value == int(value):
            return str(int(value)).zfill(len(code))
        # Each trailing comma divides by 1000, so 1500 under 0.0," km" is 1.5 km.
        commas = len(symbols) - len(symbols.rstrip(","))
        return self.with_unit(value, literal, scale=1000**commas)

    def with_unit(self, value: float, text: str, scale: int = 1) -> float:
        """Attach the unit that a format shows. Money stays a plain number."""
        text = text.strip("() \u00a0\u202f")
        unit = units.named(text) if text else None
        if unit is None and re.search(r"[^\W\d]", text):
            self.notes.append(
                f"{quoted(text)} in a number format is no unit that staffopt knows"
            )
        if unit is None or unit.is_money:
            return value
        measured = units.Measured(value / scale)
        measured.unit = text
        return measured

    def as_sheet(self, decimal: str | None) -> Sheet:
        """Return the plain cells, with notes on what a person sees differently."""
        notes = list(dict.fromkeys(self.notes))
        if self.is_hidden:
            notes.append("the sheet is hidden, and is read all the same")
        if spans := self._unmerge():
            notes.append(
                f"a merged cell counts for each cell that it covers: {listed(spans)}"
            )
        rows = sorted(self.rows.items())
        sheet = Sheet.of(self.source, rows, decimal=decimal, uncomputed=self.uncomputed)
        sheet.notes = notes + self._visibility_notes(sheet)
        if sheet.rows:  # The first row usually holds the headings.
            errors = [cell for cell in sheet.rows[0] if isinstance(cell, ErrorCell)]
            sheet.notes += [f"its first row holds {error}" for error in errors]
        return sheet

    def _visibility_notes(self, sheet: Sheet) -> list[str]:
        """Name the rows and columns that have values and are hidden or struck out."""
        every_row = range(len(sheet.rows))
        hidden_columns = [
            letters(column)
            for column in sorted(self.hidden_columns)
            if any(not is_blank(sheet.cell(row, column - 1)) for row in every_row)
        ]
        hidden_rows = sorted(self.hidden_rows.intersection(sheet.numbers))
        findings: dict[str, list[Any]] = {
            "hidden, but read all the same: row": hidden_rows,
            "hidden, but read all the same: column": hidden_columns,
            "struck out, but read all the same: row": sorted(self.struck_rows),
        }
        return [
            f"{what} {listed(map(str, found))}"
            for what, found in findings.items()
            if found
        ]

    def _unmerge(self) -> list[str]:
        """Copy each merged cell's value to all its cells. Return the spans to report.

        In a header of two rows, the upper row keeps only its groups, as a title.
        """
        cell_count = 0
        for span in self.merged:
            cell_count += (span.bottom - span.top + 1) * span.right
            require_room(self.source, span.bottom, cell_count)
        headings, groups = self._two_row_header()
        reported = []
        for span in self.merged:
            if span in groups or not self._holds_data(span):
                continue
            self.fill(span, self.rows[span.top][span.left - 1])
            if span not in headings:
                reported.append(str(span))
        for span in headings:
            self.rows[span.top][span.left - 1] = None
        return reported

    def _two_row_header(self) -> tuple[list[Span], list[Span]]:
        """Return the headings that span two rows, and the groups above other headings.

        Both are empty unless the first row consists of both kinds, and nothing else.
        """
        filled_rows = (
            number for number, row in self.rows.items() if not all(map(is_blank, row))
        )
        top = min(filled_rows, default=0)
        first_row = self.rows.get(top, [])
        span_at = {span.left: span for span in self.merged if span.top == top}
        headings = []
        groups = []
        for index in filled_columns(first_row):
            span = span_at.get(index + 1)
            if span == Span(top, index + 1, top + 1, index + 1):
                headings.append(span)
            elif span and span.bottom == top and isinstance(first_row[index], str):
                groups.append(span)
            else:
                return [], []
        if headings and groups:
            return headings, groups
        return [], []

    def _holds_data(self, span: Span) -> bool:
        """Tell whether a merged cell has a value, and is no title by itself."""
        row = self.rows.get(span.top, [])
        if len(row) < span.left or is_blank(row[span.left - 1]):
            return False
        is_wide_text = span.right > span.left and isinstance(row[span.left - 1], str)
        return not (is_wide_text and len(filled_columns(row)) == 1)


def require_room(place: str, row: int, cells: float) -> None:
    """Refuse a sheet before it fills the memory."""
    if row > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"{place}, row {row}: the sheet has too many cells; "
            "clear those far from the table"
        )


def as_time(length: datetime.timedelta) -> datetime.time | datetime.timedelta:
    """Return a time of day where it is one, since that may also serve as a name."""
    return length if length.days else (datetime.datetime.min + length).time()


def _date(serial: float, epoch: datetime.datetime) -> Any:
    from openpyxl.utils.datetime import from_excel

    try:
        return from_excel(serial, epoch)
    except (OverflowError, ValueError):
        return serial


@cache
def _parts(code: str) -> tuple[str, str]:
    """Split a format code into its symbols and the text that it prints as it stands.

    Of the sections for positive numbers, negative ones and zero, the first counts.
    """
    symbols = ""
    literal = ""
    for text, escaped, symbol in _TOKEN.findall(code):
        if symbol == ";":
            break
        symbols += symbol.lower()
        literal += text + escaped
    # Libraries write a unit without quotes, as in 0.0 h.
    if unquoted := re.fullmatch(r"([0#?.,]+) *(?!e[-+])([^\W\d].*)", symbols):
        return unquoted[1], unquoted[2]
    return symbols.strip(), literal


def letters(column: int) -> str:
    """Return a column's name, such as AB for 28."""
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


def address(row: int, column: int) -> str:
    """Return a cell's name, such as B3."""
    return f"{letters(column)}{row}"
