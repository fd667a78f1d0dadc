"""Clock times that run across midnight, such as a shift from 22:00 to 06:00.

Times on the next morning are rewritten to run on past 24:00, before they are validated.
A file in which every window closes after it opens is left as it is.
"""

import datetime
import math
from collections.abc import Mapping, Sequence

from staffopt.core.notes import note, note_assumption, remark
from staffopt.instances import cells
from staffopt.instances.routing.hours import DAY
from staffopt.instances.routing.tables import DEPOT, OPEN
from staffopt.instances.schema import Document, RawTable

# Anything longer is more likely a slip, such as 09:00 to 5:00.
LONGEST_SHIFT = 16 * 60
LONGEST_WINDOW = 12 * 60

Times = dict[str, float]  # the clock times of one row, in minutes, by column
_COLUMNS = ("open", "close", "finish_by")  # in the order of their times


def carry_past_midnight(document: Document) -> None:
    """Move the end of a night shift, and the windows within it, to the next day."""
    depot, has_night_shift = _carry_depot(document)
    shifts = [depot]
    crew = document.tables.get("technicians")
    if crew is not None:
        written = _rows_of(crew)
        carried = _carry_table(crew, LONGEST_SHIFT, shifts if has_night_shift else [])
        if carried != written:
            has_night_shift = True
        if carried:
            shifts = [depot | own_hours for own_hours in carried]
    tasks = document.tables.get("tasks")
    if tasks is not None:
        timed_shifts = [shift for shift in shifts if shift]
        _carry_table(tasks, LONGEST_WINDOW, timed_shifts if has_night_shift else [])


def _carry_depot(document: Document) -> tuple[Times, bool]:
    """Rewrite the depot's closing time. Return its hours, and whether they changed."""
    given = document.settings | document.overrides
    written = _clock_times({name: given.get(f"{DEPOT}.{name}") for name in _COLUMNS})
    hours = _in_order(written, LONGEST_SHIFT, f"{document.source}, {DEPOT}")
    if hours == written:
        return hours, False
    key = f"{DEPOT}.close"
    change = {key: _as_cell(hours["close"])}
    if key in document.overrides:
        document.overrides = document.overrides | change
    else:
        document.settings = document.settings | change
    return hours, True


def _carry_table(
    table: RawTable, longest: float, shifts: Sequence[Times]
) -> list[Times]:
    """Rewrite a table's times so that each row falls in a shift, and return them."""
    written = _rows_of(table)
    rows = []
    for row, times in enumerate(written):
        place = table.origin.at(row)
        ordered = _in_order(times, longest, place)
        rows.append(_on_its_day(ordered, shifts, place))
    if rows != written:
        for column in table.columns.keys() & _COLUMNS:
            table.columns[column] = [
                _as_cell(times[column]) if column in times else cell
                for cell, times in zip(table.columns[column], rows, strict=False)
            ]
    return rows


def _in_order(times: Times, longest: float, place: str) -> Times:
    """Move each time that precedes the time before it to the next day.

    A time stays if the move would give a span above `longest`, unless it is midnight.
    """
    ordered: Times = {}
    previous = -math.inf
    for column, time in times.items():
        span = time + DAY - previous
        is_midnight = time == 0
        if time < previous and span > 0 and (span <= longest or is_midnight):
            shown = cells.clock_text(time)
            message = f"{place}, {column}: {shown} is read as a time on the next day"
            if span <= LONGEST_WINDOW or is_midnight:
                remark(message)
            else:
                note(message)  # so long a span may be a slip, so the user is warned
            time += DAY
        ordered[column] = time
        previous = time
    return ordered


def _on_its_day(times: Times, shifts: Sequence[Times], place: str) -> Times:
    """Move a window to the next day, if only then is anyone at work during it."""
    tomorrow = {column: time + DAY for column, time in times.items()}
    if not times or not any(_overlaps(tomorrow, shift) for shift in shifts):
        return times
    if not any(_overlaps(times, shift) for shift in shifts):
        remark(
            f"{place}: its times fall within the night shift, "
            "and are read as times on the next day"
        )
        return tomorrow
    if "open" in times:
        note_assumption(
            f"{place}: people are at work after {cells.clock_text(times['open'])} on "
            "both days, and the first day is taken; for the next morning, write "
            f"{cells.clock_text(tomorrow['open'])} and so on"
        )
    return times


def _overlaps(window: Times, shift: Times) -> bool:
    """Tell whether a window overlaps a shift.

    A window that never closes counts as its opening time alone.
    """
    opens = window.get("open", -math.inf)
    closes = max(window.values())
    return opens < shift.get("close", math.inf) and closes >= shift.get("open", 0)


def _rows_of(table: RawTable) -> list[Times]:
    """Return the clock times of each row of a table."""
    present = [column for column in _COLUMNS if column in table.columns]
    rows = zip(*(table.columns[column] for column in present), strict=False)
    return [_clock_times(dict(zip(present, row, strict=True))) for row in rows]


def _clock_times(row: Mapping[str, object]) -> Times:
    """Return the cells of a row that are valid clock times, as minutes."""
    times = {}
    for column, cell in row.items():
        if cells.is_clock(cell):
            try:
                times[column] = cells.parse(cell, OPEN)
            except cells.CellError:
                continue  # validation reports the cell, with its place
    return times


def _as_cell(minutes: float) -> str | datetime.timedelta:
    """Return a clock time, as text unless that would lose its seconds."""
    if minutes % 1:
        return datetime.timedelta(minutes=minutes)
    return cells.clock_text(minutes)
