"""Rewrite routing sheets, as dispatchers keep them, in the columns of the schema."""

from staffopt.core.notes import gathering
from staffopt.formats.tables import (
    choices,
    routing_times,
    ticked_skills,
    time_columns,
    times_of_day,
)
from staffopt.formats.tables.grids import Grid
from staffopt.instances.routing import degrees, midnight, people
from staffopt.instances.schema import Document, RawTable


def interpret(document: Document) -> None:
    """Read windows in one cell, 0830, night shifts, ticked skills and single people."""
    tables: dict[str, RawTable] = {
        name: document.tables[name]
        for name in ("tasks", "technicians")
        if name in document.tables
    }
    with gathering():
        degrees.require_speed(document)
    for name, table in tables.items():
        routing_times.split_windows(table, is_crew=name == "technicians")
    times_of_day.read(document)
    midnight.carry_past_midnight(document)
    ticked_skills.read_columns(document, tables)
    crew = tables.get("technicians")
    if crew is None:
        return
    if crew.header:
        time_columns.refuse_times_as_places(crew, document.tables.get("places"))
    levels = document.tables.get("levels")
    if isinstance(levels, Grid):
        ticked_skills.take_back_refused(crew, levels)
    _count_people(crew)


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
