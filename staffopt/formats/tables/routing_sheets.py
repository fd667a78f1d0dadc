"""Rewrite routing sheets, as dispatchers keep them, in the columns of the schema."""

from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import obstacle
from staffopt.formats.tables import choices, headings, routing_times, unmatched_columns
from staffopt.formats.tables.grid_labels import YES, word
from staffopt.formats.tables.grids import Grid
from staffopt.instances import cells
from staffopt.instances.routing import midnight, people
from staffopt.instances.routing.tables import SKILLS
from staffopt.instances.schema import Document, RawTable

_TICKS = {*YES, "x", "1"}
_NO_TICKS = {*cells.NO, "", "0"}


def interpret(document: Document) -> None:
    """Read windows in one cell, 0830, night shifts, ticked skills and single people."""
    tables = [
        document.tables[name]
        for name in ("tasks", "technicians")
        if name in document.tables
    ]
    for table in tables:
        routing_times.split_windows(table)
    if from_sheets := [table for table in tables if table.from_sheet]:
        routing_times.read_hhmm(document, from_sheets)
    midnight.carry_past_midnight(document)
    _read_ticked_skills(document, tables)
    crew = document.tables.get("technicians")
    if crew is None:
        return
    levels = document.tables.get("levels")
    if isinstance(levels, Grid):
        _take_back_skills(crew, levels)
    _count_people(crew)


def _read_ticked_skills(document: Document, tables: list[RawTable]) -> None:
    """Read a column of ticks as a skill, if it is known or both tables tick it."""
    if not any(table.unmatched for table in tables):
        return
    skills = {name.casefold(): name for name in _named_skills(document)}
    if len(tables) == 2:
        skills |= _guessed_skills(document.source, tables, skills)
    for table in tables:
        for heading in list(table.unmatched):
            if skill := skills.get(heading.strip().casefold()):
                _add_skill(table, heading, skill)


def _guessed_skills(
    source: str, tables: list[RawTable], known: dict[str, str]
) -> dict[str, str]:
    """Return the further headings that have ticks for both tasks and technicians."""
    of_tasks, of_crew = map(_tick_columns, tables)
    guessed = {
        key: heading
        for key, heading in of_tasks.items()
        if key in of_crew and key not in known
    }
    if not guessed:
        return {}
    names = listed(map(quoted, guessed.values()))
    ambiguity = f"tasks and technicians both have ticks under {names}"
    readings = {"skills": "they are skills", "no-skills": "they are ignored"}
    if choices.choose(source, ambiguity, readings, guess="skills") == "skills":
        return guessed
    return {}


def _named_skills(document: Document) -> list[str]:
    """Return every skill that a column 'skill' or 'skills' names."""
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
    """Add a skill to the column 'skills' of each row with a tick under `heading`."""
    column = table.claim(heading, f"ticks for the skill {skill!r}")
    skills = list(table.columns.get("skills", [None] * len(column)))
    for row, cell in enumerate(column):
        if word(cell) in _TICKS:
            skills[row] = [*_skills_in(skills[row], table.origin.at(row)), skill]
        elif word(cell) not in _NO_TICKS:
            place = table.origin.at(row, heading)
            advice = choices.how_to_rename(heading, None)
            obstacle(
                f"{place}: under a skill, expected x or a blank, "
                f"and found {quoted(cell)}; levels have tables of their own{advice}",
                choices.renaming(heading),
            )
            break
    table.columns["skills"] = skills


def _take_back_skills(crew: RawTable, levels: Grid) -> None:
    """Give level 0 where the grid refuses a skill that the crew's own table lists."""
    names = crew.columns.get("name", ())
    skill_lists = crew.columns.get("skills", ())
    held = set()
    for row, (name, cell) in enumerate(zip(names, skill_lists, strict=False)):
        for skill in _skills_in(cell, crew.origin.at(row)):
            held.add((word(name), word(skill)))
    for entry in levels.refused:
        if (word(entry.down), word(entry.across)) in held:
            levels.columns["technician"].append(entry.down)
            levels.columns["skill"].append(entry.across)
            levels.columns["level"].append(0)
            numbers = [*(levels.origin.numbers or ()), entry.row]
            levels.origin = replace(levels.origin, numbers=numbers)


def _count_people(crew: RawTable) -> None:
    """Give a count of 1 to each row that seems to be one person, not a type."""
    rows = set(people.uncounted_people(crew))
    if not rows:
        return
    readings = {
        "people": "each such row is one person, on one route",
        "types": "each stands for any number of people",
    }
    ambiguity = "rows have their own home or shift, and there is no column 'count'"
    if choices.choose(crew.origin.source, ambiguity, readings, "people") == "people":
        length = len(next(iter(crew.columns.values())))
        crew.columns["count"] = [1 if row in rows else None for row in range(length)]
