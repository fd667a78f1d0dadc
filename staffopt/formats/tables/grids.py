"""A table kept as a grid, with names down and across and a value for each pair."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, note_assumption, remark
from staffopt.formats.tables import (
    choices,
    grid_labels,
    grid_values,
    headings,
    sheets,
)
from staffopt.formats.tables.grid_labels import GridLabels, word
from staffopt.formats.tables.grid_values import Reading
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import cells
from staffopt.instances.cells import CROSSES, DASHES, NO
from staffopt.instances.schema import Field, Layout, Origin, RawTable


class Entry(NamedTuple):
    """One cell of a grid, with the names of its row and its column."""

    row: int  # as the user sees it numbered
    down: Any
    across: Any
    cell: Any


@dataclass
class Grid(RawTable):
    """The pairs that a grid allows, as a list, and the cells that refuse a pair."""

    refused: Sequence[Entry] = ()

    def part(self, column: str) -> str:
        """Say where in the grid a column of the list comes from."""
        edges = dict(zip(self.columns, ("names down", "names across"), strict=False))
        return edges.get(column, "cells")


def read_any(sheet: Sheet, layout: Layout) -> RawTable:
    """Read a sheet as a grid if it may be one and lacks the header of a list."""
    sheet.require_sound()
    is_list = len(sheets.matched_columns(sheet, layout)) >= 2
    if layout.grid and sheet.rows and not is_list:
        return read_grid(sheet, layout)
    return sheets.read_table(sheet, layout)


def read_grid(sheet: Sheet, layout: Layout) -> RawTable:
    """Turn a grid into the list of pairs that the layout describes.

    The layout's first field names the rows, and its second the columns.
    """
    down, across, *values = layout.columns
    known_words = {layout.name, *grid_values.LEVEL_WORDS}
    known_words.update(*map(_spellings, layout.columns))
    labels = grid_labels.of_grid(sheet, {down.name, *down.aliases}, known_words)
    if not labels.across:
        raise InputError(f"{sheet.at(labels.header)}: it has no names across the top")
    entries = list(_entries(sheet, labels))
    _refuse_a_list(sheet, labels, layout)

    corner = grid_values.corner_words(labels.corner)
    in_corner = _first_named(corner, (down, across))
    if in_corner is across and _is_transposed(sheet.source, down.name, across.name):
        across, down = layout.columns[:2]
    if values[0].may_forbid:
        entries = _without_idle_marks(sheet.source, entries)
    marks = {word(entry.cell) for entry in entries}
    reading = grid_values.reading_of(sheet.source, marks, values, labels.corner)

    message = (
        f"{sheet.source}: read as a grid with {down.name} down and {across.name} "
        f"across; {reading.in_words}"
    )
    is_value_clear = len(values) == 1 or reading.value in corner
    is_clear = in_corner is down and marks == reading.allowed and is_value_clear
    if choices.is_assumed("grid") or is_clear:
        remark(message)
    else:
        note(f"{message}. --assume grid confirms this", "--assume grid")
    return _as_list(sheet, layout, labels, entries, reading, (down.name, across.name))


def _as_list(
    sheet: Sheet,
    layout: Layout,
    labels: GridLabels,
    entries: list[Entry],
    reading: Reading,
    edges: tuple[str, str],
) -> Grid:
    """List the allowed pairs. `edges` are the names of the fields down and across."""
    kept = [entry for entry in entries if word(entry.cell) in reading.allowed]
    down, across = edges
    columns = {
        down: [entry.down for entry in kept],
        across: [entry.across for entry in kept],
    }
    _mention_the_unpaired(sheet.source, labels, columns, layout)

    values = _value_columns(layout, reading, kept)
    copies = {}
    stated_headings = {}
    if reading.value:
        # A grid of times stands for the distances too, which are then in no unit.
        copies = dict.fromkeys(values, reading.value)
        del copies[reading.value]
        if grid_values.unit_in(labels.corner):
            stated_headings[reading.value] = labels.corner

    origin = Origin(sheet.source, sheet.unit, [entry.row for entry in kept])
    decimal = sheets.decimal_mark(sheet, origin, values.values())
    refusals = (CROSSES | NO) - reading.allowed
    return Grid(
        columns | values,
        origin,
        decimal,
        headings=stated_headings,
        title=labels.corner or sheet.title(labels.header),
        copies=copies,
        refused=[entry for entry in entries if word(entry.cell) in refusals],
    )


def _value_columns(
    layout: Layout, reading: Reading, kept: list[Entry]
) -> dict[str, list[Any]]:
    """Fill the required columns, and the one that the cells stand for. A tick is 1."""
    required = [field.name for field in layout.columns[2:] if field.required]
    if reading.value is None:
        return {name: [1] * len(kept) for name in required}
    values = [entry.cell for entry in kept]
    return {name: list(values) for name in (*required, reading.value)}


def _first_named(words: list[str], fields: Sequence[Field]) -> Field | None:
    """Return the field that the earliest of the words names."""
    for each, field in product(words, fields):
        if each in _spellings(field):
            return field
    return None


def _spellings(field: Field) -> set[str]:
    return {name.removesuffix("s") for name in (field.name, *field.aliases)}


def _is_transposed(source: str, down: str, across: str) -> bool:
    readings = {
        "grid": f"{down} down and {across} across",
        "transposed": f"{across} down and {down} across",
    }
    ambiguity = f"the corner says {across}"
    return choices.choose(source, ambiguity, readings, guess="grid") == "transposed"


def _entries(sheet: Sheet, labels: GridLabels) -> Iterator[Entry]:
    """Yield every cell, and refuse a row without a name or a file that is cut short."""
    for row, name in labels.down.items():
        if cells.is_blank(name):
            raise InputError(f"{sheet.at(row)}: the row has no name")
        is_last_of_several = row == len(sheet.rows) - 1 and row > labels.header + 1
        if sheet.delimiter and is_last_of_several:
            width = min(map(len, sheet.rows[labels.header : row]))
            if len(sheet.rows[row]) <= max(labels.across) < width:
                raise InputError(
                    f"{sheet.at(row)}: the last row is shorter than the others; "
                    "is the file cut short?"
                )
        for column, label in labels.across.items():
            yield Entry(sheet.numbers[row], name, label, sheet.cell(row, column))


def _without_idle_marks(source: str, entries: list[Entry]) -> list[Entry]:
    """Blank out the marks that forbid no road: the diagonal, or an unused half."""
    row_of = {word(entry.down): entry.row for entry in entries}
    # An entry's side is -1 below the diagonal, 0 on it and 1 above it.
    offsets = [row_of.get(word(entry.across), np.inf) - entry.row for entry in entries]
    with_sides = list(zip(entries, np.sign(offsets), strict=True))
    idle_sides = {0}
    for half in (-1, 1):
        marks = [word(entry.cell) for entry, side in with_sides if side == half]
        if len(marks) > 2 and DASHES.issuperset(marks):
            note_assumption(
                f"{source}: the dashes that fill one half of the grid are read as "
                "blanks, not as forbidden roads"
            )
            idle_sides.add(half)
    cleaned = []
    for entry, side in with_sides:
        if side in idle_sides and cells.forbids(entry.cell):
            entry = entry._replace(cell=None)
        cleaned.append(entry)
    return cleaned


def _refuse_a_list(sheet: Sheet, labels: GridLabels, layout: Layout) -> None:
    """Refuse a list with unknown headings or none, which would pass for a grid."""
    place = sheet.at(labels.header)
    columns = [sheet.column(column, labels.down) for column in labels.across]
    wanted = listed(sheets.required_columns(layout))
    expected = (
        f"a list needs the headings {wanted}, and a grid has only numbers and marks "
        "below its names"
    )
    for label, column in zip(labels.across.values(), columns, strict=True):
        if column and all(map(_is_text, column)):
            advice = choices.how_to_rename(label, layout.columns[1].name)
            raise InputError(
                f"{place}: {quoted(label)} has words below it: {expected}{advice}"
            )
    may_be_list = False
    if len(columns) == 2:
        matches = headings.matched(list(labels.across.values()), layout)
        may_be_list = layout.columns[2].name in matches.values()
    elif len(columns) == 3 and labels.header in labels.down:
        may_be_list = _lists_all_pairs(columns[0], columns[1])
    if may_be_list:
        ambiguity = f"it may be a list or a grid: {expected}"
        choices.choose(place, ambiguity, {"grid": "it is a grid"})


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) and not grid_labels.is_value(cell)


def _lists_all_pairs(first: list[Any], second: list[Any]) -> bool:
    """Tell whether two columns pair each of several workers with each post, once."""
    workers = set(map(word, first))
    posts = set(map(word, second))
    pairs = set(zip(map(word, first), map(word, second), strict=True))
    if min(len(workers), len(posts)) < 2:
        return False
    return len(pairs) == len(first) == len(workers) * len(posts)


def _mention_the_unpaired(
    source: str, labels: GridLabels, pairs: dict[str, list[Any]], layout: Layout
) -> None:
    """Name the rows and columns without any pair, which a list of pairs cannot hold."""
    names = []
    for field, edge in zip(pairs, (labels.down, labels.across), strict=True):
        paired = set(pairs[field])
        names += [
            f"{field} {quoted(name)}" for name in edge.values() if name not in paired
        ]
    if names:
        fate = ", and will stay unmatched" if layout.required else ""
        note(f"{source}: without any pair{fate}: {listed(names, most=50)}")
