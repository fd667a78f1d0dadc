"""A dispatcher's habits: windows in one cell, 0830, night shifts, ticked skills and a row a person."""

import re
from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import obstacle
from staffopt.formats.tables import choices, headings, unmatched_columns
from staffopt.formats.tables.grid_labels import YES, word
from staffopt.formats.tables.grids import Grid
from staffopt.instances import cells
from staffopt.instances.routing import midnight, people
from staffopt.instances.routing.hours import DAY
from staffopt.instances.routing.tables import SCHEMA, SKILLS
from staffopt.instances.schema import Document, Kind, RawTable

# The heading of a window or a shift in one cell has no other words than these.
_RANGE_WORDS = {
    "time",
    "window",
    "slot",
    "appointment",
    "tw",
    "shift",
    "working",
    "hours",
}
_TIME_COLUMNS = {
    field.name: field
    for layout in SCHEMA.tables
    for field in layout.columns
    if field.kind is Kind.TIME
}
_HHMM = re.compile(r"(2[0-4]|[01]?\d)([0-5]\d)")
_TICKS = {*YES, "x", "1"}
_NO_TICKS = {*cells.NO, "", "0"}


def interpret(document: Document) -> None:
    """Rewrite a routing document in the columns of the schema."""
    tables = [
        document.tables[name]
        for name in ("tasks", "technicians")
        if name in document.tables
    ]
    for table in tables:
        split_windows(table)
    if any(table.from_sheet for table in tables):
        _read_hhmm(document, [table for table in tables if table.from_sheet])
    midnight.carry_past_midnight(document)
    _read_ticked_skills(document, tables)
    if (
        isinstance(levels := document.tables.get("levels"), Grid)
        and "technicians" in document.tables
    ):
        _take_back_skills(document.tables["technicians"], levels)
    if "technicians" in document.tables:
        _count_people(document.tables["technicians"])


def split_windows(table: RawTable) -> None:
    """Read a column of cells such as 08:00-12:00 as the columns open and close."""
    for heading, column in list(table.unmatched.items()):
        words = set(headings.parsed(heading).words)
        is_free = table.columns.keys().isdisjoint({"open", "close"})
        if not (is_free and words and words <= _RANGE_WORDS):
            continue
        ranges = [cells.split_range(cell) for cell in column]
        if not any(pair and any(pair) for pair in ranges):
            continue
        table.claim(heading, "open and close")
        if None in ranges:
            row = ranges.index(None)
            found = quoted(column[row])
            obstacle(
                f"{table.origin.at(row, heading)}: expected one window, such as 08:00-12:00, and found {found}"
            )
            continue
        suffix = (
            ":00"
            if _are_hours_of_the_day(ranges, f"{table.origin.source}, {heading}")
            else ""
        )
        for name, ends in zip(
            ("open", "close"), zip(*ranges, strict=True), strict=True
        ):
            table.columns[name] = [end and end + suffix for end in ends]
            table.headings[name] = heading


def _are_hours_of_the_day(ranges: list[Any], place: str) -> bool:
    if not all(
        end.isdigit() and int(end) <= 24 for pair in ranges for end in pair if end
    ):
        return False
    readings = {"clock": "they are hours of the day", "minutes": "they are minutes"}
    return (
        choices.chosen(place, "its times have no colon", readings, guess="clock")
        == "clock"
    )


def _read_hhmm(document: Document, tables: list[RawTable]) -> None:
    """Read times such as 0830 as clock times, if every plain time could be one."""
    settings = {
        key: cell
        for key, cell in (document.settings | document.overrides).items()
        if _is_moment(key)
    }
    written = list(settings.values())
    for table in tables:
        written += [
            cell
            for name, column in table.columns.items()
            if _is_moment(name)
            for cell in column
        ]
    plain = [
        word(cell)
        for cell in written
        if not cells.is_blank(cell) and not cells.is_clock(cell)
    ]
    plain = [text for text in plain if text != "0"]
    if not plain or not all(map(_HHMM.fullmatch, plain)):
        return
    padded = [text for text in plain if _is_padded(text)]
    # A workbook drops the zeros. Then 1700 is beyond the day, and 830 is odd beside 07:00.
    is_out_of_place = max(map(int, plain)) > DAY or (
        len(set(plain)) > 1 and any(map(cells.is_clock, written))
    )
    is_round = all(int(text) % 5 == 0 for text in plain)
    if not (padded or (is_out_of_place and is_round) or choices.is_assumed("hhmm")):
        return
    example = padded[0] if padded else max(plain, key=int)
    readings = {
        "hhmm": f"it is {_as_clock(example)}",
        "minutes": f"it is {int(example)} minutes",
    }
    doubt = f"the time {example} has no colon"
    if (
        choices.chosen(
            document.source, doubt, readings, guess="hhmm" if padded else "minutes"
        )
        == "minutes"
    ):
        return
    document.settings = {
        key: _as_clock(cell) if key in settings else cell
        for key, cell in document.settings.items()
    }
    document.overrides = {
        key: _as_clock(cell) if key in settings else cell
        for key, cell in document.overrides.items()
    }
    for table in tables:
        for name in table.columns.keys() & _TIME_COLUMNS:
            column = table.columns[name]
            # A duration of 120 is minutes even beside 0830, unless its column is padded too.
            if _is_moment(name) or any(_is_padded(word(cell)) for cell in column):
                table.columns[name] = [_as_clock(cell) for cell in column]


