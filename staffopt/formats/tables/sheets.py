"""The one table reader. CSV files, workbook sheets and DataFrames all become a Sheet, and end up here."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import ignore, note, obstacle, remark
from staffopt.formats.tables import choices, headings, totals, units, unmatched_columns
from staffopt.instances.cells import is_blank
from staffopt.instances.schema import NUMERIC, Layout, Origin, RawTable

TITLE_ROWS = 30  # how far down a header is looked for

_FORBIDDEN = {"inf", "+inf", "infinity", "∞"}
_EITHER = re.compile(
    r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
)  # 1,234 and 1.234 each have two readings
_DECIMAL_COMMA = re.compile(
    r"[+-]?(\d*|\d{1,3}([.\s']\d{3})+),\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(\.\d{3}){2,}"
)
_DECIMAL_POINT = re.compile(
    r"[+-]?(\d*|\d{1,3}([,\s']\d{3})+)\.\d+([eE][+-]?\d+)?|[+-]?\d{1,3}(,\d{3}){2,}"
)


@dataclass
class Sheet:
    """Rows of cells, without the blank rows."""

    source: str
    rows: list[Sequence[Any]]
    numbers: list[int]
    unit: str = "row"
    delimiter: str | None = None
    decimal: str | None = None  # the user's choice
    # These two matter only if the sheet is used.
    uncomputed: str | None = (
        None  # a cell whose formula has no result that can be trusted
    )
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        source: str,
        numbered_rows: Iterable[tuple[int, Sequence[Any]]],
        **style: Any,
    ) -> "Sheet":
        sheet = cls(source, [], [], **style)
        for position, row in numbered_rows:
            if not all(map(is_blank, row)):
                sheet.rows.append(row)
                sheet.numbers.append(position)
        return sheet

    def require_sound(self) -> None:
        if self.uncomputed:
            doubt = "its formula has no result yet; open the workbook, recalculate and save it"
            choices.chosen(
                f"{self.source}, {self.uncomputed}",
                doubt,
                {"computed": "take what is stored"},
            )
        for said in self.notes:
            note(f"{self.source}: {said}")

    def title(self, header: int) -> str:
        return " ".join(
            str(cell).strip()
            for row in self.rows[:header]
            for cell in row
            if not is_blank(cell)
        )

    def note_titles(self, header: int) -> None:
        if header:
            above = "what stands" if header == 1 else f"the {header} {self.unit}s"
            ignore(self.at(0), f"{above} above the table, {quoted(self.title(header))}")

    def at(self, row: int) -> str:
        return f"{self.source}, {self.unit} {self.numbers[row]}"

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if column < len(self.rows[row]) else None


def find_header(sheet: Sheet, layout: Layout) -> tuple[int, dict[int, str]]:
    """The row that names the most columns; titles may stand above it."""
    candidates = [
        (row, headings.matched(cells, layout))
        for row, cells in enumerate(sheet.rows[:TITLE_ROWS])
    ]
    return max(
        candidates,
        key=lambda candidate: len(set(candidate[1].values())),
        default=(0, {}),
    )


def read_table(sheet: Sheet, layout: Layout) -> RawTable:
    """Read a table with one record a row. The caller accounts for unmatched columns."""
    sheet.require_sound()
    header, matches = find_header(sheet, layout)
    if not matches:
        wanted = listed(field.name for field in layout.columns if field.required)
        raise InputError(
            f"{sheet.source}: found no header row with the columns {wanted}"
        )
    sheet.note_titles(header)
    numeric = {
        index: name
        for index, name in matches.items()
        if layout.field(name).kind in NUMERIC
    }
    body = _body(
        sheet,
        header,
        may_repeat=any(layout.field(name).required for name in numeric.values()),
    )
    body = without_totals(
        sheet, body, min(matches.keys() - numeric.keys(), default=0), list(numeric)
    )
    if layout.grid and layout.required:
        body = _without_forbidden_pairs(sheet, body, list(numeric))
    top = sheet.rows[header]
    columns = [[sheet.cell(row, index) for row in body] for index in range(len(top))]
    origin = Origin(sheet.source, sheet.unit, [sheet.numbers[row] for row in body])
    decimal = decimal_mark(sheet, origin, [columns[index] for index in numeric])
    table = RawTable(
        {},
        origin,
        decimal,
        title=sheet.title(header),
        from_sheet=True,
        header=sheet.at(header),
    )
    return unmatched_columns.sorted_out(table, layout, top, columns)


def without_totals(
    sheet: Sheet, rows: Sequence[int], side: int, columns: Sequence[int]
) -> list[int]:
    """`side` is the column of names."""
    left_out = totals.among(
        [sheet.cell(row, side) for row in rows],
        lambda k: [sheet.cell(rows[k], column) for column in columns],
        lambda k: sheet.at(rows[k]),
        "row",
        in_grid=False,
    )
    return [row for k, row in enumerate(rows) if k not in left_out]


def decimal_mark(sheet: Sheet, origin: Origin, columns: Iterable[Sequence[Any]]) -> str:
    """The decimal mark that the numbers show. Where they show none and it matters, this is an error."""
    if sheet.decimal:
        return sheet.decimal
    doubtful: dict[str, tuple[int, str]] = {}
    for column in columns:
        for row, cell in enumerate(column):
            if (
                isinstance(cell, str)
                and ("," in cell or "." in cell)
                and len(text := cell.strip()) < 100
            ):
                text = (
                    text
                    if text[0].isdigit() and text[-1].isdigit()
                    else str(units.split(text)[0])
                )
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
            cause = f"{place} could have a decimal mark or a thousands mark; pass --decimal . or ,"
            raise InputError(cause, fixes=[f"--decimal {customary}"])
        if mark == ",":
            note(
                f"{place} is read with a decimal comma. --decimal overrides this",
                "--decimal ,",
            )
    return customary if doubtful else "."


def _body(sheet: Sheet, header: int, may_repeat: bool) -> list[int]:
    top = sheet.rows[header]
    width = max(index for index, cell in enumerate(top) if not is_blank(cell)) + 1
    body: list[int] = []
    # In a list of names with a blank row above each, blank rows set nothing apart.
    first = header + 1
    is_spaced_list = (
        first < len(sheet.rows)
        and follows_blank_row(sheet, first)
        and _has_only_a_name(sheet.rows[first])
    )
    is_footnote = False
    for row in range(header + 1, len(sheet.rows)):
        cells = sheet.rows[row]
        follows_gap = is_footnote or follows_blank_row(sheet, row)
        is_footnote = follows_gap and _has_only_a_name(cells) and not is_spaced_list
        if is_footnote:
            name = next(cell for cell in cells if not is_blank(cell))
            ignore(
                sheet.at(row),
                quoted(name),
                "a name by itself below a blank row is not data",
            )
        elif len(cells) > width and not all(map(is_blank, cells[width:])):
            hint = (
                "; a decimal comma, or a comma in a name, needs quotes"
                if sheet.delimiter == ","
                else ""
            )
            obstacle(f"{sheet.at(row)}: more values than the header has columns{hint}")
        elif may_repeat and cells == top:  # exports repeat the header on each page
            remark(f"{sheet.source}: the header is skipped where it is repeated")
        else:
            body.append(row)
    return body


def follows_blank_row(sheet: Sheet, row: int) -> bool:
    """Tell by the rows' numbers. In a CSV file, a row may take several lines."""
    step = sheet.numbers[row] - sheet.numbers[row - 1]
    if step > 1 and sheet.delimiter:
        step -= sum(str(cell).count("\n") for cell in sheet.rows[row - 1])
    return step > 1


def _has_only_a_name(cells: Sequence[Any]) -> bool:
    """Tell whether a row has one value, or one text spread by a merged cell."""
    first, *others = (cell for cell in cells if not is_blank(cell))
    return all(cell == first and " " in str(cell).strip() for cell in others)


def _without_forbidden_pairs(
    sheet: Sheet, body: list[int], columns: list[int]
) -> list[int]:
    barred = {
        row
        for index in columns
        for row in body
        if str(sheet.cell(row, index)).strip().lower() in _FORBIDDEN
    }
    if barred:
        names = listed(str(sheet.numbers[row]) for row in sorted(barred))
        note(
            f"{sheet.source}, {sheet.unit} {names}: an infinite value is read as a pair that is not allowed"
        )
    return [row for row in body if row not in barred]
