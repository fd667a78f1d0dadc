"""A table kept as a grid: the first column's names down, the second's across, and values in the cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, remark
from staffopt.formats.tables import choices, grid_labels, headings, sheets, units
from staffopt.formats.tables.grid_labels import YES, Labels, word
from staffopt.formats.tables.sheets import Sheet
from staffopt.instances import cells
from staffopt.instances.cells import CROSSES, DASHES, NO
from staffopt.instances.schema import Field, Kind, Layout, Origin, RawTable

_HIGHEST_LEVEL = 10
_LEVEL_WORDS = {"level", "skill", "competence", "competency", "proficiency", "rating"}


class Entry(NamedTuple):
    row: int  # as the sheet numbers it
    down: Any
    across: Any
    cell: Any


class Reading(NamedTuple):
    allowed: set[str]  # the cells that make a pair
    value: str | None  # the column that they fill
    in_words: str


@dataclass
class Grid(RawTable):
    """The pairs that a grid allows, as a list, and the cells that it marks as refused."""

    refused: Sequence[Entry] = ()

    def part(self, column: str) -> str:
        """Say where in the grid a column of the list comes from."""
        return dict(
            zip(self.columns, ("names down", "names across"), strict=False)
        ).get(column, "cells")


def read_any(sheet: Sheet, layout: Layout) -> RawTable:
    """A grid where the layout allows one and no row reads as the header of a list; a list otherwise."""
    sheet.require_sound()
    is_list = len(set(sheets.find_header(sheet, layout)[1].values())) >= 2
    return (
        read_grid(sheet, layout)
        if layout.grid and sheet.rows and not is_list
        else sheets.read_table(sheet, layout)
    )


def read_grid(sheet: Sheet, layout: Layout) -> RawTable:
    down, along, *values = layout.columns
    known = {
        spelling for field in layout.columns for spelling in _spellings(field)
    } | _LEVEL_WORDS
    found = grid_labels.of_grid(
        sheet, {down.name, *down.aliases}, known | {layout.name}
    )
    if not found.across:
        raise InputError(f"{sheet.at(found.header)}: it has no names across the top")
    entries = list(_entries(sheet, found))
    _refuse_a_list(sheet, found, layout)
    corner = [each.removesuffix("s") for each in headings.words_of(found.corner)]
    named = next(
        (
            field
            for each in corner
            for field in (down, along)
            if each in _spellings(field)
        ),
        None,
    )
    if named is along and _is_transposed(sheet.source, down.name, along.name):
        down, along = along, down

    if values[0].may_forbid:
        entries = _roads(sheet.source, entries)
    marks = {word(entry.cell) for entry in entries}
    reading = _reading(sheet.source, marks, values, found.corner)
    said = f"{sheet.source}: read as a grid with {down.name} down and {along.name} across; {reading.in_words}"
    is_plain = (
        named is down
        and marks == reading.allowed
        and (len(values) == 1 or reading.value in corner)
    )
    if choices.is_assumed("grid") or is_plain:
        remark(said)
    else:
        note(f"{said}. --assume grid confirms this", "--assume grid")

    kept = [entry for entry in entries if word(entry.cell) in reading.allowed]
    _mention_the_unpaired(sheet.source, found, kept, down.name, along.name, layout)
    origin = Origin(sheet.source, sheet.unit, [entry.row for entry in kept])
    columns = {
        down.name: [entry.down for entry in kept],
        along.name: [entry.across for entry in kept],
    }
    filled = list(
        dict.fromkeys(
            [
                *(field.name for field in values if field.required),
                *filter(None, [reading.value]),
            ]
        )
    )
    columns |= {
        name: [entry.cell if reading.value else 1 for entry in kept] for name in filled
    }
    decimal = sheets.decimal_mark(sheet, origin, [columns[name] for name in filled])
    # A grid of times stands for the distances too, which are then in no unit.
    stated = (
        {reading.value: found.corner}
        if reading.value and _unit_in(found.corner)
        else {}
    )
    copies = {
        name: reading.value for name in filled if reading.value not in (name, None)
    }
    barring = (CROSSES | NO) - reading.allowed
    refused = [entry for entry in entries if word(entry.cell) in barring]
    return Grid(
        columns,
        origin,
        decimal,
        stated,
        found.corner or sheet.title(found.header),
        copies,
        refused=refused,
    )


def _spellings(field: Field) -> set[str]:
    return {name.removesuffix("s") for name in (field.name, *field.aliases)}


def _unit_in(corner: str) -> units.Unit | None:
    return units.named(units.rate(headings.parsed(corner).aside)[0], "length") or (
        units.named("hour")
        if units.rate(headings.parsed(corner).aside)[1] in ("h", "hr", "hour")
        else None
    )


def _is_transposed(source: str, down: str, along: str) -> bool:
    readings = {
        "grid": f"{down} down and {along} across",
        "transposed": f"{along} down and {down} across",
    }
    return (
        choices.chosen(source, f"the corner says {along}", readings, guess="grid")
        == "transposed"
    )


def _entries(sheet: Sheet, found: Labels) -> Iterator[Entry]:
    for row, name in found.down.items():
        if cells.is_blank(name):
            raise InputError(f"{sheet.at(row)}: the row has no name")
        is_last = row == len(sheet.rows) - 1 > found.header + 1
        if sheet.delimiter and is_last:
            width = min(map(len, sheet.rows[found.header : row]))
            if len(sheet.rows[row]) <= max(found.across) < width:
                raise InputError(
                    f"{sheet.at(row)}: the last row is shorter than the others; is the file cut short?"
                )
        for column, label in found.across.items():
            yield Entry(sheet.numbers[row], name, label, sheet.cell(row, column))


def _roads(source: str, entries: list[Entry]) -> list[Entry]:
    """Blank out the marks that forbid no road: on the diagonal, or as an unused half."""
    row_of = {word(entry.down): entry.row for entry in entries}
    sides = np.sign(
        [row_of.get(word(entry.across), np.inf) - entry.row for entry in entries]
    )
    unused = {0}
    for side in (-1, 1):
        half = [
            word(entry.cell)
            for entry, its_side in zip(entries, sides, strict=True)
            if its_side == side
        ]
        if len(half) > 2 and DASHES.issuperset(half):
            note(
                f"{source}: the dashes that fill one half of the grid are read as blanks, not as forbidden roads"
            )
            unused.add(side)
    return [
        entry._replace(cell=None)
        if side in unused and cells.forbids(entry.cell)
        else entry
        for entry, side in zip(entries, sides, strict=True)
    ]


def _refuse_a_list(sheet: Sheet, found: Labels, layout: Layout) -> None:
    """One whose headings we do not know, or that has none, would pass for a narrow grid."""
    columns = [
        [sheet.cell(row, column) for row in found.down] for column in found.across
    ]
    wanted = listed(field.name for field in layout.columns if field.required)
    expected = f"a list needs the headings {wanted}, and a grid has only numbers and marks below its names"
    for label, column in zip(found.across.values(), columns, strict=True):
        if column and all(
            isinstance(cell, str) and not grid_labels.is_value(cell) for cell in column
        ):
            advice = choices.how_to_rename(label, layout.columns[1].name)
            raise InputError(
                f"{sheet.at(found.header)}: {quoted(label)} has words below it: {expected}{advice}"
            )
    is_headed = (
        len(columns) == 2
        and layout.columns[2].name
        in headings.matched([*found.across.values()], layout).values()
    )
    pairs = (
        [(word(a), word(b)) for a, b in zip(*columns[:2], strict=True)]
        if len(columns) == 3
        else []
    )
    # A list without headings pairs each worker with each post in turn.
    workers = dict.fromkeys(worker for worker, _ in pairs)
    posts = dict.fromkeys(post for _, post in pairs)
    is_bare = found.header in found.down and min(len(workers), len(posts)) > 1
    if is_headed or (
        is_bare and len(set(pairs)) == len(pairs) == len(workers) * len(posts)
    ):
        choices.chosen(
            sheet.at(found.header),
            f"it may be a list or a grid: {expected}",
            {"grid": "it is a grid"},
        )


def _reading(source: str, marks: set[str], values: list[Field], corner: str) -> Reading:
    words = {each.removesuffix("s") for each in headings.words_of(corner)}
    unit = _unit_in(corner)
    stated = next((field for field in reversed(values) if field.name in words), None)
    if stated is None and unit and unit.dimension == "time":
        stated = next((field for field in values if field.kind is Kind.TIME), None)
    value = (stated or values[0]).name
    numbers = marks - CROSSES - NO - YES - {""}
    are_qualifications = not values[0].required
    if are_qualifications or value == "level":
        is_binary = (
            numbers <= {"0", "1"}
            and "1" in marks
            and not marks & CROSSES
            and not stated
            and are_qualifications
        )
        if not numbers or is_binary:
            return _ticks(marks)
    if (
        are_qualifications
        and not stated
        and _are_levels(source, marks, numbers, not words.isdisjoint(_LEVEL_WORDS))
    ):
        return Reading(
            marks - CROSSES - NO - {"", "0"},
            None,
            "a level above 0 means qualified, at no penalty",
        )
    if values[0].may_forbid:
        forbidden = listed(sorted(marks & NO | {"x"}), "or")
        return Reading(
            marks - {""},
            value,
            f"{forbidden} is a forbidden road, and a number is the {value}",
        )
    barred = listed(["a blank", *sorted(marks & NO), "x"], "or")
    return Reading(
        marks - CROSSES - NO - {""},
        value,
        f"{barred} is not allowed, and a number is the {value}",
    )


def _ticks(marks: set[str]) -> Reading:
    ticks = marks & (YES | {"1"})
    allowed = ticks or marks & CROSSES
    said = f"{' or '.join(sorted(allowed)) or 'a mark'} means qualified"
    return Reading(
        allowed,
        None,
        said
        + " (with numbers in the grid, x would mean not allowed)" * (allowed != ticks),
    )


def _are_levels(
    source: str, marks: set[str], numbers: set[str], is_stated: bool
) -> bool:
    """As a penalty, a level of 0 would be the best choice, and an expert's the worst."""
    if not all(number.isdecimal() and len(number) < 10 for number in numbers):
        return False
    is_small, has_zero = max(map(int, numbers)) <= _HIGHEST_LEVEL, "0" in numbers
    if not (is_stated or is_small or marks == numbers):
        return False
    guess = (
        "levels"
        if is_stated
        else None
        if has_zero and not marks & CROSSES
        else "penalties"
    )
    readings = {
        "levels": "0 is not qualified, and any more is",
        "penalties": "0 is the best, and any more is worse",
    }
    return (
        choices.chosen(
            source, "the numbers may be skill levels or penalties", readings, guess
        )
        == "levels"
    )


def _mention_the_unpaired(
    source: str, found: Labels, kept: list[Entry], down: str, along: str, layout: Layout
) -> None:
    """A table of pairs has no room for them."""
    names = []
    for what, given, used in (
        (down, found.down.values(), {entry.down for entry in kept}),
        (along, found.across.values(), {entry.across for entry in kept}),
    ):
        names += [f"{what} {quoted(name)}" for name in given if name not in used]
    if names:
        fate = ", and will stay unmatched" if layout.required else ""
        note(f"{source}: without any pair{fate}: {listed(names, most=50)}")
