"""What a person sees of a sheet beyond its cells' values, whichever program saved it."""

import re
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed
from staffopt.formats import units
from staffopt.formats.sheets import Sheet
from staffopt.instances.cells import is_blank

MOST_ROWS, MOST_CELLS = 2**20, 20_000_000  # Excel's own limit on rows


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
        notes = [*self.notes, *(["the sheet is hidden, and is read all the same"] if self.is_hidden else [])]
        for span, cells in zip(
            self.merged, accumulate((s.bottom - s.top + 1) * s.right for s in self.merged), strict=True
        ):
            require_room(self.source, span.bottom, cells)
        if filled := self._unmerge():
            notes.append(f"a merged cell counts for each cell that it covers: {listed(filled)}")
        sheet = Sheet.of(
            self.source, sorted(self.rows.items()), decimal=decimal, uncomputed=self.uncomputed, notes=notes
        )
        columns = [
            letters(column)
            for column in sorted(self.hidden_columns)
            if any(column <= len(row) and not is_blank(row[column - 1]) for row in sheet.rows)
        ]
        for what, found in (
            ("hidden, but read all the same: row", sorted(self.hidden_rows.intersection(sheet.numbers))),
            ("hidden, but read all the same: column", columns),
            ("struck out, but read all the same: row", sorted(self.struck_rows)),
        ):
            if found:
                notes.append(f"{what} {listed(map(str, found))}")
        for row in sheet.rows[:1]:  # the headings, as a rule
            notes += [f"its first row holds {cell}" for cell in row if isinstance(cell, ErrorCell)]
        return sheet

    def _unmerge(self) -> list[str]:
        """The spans that were filled. Of a header in two rows, the upper one keeps only its groups, as a title."""
        top = min((number for number, row in self.rows.items() if not all(map(is_blank, row))), default=0)
        first = self.rows.get(top, [])
        starts = {span.left: span for span in self.merged if span.top == top}
        spans = [starts.get(column) for column, cell in enumerate(first, start=1) if not is_blank(cell)]
        tall = [span for span in spans if span and (span.bottom, span.right) == (top + 1, span.left)]
        wide = [span for span in spans if span and span.bottom == top and isinstance(first[span.left - 1], str)]
        if not (tall and wide and len(tall) + len(wide) == len(spans)):
            tall, wide = [], []
        filled = [str(span) for span in self.merged if span not in wide and self._fill(span) and span not in tall]
        for span in tall:
            first[span.left - 1] = None
        return filled

    def _fill(self, span: Span) -> bool:
        first = self.rows.get(span.top, [])
        if len(first) < span.left or is_blank(value := first[span.left - 1]):
            return False
        if span.right > span.left and isinstance(value, str) and sum(not is_blank(cell) for cell in first) == 1:
            return False  # a title
        for number in range(span.top, span.bottom + 1):
            row = self.rows.setdefault(number, [])
            row += [None] * (span.right - len(row))
            row[span.left - 1 : span.right] = [value] * (span.right - span.left + 1)
        return True


def require_room(place: str, row: int, cells: float) -> None:
    if row > MOST_ROWS or cells > MOST_CELLS:
        raise InputError(f"{place}, row {row}: the sheet has too many cells; clear those far from the table")


def as_shown(value: float, number_format: str) -> Any:
    """A number with what its format adds: the zeros of 007, or a unit."""
    if re.fullmatch("00+", number_format) and value == int(value):
        return str(int(value)).zfill(len(number_format))
    if match := re.fullmatch(r'(?:General|[0#.,]+)((?:\s|\\.|"[^"]*")+)', number_format):
        return with_unit(value, re.sub(r'["\\]', "", match[1]).strip())
    return value


def with_unit(value: float, text: str) -> float:
    """Not for money, whose format may also show it in thousands."""
    if (unit := units.named(text)) is None or unit.is_money:
        return value
    measured = units.Measured(value)
    measured.unit = text
    return measured


def letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row}"
