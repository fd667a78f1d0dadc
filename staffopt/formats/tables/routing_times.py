"""A window or a shift in one cell, as dispatchers write it: 08:00-12:00, or 8-12."""

import re
from typing import Any

from staffopt.core.errors import quoted
from staffopt.core.notes import obstacle
from staffopt.formats.tables import headings, times_of_day
from staffopt.instances import cells
from staffopt.instances.schema import RawTable

# The heading of a window or a shift in one cell has no other words than these.
_WINDOW_WORDS = {
    "time", "window", "slot", "appointment", "tw", "shift", "working", "hours",
}  # fmt: skip
_DOTTED_BEFORE_AM_OR_PM = re.compile(r"[.,](\d\d):00(?= [ap]m)", re.I)

Window = tuple[str | None, str | None]


def split_windows(table: RawTable, is_crew: bool = False) -> None:
    """Read a column of cells such as 08:00-12:00 as the columns open and close."""
    for heading, column in list(table.unmatched.items()):
        if "open" in table.columns or "close" in table.columns:
            return
        words = set(headings.parsed(heading).words)
        if not words or not words <= _WINDOW_WORDS:
            continue
        windows = [_window_in(cell) for cell in column]
        has_windows = any(window and any(window) for window in windows)
        # Ignoring a mark under Shift would put someone to work who has the day off.
        if has_windows or (is_crew and any(map(_is_mark, column))):
            _split_column(table, heading, windows, is_crew)


def _window_in(cell: Any) -> Window | None:
    """Return a cell's two ends, which are both None for a blank, or else None."""
    window = cells.split_range(cell)
    if window is None or not (any(window) or cells.is_blank(cell)):
        return None
    opens, closes = (end and _DOTTED_BEFORE_AM_OR_PM.sub(r":\1", end) for end in window)
    return opens, closes


def _is_mark(cell: Any) -> bool:
    return cell is not None and cells.forbids(cell)


def _split_column(
    table: RawTable, heading: str, windows: list[Any], is_crew: bool
) -> None:
    column = table.claim(heading, times_of_day.WINDOW_IN_ONE_CELL)
    if None in windows:
        row = windows.index(None)
        message = (
            f"{table.origin.at(row, heading)}: expected one window, "
            f"such as 08:00-12:00, and found {quoted(column[row])}"
        )
        if _is_mark(column[row]):
            message += "; a blank means any time"
            if is_crew:
                message += ", and someone who is off needs a count of 0, or no row"
        obstacle(message)
        return
    place = f"{table.origin.source}, {heading}"
    minutes = ":00" if _are_hours_of_the_day(windows, place) else ""
    for index, name in enumerate(("open", "close")):
        ends = [window[index] for window in windows]
        table.columns[name] = [end and end + minutes for end in ends]
        table.headings[name] = heading


def _are_hours_of_the_day(windows: list[Any], place: str) -> bool:
    ends = [end for window in windows for end in window if end]
    if not all(end.isdigit() and int(end) <= 24 for end in ends):
        return False
    readings = {"clock": "they are hours of the day", "minutes": "they are minutes"}
    return times_of_day.is_chosen(place, "its times have no colon", readings, "clock")
