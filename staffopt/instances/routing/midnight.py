"""Clock times that run across midnight, such as a shift from 22:00 to 06:00.

Times on the next morning are rewritten to run on past 24:00, before they are validated.
A file in which every window closes after it opens is left as it is.
"""

import datetime
import math
from collections.abc import Sequence
from typing import Any

from staffopt.core.notes import note, remark
from staffopt.instances import cells
from staffopt.instances.routing.hours import DAY
from staffopt.instances.routing.tables import DEPOT, OPEN
from staffopt.instances.schema import Document, RawTable

# Anything longer is more likely a slip, such as 09:00 to 5:00.
LONGEST_SHIFT = 16 * 60
LONGEST_WINDOW = 12 * 60

Times = dict[str, float]  # the clock times of one row, in minutes, by column
_COLUMNS = ("open", "close", "finish_by")


def carry_past_midnight(document: Document) -> None:
    """Move the end of a night shift, and the windows within it, to the next day."""
    given = document.settings | document.overrides
    written = _clock_times(
        {column: given.get(f"{DEPOT}.{column}") for column in _COLUMNS}
    )
    depot = _in_order(written, LONGEST_SHIFT, f"{document.source}, {DEPOT}")
    if depot != written:
        holder = "overrides" if f"{DEPOT}.close" in document.overrides else "settings"
        setattr(
            document,
            holder,
            getattr(document, holder) | {f"{DEPOT}.close": _as_cell(depot["close"])},
        )
    is_night = depot != written
    shifts = [depot]
    if (crew := document.tables.get("technicians")) is not None:
        own_hours = _rows_of(crew)
        moved = _carry(crew, LONGEST_SHIFT, shifts if is_night else [])
        is_night = is_night or moved != own_hours
        shifts = [depot | hours for hours in moved] or shifts
    if (tasks := document.tables.get("tasks")) is not None:
        _carry(tasks, LONGEST_WINDOW, [shift for shift in shifts if shift and is_night])


def _carry(table: RawTable, longest: float, shifts: Sequence[Times]) -> list[Times]:
    """Rewrite a table's times so that each row falls within a shift, and return them."""
    written = _rows_of(table)
    rows = []
    for row, times in enumerate(written):
        place = table.origin.at(row)
        rows.append(_on_its_day(_in_order(times, longest, place), shifts, place))
    if rows != written:
        for column in table.columns.keys() & _COLUMNS:
            pairs = zip(table.columns[column], rows, strict=False)
            table.columns[column] = [
                _as_cell(times[column]) if column in times else cell
                for cell, times in pairs
            ]
    return rows


def _in_order(times: Times, longest: float, place: str) -> Times:
    """Return the times with any that precedes the one before it moved to the next day."""
    result: Times = {}
    previous = -math.inf
    for column, time in times.items():
        span = time + DAY - previous
        if time < previous and span > 0 and (span <= longest or time == 0):
            is_plain = span <= LONGEST_WINDOW or time == 0
            report = remark if is_plain else note
            report(
                f"{place}, {column}: {cells.clock_text(time)} is read as a time on the next day"
            )
            time += DAY
        result[column] = time
        previous = time
    return result


def _on_its_day(times: Times, shifts: Sequence[Times], place: str) -> Times:
    """Return the window on the next day if only then anyone is at work."""
    tomorrow = {column: time + DAY for column, time in times.items()}
    if not times or not any(_overlaps(tomorrow, shift) for shift in shifts):
        return times
    if not any(_overlaps(times, shift) for shift in shifts):
        remark(
            f"{place}: its times fall within the night shift, and are read as times on the next day"
        )
        return tomorrow
    if "open" in times:
        opens = cells.clock_text(times["open"])
        advice = f"for the next morning, write {cells.clock_text(tomorrow['open'])} and so on"
        note(
            f"{place}: people are at work after {opens} on both days, and the first day is taken; {advice}"
        )
    return times


def _overlaps(window: Times, shift: Times) -> bool:
    """Tell whether they overlap. A window that never closes counts as its opening alone."""
    opens = window.get("open", -math.inf)
    closes = max(window.values())
    return opens < shift.get("close", math.inf) and closes >= shift.get("open", 0)


def _rows_of(table: RawTable) -> list[Times]:
    present = [column for column in _COLUMNS if column in table.columns]
    rows = zip(*(table.columns[column] for column in present), strict=False)
    return [_clock_times(dict(zip(present, row, strict=True))) for row in rows]


def _clock_times(row: dict[str, Any]) -> Times:
    times = {}
    for column, cell in row.items():
        if cells.is_clock(cell):
            try:
                times[column] = cells.parse(cell, OPEN)
            except cells.CellError:
                continue  # validation reports it, with its place
    return times


def _as_cell(minutes: float) -> str | datetime.timedelta:
    """Return a clock time, as text unless that would lose its seconds."""
    return (
        datetime.timedelta(minutes=minutes)
        if minutes % 1
        else cells.clock_text(minutes)
    )
