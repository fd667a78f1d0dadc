"""The user's other columns, such as a ticket or an address, which the day's plan repeats."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

from staffopt.instances import cells
from staffopt.instances.schema import Document

# The keys of the plan's own columns, which a user's heading must not replace.
_OURS = {
    "tasks": ("route", "technician", "task", "arrival", "start", "end", "distance"),
    "technicians": (
        "route",
        "technician",
        "from",
        "departure",
        "to",
        "return",
        "distance",
    ),
}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")

Columns = dict[str, Sequence[str | None]]


def of(document: Document) -> dict[str, Columns]:
    """Return the unmatched columns of the tasks and of the technicians, as text."""
    found: dict[str, Columns] = {}
    for name, ours in _OURS.items():
        table = document.tables.get(name)
        columns = found[name] = {}
        for heading, column in (table.unmatched if table else {}).items():
            key = _text(heading) or "column"
            while key in ours or key in columns:
                key += f" ({name})"
            columns[key] = [_text(cell) for cell in column]
    return found


def _text(cell: Any) -> str | None:
    """Return a cell as one line that is safe to print and to store, or None for a blank."""
    if cells.is_blank(cell):
        return None
    if isinstance(cell, datetime.timedelta):
        return cells.clock_text(cell.total_seconds() / 60)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        return cells.name(cell)
    return _CONTROLS.sub(" ", str(cell)).strip()
