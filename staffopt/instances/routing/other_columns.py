"""The user's other columns, such as a ticket or an address, which a plan repeats."""

import datetime
import re
from collections.abc import Container, Sequence

from staffopt.instances import cells
from staffopt.instances.schema import Document, RawTable

# These are the keys of the plan's own columns, which a user's heading must not replace.
_TIMETABLE_KEYS = ("route", "technician", "task", "arrival", "start", "end", "distance")
_ROUTE_KEYS = ("route", "technician", "from", "departure", "to", "return", "distance")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")

Columns = dict[str, Sequence[str | None]]


def of(document: Document) -> dict[str, Columns]:
    """Return the unmatched columns of the tasks and of the technicians, as text."""
    reserved_keys = {"tasks": _TIMETABLE_KEYS, "technicians": _ROUTE_KEYS}
    return {
        name: _unmatched(document.tables.get(name), name, reserved)
        for name, reserved in reserved_keys.items()
    }


def _unmatched(table: RawTable | None, name: str, reserved: Container[str]) -> Columns:
    """Return a table's unmatched columns. A key in use gets the table's name added."""
    if table is None:
        return {}
    columns: Columns = {}
    for heading, column in table.unmatched.items():
        key = _text(heading) or "column"
        while key in reserved or key in columns:
            key += f" ({name})"
        columns[key] = [_text(cell) for cell in column]
    return columns


def _text(cell: object) -> str | None:
    """Return a cell as one line that is safe to print and store, or None if blank."""
    if cells.is_blank(cell):
        return None
    if isinstance(cell, datetime.timedelta):
        return cells.clock_text(cell.total_seconds() / 60)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cells.name(cell)
    return _CONTROLS.sub(" ", str(cell)).strip()
