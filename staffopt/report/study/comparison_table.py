"""The parts of a study's main table, which has instances down and methods across.

The numbers, their text and their emphasis are all settled here, so that the HTML, LaTeX
and CSV versions agree. Widths are in characters.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Mark = Literal["proved", "impossible"]
SpreadsheetCell = str | float | None

MARKS = {"proved": "*", "impossible": "‡"}
NO_VALUE = "–"
LONGEST_NAME = 28  # A longer name or heading is wrapped.
LONGEST_HEADING = 7


class TableLine(NamedTuple):
    """A line of the table: one instance, or the mean over several."""

    label: str
    instances: Sequence[str]
    is_mean: bool = False


@dataclass
class Cell:
    """A number, with the text that is printed for it."""

    value: float | None
    text: str
    is_marked: bool = False
    is_bold: bool = False


class Column(NamedTuple):
    """A cell for each line, and the mark that any of the cells may carry."""

    heading: str
    cells: list[Cell]
    mark: Mark | None = None

    @property
    def width(self) -> int:
        """The width of the widest cell with its mark, or of the wrapped heading."""
        longest_word = max(map(len, self.heading.split()))
        heading_width = max(min(len(self.heading), LONGEST_HEADING), longest_word)
        cell_width = max(len(cell.text) for cell in self.cells)
        if self.mark:
            cell_width += 1
        return max(heading_width, cell_width)


class ColumnGroup(NamedTuple):
    """The columns of one method, or of the reference. The first is the objective."""

    title: str
    columns: list[Column]

    def width(self, padding: float) -> float:
        return sum(column.width + padding for column in self.columns)


@dataclass
class Comparison:
    """The whole table, with the sentences that explain it."""

    lines: list[TableLine]
    reference: ColumnGroup
    methods: list[ColumnGroup]
    legend: list[str]

    def parts(self, width: float, padding: float) -> Iterator[list[ColumnGroup]]:
        """Split the table into parts, each with as many methods as fit the width.

        Every part after the first repeats the column of best known values.
        """
        longest_label = max(len(line.label) for line in self.lines)
        room = width - padding - min(LONGEST_NAME, longest_label)
        part = [self.reference]
        for method in self.methods:
            needed = sum(group.width(padding) for group in (*part, method))
            has_a_method = len(part) > 1
            if has_a_method and needed > room:
                yield part
                part = [ColumnGroup("", self.reference.columns[:1])]
            part.append(method)
        yield part

    def rows(self) -> list[list[SpreadsheetCell]]:
        """Return the rows of a spreadsheet: numbers in full, and marks in columns."""
        labels = [line.label for line in self.lines]
        columns: list[list[SpreadsheetCell]] = [["instance", *labels]]
        for group in (self.reference, *self.methods):
            for column in group.columns:
                heading = f"{group.title} {column.heading}".strip()
                columns.append([heading, *(cell.value for cell in column.cells)])
                if column.mark:
                    heading = f"{group.title} {column.mark}".strip()
                    columns.append([heading, *map(_mark_in_words, column.cells)])
        return [list(row) for row in zip(*columns, strict=True)]


def _mark_in_words(cell: Cell) -> str | None:
    if cell.is_marked:
        return "yes"
    return None if cell.value is None else "no"
