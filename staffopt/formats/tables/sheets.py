"""Sheets of cells, and the reader for a table that has one record a row."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import (
    ignore,
    leave_out,
    note,
    note_assumption,
    obstacle,
    remark,
)
from staffopt.formats.tables import choices, headings, totals, units, unmatched_columns
from staffopt.instances.cells import is_blank
from staffopt.instances.schema import NUMERIC, Layout, Origin, RawTable

TITLE_ROWS = 30  # how far down a header is looked for
FOOTNOTE_RULE = "a name by itself below a blank row is not data"

_INFINITE = {"inf", "+inf", "infinity", "∞"}
_LONGEST_NUMBER = 100  # characters
# The mark in 1,234 or 1.234 could be a decimal mark or a thousands mark.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(
    r"[+-]?(\d*|\d{1,3}([.\s']\d{3})+),\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(\.\d{3}){2,}"
)
_DECIMAL_POINT = re.compile(
    r"[+-]?(\d*|\d{1,3}([,\s']\d{3})+)\.\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(,\d{3}){2,}"
)


@dataclass
class Sheet:
    """The rows of a CSV file, a worksheet or a DataFrame, without the blank rows.

    Attributes
    ----------
    source
        What messages call the sheet.
    rows
        The cells. The methods take indices into this list, from 0.
    numbers
        Each row's number as the user sees it.
    unit
        What those numbers count: "row" or "line".
    delimiter
        The delimiter of a CSV file, and None for other sheets.
    decimal
        The decimal mark, if the user chose one.
    uncomputed
        A cell whose formula has no result that can be trusted.
    notes
        Messages that, like `uncomputed`, matter only if the sheet is used.
    """

    source: str
    rows: list[Sequence[Any]]
    numbers: list[int]
    unit: str = "row"
    delimiter: str | None = None
    decimal: str | None = None
    uncomputed: str | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        source: str,
        numbered_rows: Iterable[tuple[int, Sequence[Any]]],
        **attributes: Any,
    ) -> "Sheet":
        """Make a sheet of the rows that are not blank."""
        sheet = cls(source, [], [], **attributes)
        for number, row in numbered_rows:
            if not all(map(is_blank, row)):
                sheet.rows.append(row)
                sheet.numbers.append(number)
        return sheet

    def require_sound(self) -> None:
        """Refuse uncomputed formulas, and give the notes of a sheet that is used."""
        if self.uncomputed:
            choices.choose(
                f"{self.source}, {self.uncomputed}",
                "its formula has no result yet; open the workbook, "
                "recalculate and save it",
                {"computed": "take what is stored"},
            )
        for message in self.notes:
            note(f"{self.source}: {message}")

    def title(self, header: int) -> str:
        """Return all the text above the header's row."""
        return " ".join(
            str(cell).strip() for row in self.rows[:header] for cell in filled(row)
        )

    def note_titles(self, header: int) -> None:
        """Report that the rows above the header are ignored."""
        if header:
            above = "what stands" if header == 1 else f"the {header} {self.unit}s"
            ignore(self.at(0), f"{above} above the table, {quoted(self.title(header))}")

    def at(self, row: int) -> str:
        """Return a row's place, for a message."""
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def origin(self, rows: Iterable[int]) -> Origin:
        """Return the origin of a table that consists of these rows."""
        return Origin(self.source, self.unit, [self.numbers[row] for row in rows])

    def cell(self, row: int, column: int) -> Any:
        """Return a cell, or None beyond the end of its row."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def column(self, column: int, rows: Iterable[int]) -> list[Any]:
        """Return one column's cells in the given rows."""
        return [self.cell(row, column) for row in rows]


def filled(row: Iterable[Any]) -> list[Any]:
    """Return the cells that are not blank."""
    return [cell for cell in row if not is_blank(cell)]


def filled_columns(row: Iterable[Any]) -> list[int]:
    """Return the indices of the cells that are not blank."""
    return [index for index, cell in enumerate(row) if not is_blank(cell)]


def find_header(sheet: Sheet, layout: Layout) -> tuple[int, dict[int, str]]:
    """Return the first row that names the most fields, and those fields by column."""
    matches = [headings.matched(row, layout) for row in sheet.rows[:TITLE_ROWS]]
    if not matches:
        return 0, {}
    counts = [len(set(match.values())) for match in matches]
    header = counts.index(max(counts))
    return header, matches[header]


