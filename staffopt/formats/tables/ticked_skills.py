"""Skills that routing's sheets grant or refuse with marks, in columns or in a grid."""

from dataclasses import replace
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, obstacle
from staffopt.formats.tables import choices, headings, unmatched_columns
from staffopt.formats.tables.grid_labels import YES, word
from staffopt.formats.tables.grids import Grid
from staffopt.instances import cells
from staffopt.instances.routing.tables import SKILLS
from staffopt.instances.schema import Document, RawTable

_TICKS = {*YES, "x", "1"}
_REFUSALS = {*cells.NO, "0"}
_MARKS = {*_TICKS, *_REFUSALS, ""}
# The table of levels that goes with each table of rows, and its column of names
_LEVELS = {
    "tasks": ("required_levels", "task"),
    "technicians": ("levels", "technician"),
}


def read_columns(document: Document, tables: dict[str, RawTable]) -> None:
    """Read a column of ticks as a skill, if it is known or both tables tick it."""
    if not any(table.unmatched for table in tables.values()):
        return
    skills = {name.casefold(): name for name in _named_skills(document)}
    if len(tables) == 2:
        skills |= _guessed_skills(document.source, list(tables.values()), skills)
    for name, table in tables.items():
        for heading in list(table.unmatched):
            if skill := skills.get(heading.strip().casefold()):
                _refuse_contrary_levels(document, name, heading)
                _apply_marks(table, heading, skill)


def take_back_refused(crew: RawTable, levels: Grid) -> None:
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


def _guessed_skills(
    source: str, tables: list[RawTable], known: dict[str, str]
) -> dict[str, str]:
    """Return the further headings that have ticks for both tasks and technicians."""
    of_tasks, of_crew = map(_possible_skills, tables)
    guessed = {}
    for key, heading in of_tasks.items():
        if key in known or key not in of_crew:
            continue
        if _hold_only_marks(list(zip(tables, (heading, of_crew[key]), strict=True))):
            guessed[key] = heading.strip()
    if not guessed:
        return {}
    names = listed(map(quoted, guessed.values()))
    ambiguity = f"tasks and technicians both have ticks under {names}"
    readings = {"skills": "they are skills", "no-skills": "they are ignored"}
    if choices.choose(source, ambiguity, readings, guess="skills") == "skills":
        return guessed
    return {}


def _possible_skills(table: RawTable) -> dict[str, str]:
    """Return the unmatched headings that could name a skill, by their lower case."""
    return {
        heading.strip().casefold(): heading
        for heading in table.unmatched
        if not (headings.is_remark(heading) or unmatched_columns.is_a_rule(heading))
    }


def _hold_only_marks(columns: list[tuple[RawTable, str]]) -> bool:
    """Tell whether columns hold only marks. Name the first other cell among ticks."""
    has_ticks = False
    strays = []
    for table, heading in columns:
        for row, cell in enumerate(table.unmatched[heading]):
            if word(cell) not in _MARKS:
                strays.append((table.origin.at(row, heading), cell))
            elif word(cell) in _TICKS - {"1"}:  # A 1 may be one number among others.
                has_ticks = True
    if strays and has_ticks and not choices.is_assumed("no-skills"):
        place, cell = strays[0]
        note(
            f"{place}: {quoted(cell)} is no tick, so the column is not read as a "
            "skill; if it is one, write x or leave a blank"
        )
    return not strays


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


def _apply_marks(table: RawTable, heading: str, skill: str) -> None:
    """Add a skill to each row with a tick under `heading`, and take it from a no."""
    column = table.claim(heading, f"ticks for the skill {skill!r}")
    skills = list(table.columns.get("skills", [None] * len(column)))
    for row, cell in enumerate(column):
        place = table.origin.at(row, heading)
        held = _skills_in(skills[row], table.origin.at(row))
        others = [name for name in held if name.casefold() != skill.casefold()]
        if word(cell) in _TICKS:
            skills[row] = [*held, skill]
        elif word(cell) in _REFUSALS and len(others) < len(held):
            skills[row] = others or None
            note(
                f"{place}: {quoted(cell)} takes back {skill!r}, "
                "which is listed under skills"
            )
        elif word(cell) not in _MARKS:
            advice = choices.how_to_rename(heading, None)
            obstacle(
                f"{place}: under a skill, expected x or a blank, "
                f"and found {quoted(cell)}; levels have tables of their own{advice}",
                choices.renaming(heading),
            )
            break
    table.columns["skills"] = skills


def _refuse_contrary_levels(document: Document, table_name: str, heading: str) -> None:
    """Refuse a no under a skill, where a table of levels gives that row the skill."""
    table = document.tables[table_name]
    levels_name, owner = _LEVELS[table_name]
    if levels_name not in document.tables:
        return
    levels = document.tables[levels_name].columns
    columns = (map(word, levels.get(name, ())) for name in (owner, "skill", "level"))
    granted = {
        name
        for name, skill, level in zip(*columns, strict=False)
        if skill == word(heading) and level != "0"
    }
    marks = zip(table.columns.get("name", ()), table.unmatched[heading], strict=False)
    for row, (name, cell) in enumerate(marks):
        if word(cell) in _REFUSALS and word(name) in granted:
            obstacle(
                f"{table.origin.at(row, heading)}: {quoted(cell)} refuses a skill that "
                f"the table {levels_name!r} gives {quoted(name)}; change one of the two"
            )
