"""Times as dispatchers write them: a window in one cell, and 0830 for 08:30."""

import re
from typing import Any

from staffopt.core.errors import quoted
from staffopt.core.notes import obstacle
from staffopt.formats.tables import choices, headings
from staffopt.formats.tables.grid_labels import word
from staffopt.instances import cells
from staffopt.instances.routing.hours import DAY
from staffopt.instances.routing.tables import SCHEMA
from staffopt.instances.schema import Document, Kind, RawTable

# The heading of a window or a shift in one cell has no other words than these.
_WINDOW_WORDS = {
    "time", "window", "slot", "appointment", "tw", "shift", "working", "hours",
}  # fmt: skip
_TIME_FIELDS = {
    field.name: field
    for layout in SCHEMA.tables
    for field in layout.columns
    if field.kind is Kind.TIME
}
_HHMM = re.compile(r"(2[0-4]|[01]?\d)([0-5]\d)")


def split_windows(table: RawTable) -> None:
    """Read a column of cells such as 08:00-12:00 as the columns open and close."""
    for heading in list(table.unmatched):
        if "open" in table.columns or "close" in table.columns:
            return
        words = set(headings.parsed(heading).words)
        if words and words <= _WINDOW_WORDS:
            _split_column(table, heading)


def _split_column(table: RawTable, heading: str) -> None:
    windows: list[Any] = [cells.split_range(cell) for cell in table.unmatched[heading]]
    if not any(window and any(window) for window in windows):
        return
    column = table.claim(heading, "open and close")
    if None in windows:
        row = windows.index(None)
        obstacle(
            f"{table.origin.at(row, heading)}: expected one window, "
            f"such as 08:00-12:00, and found {quoted(column[row])}"
        )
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
    reading = choices.choose(place, "its times have no colon", readings, guess="clock")
    return reading == "clock"


def read_hhmm(document: Document, tables: list[RawTable]) -> None:
    """Read times such as 0830 as clock times, if every plain time could be one."""
    settings = document.settings | document.overrides
    moments = [cell for key, cell in settings.items() if _is_moment(key)]
    for table in tables:
        for name in filter(_is_moment, table.columns):
            moments.extend(table.columns[name])
    if not _are_hhmm(moments, document.source):
        return
    document.settings = _with_clock_times(document.settings)
    document.overrides = _with_clock_times(document.overrides)
    for table in tables:
        for name in table.columns.keys() & _TIME_FIELDS:
            column = table.columns[name]
            # A duration of 120 is minutes even beside 0830, unless it is padded too.
            if _is_moment(name) or any(map(_is_padded, map(word, column))):
                table.columns[name] = [_as_clock(cell) for cell in column]


def _are_hhmm(moments: list[Any], source: str) -> bool:
    plain = [word(cell) for cell in moments if _is_plain_time(cell)]
    if not plain or not all(map(_HHMM.fullmatch, plain)):
        return False
    padded = list(filter(_is_padded, plain))
    if padded:
        example = padded[0]
        guess = "hhmm"
    elif _seem_unpadded(plain, moments) or choices.is_assumed("hhmm"):
        example = max(plain, key=int)
        guess = "minutes"
    else:
        return False
    readings = {
        "hhmm": f"it is {_as_clock(example)}",
        "minutes": f"it is {int(example)} minutes",
    }
    ambiguity = f"the time {example} has no colon"
    return choices.choose(source, ambiguity, readings, guess) == "hhmm"


def _seem_unpadded(plain: list[str], moments: list[Any]) -> bool:
    """Tell whether round numbers look like clock times whose zeros a workbook dropped.

    As minutes, 1700 would be beyond the day, and 830 would be odd beside 07:00.
    """
    numbers = [int(text) for text in plain]
    if any(number % 5 for number in numbers):
        return False
    if max(numbers) > DAY:
        return True
    return len(set(plain)) > 1 and any(map(cells.is_clock, moments))


def _is_plain_time(cell: Any) -> bool:
    return not (cells.is_blank(cell) or cells.is_clock(cell) or word(cell) == "0")


def _is_moment(key: str) -> bool:
    """Tell whether a column or setting holds a point in time, and not a duration."""
    field = _TIME_FIELDS.get(key.removeprefix("depot."))
    return field is not None and field.low < 0


def _is_padded(text: str) -> bool:
    return len(text) == 4 and text.startswith("0")


def _with_clock_times(settings: dict[str, Any]) -> dict[str, Any]:
    moments = {key: _as_clock(settings[key]) for key in filter(_is_moment, settings)}
    return settings | moments


def _as_clock(cell: Any) -> Any:
    match = _HHMM.fullmatch(word(cell))
    return f"{int(match[1]):02}:{match[2]}" if match else cell