def matched_columns(sheet: Sheet, layout: Layout) -> set[str]:
    """Return the names of the layout's fields that the sheet has a heading for."""
    _, matches = find_header(sheet, layout)
    return set(matches.values())


def required_columns(layout: Layout) -> list[str]:
    """Return the names of the fields that a table must have."""
    return [field.name for field in layout.columns if field.required]


def read_table(sheet: Sheet, layout: Layout) -> RawTable:
    """Read a table with one record a row. The caller accounts for unmatched columns."""
    sheet.require_sound()
    header, matches = find_header(sheet, layout)
    if not matches:
        wanted = listed(required_columns(layout))
        raise InputError(
            f"{sheet.source}: found no header row with the columns {wanted}"
        )
    sheet.note_titles(header)
    numeric = [
        index for index, name in matches.items() if layout.field(name).kind in NUMERIC
    ]
    # A row that equals the header can be no record if a record needs a number.
    needs_number = any(layout.field(matches[index]).required for index in numeric)
    body = _record_rows(sheet, header, skips_repeated_header=needs_number)
    side = min(matches.keys() - numeric, default=0)
    body = without_totals(sheet, body, side, numeric)
    body = _without_doubtful_footnotes(sheet, layout, header, body)
    if layout.grid and layout.required:
        body = _without_forbidden_pairs(sheet, body, numeric)

    header_cells = sheet.rows[header]
    columns = [sheet.column(index, body) for index in range(len(header_cells))]
    origin = sheet.origin(body)
    decimal = decimal_mark(sheet, origin, [columns[index] for index in numeric])
    table = RawTable(
        {},
        origin,
        decimal,
        title=sheet.title(header),
        from_sheet=True,
        header=sheet.at(header),
    )
    return unmatched_columns.distribute(table, layout, header_cells, columns)


def without_totals(
    sheet: Sheet, rows: Sequence[int], side: int, columns: Sequence[int]
) -> list[int]:
    """Drop the rows of totals. `side` has their names, and `columns` their numbers."""
    left_out = totals.lines_to_omit(
        [sheet.cell(row, side) for row in rows],
        lambda k: [sheet.cell(rows[k], column) for column in columns],
        lambda k: sheet.at(rows[k]),
        "row",
        in_grid=False,
    )
    return [row for k, row in enumerate(rows) if k not in left_out]


def decimal_mark(sheet: Sheet, origin: Origin, columns: Iterable[Sequence[Any]]) -> str:
    """Return the decimal mark that the numbers show.

    If only ambiguous numbers have a mark, it must be the one that is customary with
    the sheet's delimiter.
    """
    if sheet.decimal:
        return sheet.decimal
    ambiguous: dict[str, tuple[int, str]] = {}  # the first example of each mark
    for row, text in _numbers_with_marks(columns):
        if _AMBIGUOUS.fullmatch(text):
            ambiguous.setdefault(text[-4], (row, text))
        elif _DECIMAL_COMMA.fullmatch(text):
            return ","
        elif _DECIMAL_POINT.fullmatch(text):
            return "."
    if not ambiguous:
        return "."
    customary = "," if sheet.delimiter == ";" else "."
    for mark, (row, text) in ambiguous.items():
        place = f"{origin.at(row)}: {text!r}"
        if mark != customary:
            raise InputError(
                f"{place} could have a decimal mark or a thousands mark; "
                "pass --decimal . or ,",
                fixes=[f"--decimal {customary}"],
            )
        if mark == ",":
            message = f"{place} is read with a decimal comma. --decimal overrides this"
            note_assumption(message, "--decimal ,")
    return customary


def _numbers_with_marks(columns: Iterable[Sequence[Any]]) -> Iterator[tuple[int, str]]:
    """Yield the row and the text, less any unit, of each cell with a comma or point."""
    for column in columns:
        for row, cell in enumerate(column):
            if not (isinstance(cell, str) and ("," in cell or "." in cell)):
                continue
            text = cell.strip()
            if len(text) >= _LONGEST_NUMBER:
                continue
            if not (text[0].isdigit() and text[-1].isdigit()):
                text = str(units.split(text)[0])
            yield row, text


