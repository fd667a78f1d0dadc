"""What a person sees of a sheet beyond its cells' values, whichever program saved it."""

import datetime
import re
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed, quoted
from staffopt.formats.tables import units
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances.cells import is_blank

MOST_ROWS = 2**20  # Excel's own limit
MOST_CELLS = 20_000_000
_TOKEN = re.compile(
    r"""
    "([^"]*)" | \\(.)  # literal text
    | [_*]. | General | \[(?![hms]+\])[^\]]*\]  # padding, colours, conditions and locales
    | (.)
    """,
    re.I | re.X,
)


class Span(NamedTuple):
    """Rows and columns count from 1, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


@dataclass(frozen=True)
class ErrorCell:
    """It is neither a name nor a number, so whatever reads it refuses it."""

    code: str
    address: str

    def __str__(self) -> str:
        return f"the error {self.code} in cell {self.address}"


@dataclass
class Page:
    source: str
    rows: dict[int, list[Any]] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    is_hidden: bool = False
    uncomputed: str | None = None
    notes: list[str] = field(default_factory=list)

    def as_sheet(self, decimal: str | None) -> Sheet:
        notes = [
            *dict.fromkeys(self.notes),
            *(
                ["the sheet is hidden, and is read all the same"]
                if self.is_hidden
                else []
            ),
        ]
        for span, cells in zip(
            self.merged,
            accumulate((s.bottom - s.top + 1) * s.right for s in self.merged),
            strict=True,
        ):
            require_room(self.source, span.bottom, cells)
        if filled := self._unmerge():
            notes.append(
                f"a merged cell counts for each cell that it covers: {listed(filled)}"
            )
        sheet = Sheet.of(
            self.source,
            sorted(self.rows.items()),
            decimal=decimal,
            uncomputed=self.uncomputed,
            notes=notes,
        )
        columns = [
            letters(column)
            for column in sorted(self.hidden_columns)
            if any(
                column <= len(row) and not is_blank(row[column - 1])
                for row in sheet.rows
            )
        ]
        for what, found in (
            (
                "hidden, but read all the same: row",
                sorted(self.hidden_rows.intersection(sheet.numbers)),
            ),
            ("hidden, but read all the same: column", columns),
            ("struck out, but read all the same: row", sorted(self.struck_rows)),
        ):
            if found:
                notes.append(f"{what} {listed(map(str, found))}")
        for row in sheet.rows[:1]:  # the headings, as a rule
            notes += [
                f"its first row holds {cell}"
                for cell in row
                if isinstance(cell, ErrorCell)
            ]
        return sheet

    def _unmerge(self) -> list[str]:
        """The spans that were filled. Of a header in two rows, the upper one keeps only its groups, as a title."""
        top = min(
            (
                number
                for number, row in self.rows.items()
                if not all(map(is_blank, row))
            ),
            default=0,
        )
        first = self.rows.get(top, [])
        starts = {span.left: span for span in self.merged if span.top == top}
        spans = [
            starts.get(column)
            for column, cell in enumerate(first, start=1)
            if not is_blank(cell)
        ]
        tall = [
            span
            for span in spans
            if span and (span.bottom, span.right) == (top + 1, span.left)
        ]
        wide = [
            span
            for span in spans
            if span and span.bottom == top and isinstance(first[span.left - 1], str)
        ]
        if not (tall and wide and len(tall) + len(wide) == len(spans)):
            tall, wide = [], []
        filled = [
            str(span)
            for span in self.merged
            if span not in wide and self._fill(span) and span not in tall
        ]
        for span in tall:
            first[span.left - 1] = None
        return filled

    def _fill(self, span: Span) -> bool:
        first = self.rows.get(span.top, [])
        if len(first) < span.left or is_blank(value := first[span.left - 1]):
            return False
        if (
            span.right > span.left
            and isinstance(value, str)
            and sum(not is_blank(cell) for cell in first) == 1
        ):
            return False  # a title
        self.fill(span, value)
        return True

    def fill(self, span: Span, value: Any) -> None:
        for number in range(span.top, span.bottom + 1):
            row = self.rows.setdefault(number, [])
            row += [None] * (span.right - len(row))
            row[span.left - 1 : span.right] = [value] * (span.right - span.left + 1)

    def formatted(self, value: float, code: str, epoch: datetime.datetime) -> Any:
        """Return what a number means under one of Excel's format codes.

        A format may make it a date or a time, or give it a unit or leading zeros. It
        never rounds it.
        """
        symbols, literal = _parts(code)
        if re.search("[dmyhs]", symbols):
            is_date = re.search("[dy]", symbols) or not re.search(r"[hs\[]", symbols)
            # Only elapsed time, as in [h]:mm, runs on for days.
            if is_date or (value >= 2 and "[" not in symbols):
                return _date(value, epoch)
            return as_time(datetime.timedelta(milliseconds=round(value * 86_400_000)))
        if re.fullmatch("00+", code) and value == int(value):
            return str(int(value)).zfill(len(code))
        thousands = len(symbols) - len(
            symbols.rstrip(",")
        )  # 1500 under 0.0," km" is 1.5 km
        return self.with_unit(value, literal, scale=1000**thousands)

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


def require_room(place: str, row: int, cells: float) -> None:
    if row > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"{place}, row {row}: the sheet has too many cells; clear those far from the table"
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
    if unquoted := re.fullmatch(
        r"([0#?.,]+) *(?!e[-+])([^\W\d].*)", symbols
    ):  # as libraries write 0.0 h
        return unquoted[1], unquoted[2]
    return symbols.strip(), literal


def letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row}"