def _is_moment(key: str) -> bool:
    field = _TIME_COLUMNS.get(key.removeprefix("depot."))
    return field is not None and field.low < 0


def _is_padded(text: str) -> bool:
    return len(text) == 4 and text.startswith("0")


def _as_clock(cell: Any) -> Any:
    match = _HHMM.fullmatch(word(cell))
    return f"{int(match[1]):02}:{match[2]}" if match else cell


def _read_ticked_skills(document: Document, tables: list[RawTable]) -> None:
    """A column is a skill if the instance names it as one, or if both tables have ticks under it."""
    if not any(table.unmatched for table in tables):
        return
    skills = {name.casefold(): name for name in _named_skills(document)}
    if len(tables) == 2:
        of_tasks, of_crew = map(_tick_columns, tables)
        guessed = {
            key: of_tasks[key]
            for key in of_tasks
            if key in of_crew and key not in skills
        }
        if guessed:
            readings = {"skills": "they are skills", "no-skills": "they are ignored"}
            doubt = f"tasks and technicians both have ticks under {listed(map(quoted, guessed.values()))}"
            if (
                choices.chosen(document.source, doubt, readings, guess="skills")
                == "skills"
            ):
                skills |= guessed
    for table in tables:
        for heading in list(table.unmatched):
            if skill := skills.get(heading.strip().casefold()):
                _add_skill(table, heading, skill)


def _named_skills(document: Document) -> list[str]:
    names = []
    for table in document.tables.values():
        names += [str(cell).strip() for cell in table.columns.get("skill", ())]
        for row, cell in enumerate(table.columns.get("skills", ())):
            names += _skills_in(cell, table.origin.at(row, "skills"))
    return names


def _skills_in(cell: Any, place: str) -> tuple[str, ...]:
    try:
        return () if cells.is_blank(cell) else cells.parse(cell, SKILLS)
    except cells.CellError as error:
        raise InputError(f"{place}: {error}") from None


def _tick_columns(table: RawTable) -> dict[str, str]:
    """Return the headings over nothing but ticks, by their lower case."""
    return {
        heading.strip().casefold(): heading.strip()
        for heading, column in table.unmatched.items()
        if set(map(word, column)) <= _TICKS | _NO_TICKS
        and not (headings.is_remark(heading) or unmatched_columns.is_a_rule(heading))
    }


def _add_skill(table: RawTable, heading: str, skill: str) -> None:
    column = table.claim(heading, f"ticks for the skill {skill!r}")
    listed_skills = list(table.columns.get("skills", [None] * len(column)))
    for row, cell in enumerate(column):
        if word(cell) in _TICKS:
            listed_skills[row] = [
                *_skills_in(listed_skills[row], table.origin.at(row)),
                skill,
            ]
        elif word(cell) not in _NO_TICKS:
            cause = f"under a skill, expected x or a blank, and found {quoted(cell)}; levels have tables of their own"
            advice = choices.how_to_rename(heading, None)
            obstacle(
                f"{table.origin.at(row, heading)}: {cause}{advice}",
                choices.renaming(heading),
            )
            break
    table.columns["skills"] = listed_skills


def _take_back_skills(crew: RawTable, levels: Grid) -> None:
    """Give level 0 where the grid refuses a skill that the crew's own table lists."""
    rows = enumerate(
        zip(crew.columns.get("name", ()), crew.columns.get("skills", ()), strict=False)
    )
    held = {
        (word(name), word(skill))
        for row, (name, cell) in rows
        for skill in _skills_in(cell, crew.origin.at(row))
    }
    for entry in levels.refused:
        if (word(entry.down), word(entry.across)) in held:
            for column, cell in (
                ("technician", entry.down),
                ("skill", entry.across),
                ("level", 0),
            ):
                levels.columns[column].append(cell)
            levels.origin = replace(
                levels.origin, numbers=[*(levels.origin.numbers or ()), entry.row]
            )


def _count_people(crew: RawTable) -> None:
    rows = set(people.uncounted_people(crew))
    if not rows:
        return
    readings = {
        "people": "each such row is one person, on one route",
        "types": "each stands for any number of people",
    }
    doubt = "rows have their own home or shift, and there is no column 'count'"
    if choices.chosen(crew.origin.source, doubt, readings, guess="people") == "people":
        length = len(next(iter(crew.columns.values())))
        crew.columns["count"] = [1 if row in rows else None for row in range(length)]