def _record_rows(sheet: Sheet, header: int, skips_repeated_header: bool) -> list[int]:
    """Return the rows below the header, without footnotes and overlong rows."""
    header_cells = sheet.rows[header]
    width = filled_columns(header_cells)[-1] + 1
    has_footnotes = not _is_spaced_list(sheet, header + 1)
    records = []
    is_footnote = False
    for row in range(header + 1, len(sheet.rows)):
        cells = sheet.rows[row]
        is_set_apart = is_footnote or follows_blank_row(sheet, row)
        is_footnote = has_footnotes and is_set_apart and _has_only_a_name(cells)
        if is_footnote:
            ignore(sheet.at(row), quoted(filled(cells)[0]), FOOTNOTE_RULE)
        elif len(cells) > width and filled(cells[width:]):
            message = f"{sheet.at(row)}: more values than the header has columns"
            if sheet.delimiter == ",":
                message += "; a decimal comma, or a comma in a name, needs quotes"
            obstacle(message)
        elif skips_repeated_header and cells == header_cells:
            # Exports repeat the header on each printed page.
            remark(f"{sheet.source}: the header is skipped where it is repeated")
        else:
            records.append(row)
    return records


def _without_doubtful_footnotes(
    sheet: Sheet, layout: Layout, header: int, body: list[int]
) -> list[int]:
    """Ask whether rows with only a name, among fuller rows, are records or remarks."""
    if len(required_columns(layout)) != 1 or not choices.are_offered():
        return body
    if headings.are_as_we_write_them(filled(sheet.rows[header]), layout):
        return body
    bare = _bare_names(sheet, layout, header, body)
    if not bare:
        return body

    names = [quoted(filled(sheet.rows[row])[0]) for row in bare]
    ambiguity = f"below fuller rows, nothing stands beside {listed(names)}"
    readings = {
        "records": f"each such row is one of the {layout.name}",
        "footnotes": "each such row is left out",
    }
    if choices.choose(sheet.at(bare[0]), ambiguity, readings, "records") == "records":
        return body
    for row, name in zip(bare, names, strict=True):
        leave_out(sheet.at(row), name)
    return sorted(set(body) - set(bare))


def _bare_names(
    sheet: Sheet, layout: Layout, header: int, body: list[int]
) -> list[int]:
    """Return the rows with only a name, if they stand out below fuller rows."""
    matches = headings.matched(sheet.rows[header], layout)
    required = required_columns(layout)
    optional = [index for index, name in matches.items() if name not in required]
    full = []
    bare = []
    for row in body:
        if filled(sheet.cell(row, index) for index in optional):
            full.append(row)
        elif full and len(filled(sheet.rows[row])) == 1:
            bare.append(row)
    # Bare names throughout a list only show that the other columns are seldom used.
    if len(bare) > len(full) and bare[0] < full[-1]:
        return []
    return bare


def _is_spaced_list(sheet: Sheet, first: int) -> bool:
    """Tell whether blank rows are mere spacing, as even the first name has one."""
    return (
        first < len(sheet.rows)
        and follows_blank_row(sheet, first)
        and _has_only_a_name(sheet.rows[first])
    )


def follows_blank_row(sheet: Sheet, row: int) -> bool:
    """Tell whether a blank row stands above. A CSV row may take several lines."""
    step = sheet.numbers[row] - sheet.numbers[row - 1]
    if step > 1 and sheet.delimiter:
        step -= sum(str(cell).count("\n") for cell in sheet.rows[row - 1])
    return step > 1


def _has_only_a_name(cells: Sequence[Any]) -> bool:
    """Tell whether a row has one value, or one text spread by a merged cell."""
    first, *others = filled(cells)
    return all(cell == first and " " in str(cell).strip() for cell in others)


def _without_forbidden_pairs(
    sheet: Sheet, body: list[int], columns: list[int]
) -> list[int]:
    """Drop the rows with an infinite value, which stands for a pair not allowed."""
    forbidden = {
        row
        for index in columns
        for row in body
        if str(sheet.cell(row, index)).strip().lower() in _INFINITE
    }
    if forbidden:
        numbers = listed(str(sheet.numbers[row]) for row in sorted(forbidden))
        note(
            f"{sheet.source}, {sheet.unit} {numbers}: "
            "an infinite value is read as a pair that is not allowed"
        )
    return [row for row in body if row not in forbidden]
