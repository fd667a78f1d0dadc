"""Clock times without a colon in routing's sheets: 0830, 830 and 8.30 for 08:30.

Each is a valid number of minutes too, so the other times of the sheets must decide. A
"moment" is a point in time, such as `open`, as opposed to a length of time.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from staffopt.formats.tables import choices, headings, units
from staffopt.formats.tables.grid_labels import word
from staffopt.instances import cells
from staffopt.instances.routing.hours import DAY
from staffopt.instances.routing.tables import SCHEMA, TASKS, TECHNICIANS
from staffopt.instances.schema import Document, Kind, RawTable

WINDOW_IN_ONE_CELL = "open and close"  # what such a column is claimed as
EARLIEST_USUAL_HOUR = 5

_TIME_FIELDS = {
    field.name: field
    for layout in SCHEMA.tables
    for field in layout.columns
    if field.kind is Kind.TIME
}
_HHMM = re.compile(r"(2[0-4]|[01]?\d)([0-5]\d)")
_DOTTED = re.compile(r"(2[0-4]|[01]?\d)(?:[.,]([0-5]\d?))?")
_ENDS_IN_A_NEEDLESS_ZERO = re.compile(r"\d+[.,]\d0")
_QUARTERS_OF_AN_HOUR = {25, 50}  # as decimals; .75 is no number of minutes
# So many numbers of minutes are all valid as HHMM in under 2% of cases.
_TOO_MANY_FOR_CHANCE = 8


@dataclass
class _Moments:
    """The cells that hold a moment, in one table or among the settings."""

    cells: list[Any]
    table: RawTable | None = None

    @property
    def plain(self) -> list[Any]:
        """The cells that are neither blank, nor 0, nor written with a colon."""
        return [cell for cell in self.cells if _is_plain_time(cell)]

    @property
    def shows_clock_times(self) -> bool:
        """Whether there is a time with a colon, or a window in one cell."""
        if self.table and _has_windows_in_one_cell(self.table):
            return True
        return any(map(cells.is_clock, self.cells))


def read(document: Document) -> None:
    """Rewrite the clock times without a colon, in the sheets and in the settings."""
    tables = _sheets_of(document)
    if tables:
        _read_hhmm(document, tables)
        _read_dotted(document, tables)


def is_made_by_hand(document: Document) -> bool:
    """Tell whether the tasks or the crew are in a sheet that staffopt did not write."""
    for layout in (TASKS, TECHNICIANS):
        table = document.tables.get(layout.name)
        if table is None or not table.from_sheet:
            continue
        if not headings.are_as_we_write_them(table.renamed, layout):
            return True
    return False


def is_chosen(
    place: str, ambiguity: str, readings: Mapping[str, str], guess: str | None
) -> bool:
    """Tell whether the first of the readings holds, which is that of clock times.

    It may be assumed together with a unit, which then concerns the other numbers.
    """
    as_clock_times = next(iter(readings))
    if choices.is_assumed(as_clock_times):
        return True
    return choices.choose(place, ambiguity, readings, guess) == as_clock_times


def _sheets_of(document: Document) -> list[RawTable]:
    tables = (document.tables.get(name) for name in ("tasks", "technicians"))
    return [table for table in tables if table and table.from_sheet]


def _moments_of(document: Document, tables: list[RawTable]) -> list[_Moments]:
    """Return the moments of the settings, and then those of each table."""
    settings = document.settings | document.overrides
    groups = [_Moments([settings[key] for key in filter(_is_moment, settings)])]
    for table in tables:
        columns = (table.columns[name] for name in filter(_is_moment, table.columns))
        groups.append(_Moments([cell for column in columns for cell in column], table))
    return groups


def _read_hhmm(document: Document, tables: list[RawTable]) -> None:
    """Read times such as 0830 as clock times, if every plain time could be one."""
    moments = [cell for group in _moments_of(document, tables) for cell in group.cells]
    may_lack_a_unit = is_made_by_hand(document) and not any(map(_states_a_unit, tables))
    if not _are_hhmm(moments, document.source, may_lack_a_unit):
        return
    _rewrite(document, None, _from_hhmm)
    for table in tables:
        _rewrite(document, table, _from_hhmm)
        for name in table.columns.keys() & _TIME_FIELDS:
            column = table.columns[name]
            # A duration of 120 is minutes even beside 0830, unless it is padded too.
            if any(map(_is_padded, map(word, column))):
                table.columns[name] = [_from_hhmm(cell) for cell in column]


def _are_hhmm(moments: list[Any], source: str, may_lack_a_unit: bool) -> bool:
    plain = [word(cell) for cell in moments if _is_plain_time(cell)]
    if not plain or not all(map(_HHMM.fullmatch, plain)):
        return False
    padded = list(filter(_is_padded, plain))
    is_doubtful = _are_odd_as_minutes(plain, moments)
    if may_lack_a_unit and _make_a_working_day(plain, moments):
        is_doubtful = True
    if padded:
        example = padded[0]
        guess = "hhmm"
    elif is_doubtful or choices.is_assumed("hhmm"):
        example = max(plain, key=int)
        guess = "minutes"
    else:
        return False
    readings = {
        "hhmm": f"it is {_from_hhmm(example)}",
        "minutes": f"it is {int(example)} minutes",
    }
    return is_chosen(source, f"the time {example} has no colon", readings, guess)


def _are_odd_as_minutes(plain: list[str], moments: list[Any]) -> bool:
    """Tell whether round numbers look like clock times whose zeros a workbook dropped.

    As minutes, 1700 would be beyond the day, and 830 would be odd beside 07:00.
    """
    numbers = [int(text) for text in plain]
    if any(number % 5 for number in numbers):
        return False
    if max(numbers) > DAY:
        return True
    return len(set(plain)) > 1 and any(map(cells.is_clock, moments))


def _make_a_working_day(plain: list[str], moments: list[Any]) -> bool:
    """Tell whether numbers, read as HHMM, are the usual times of appointments."""
    numbers = {int(text) for text in plain}
    if min(numbers) < 100 * EARLIEST_USUAL_HOUR:
        return False
    are_hundreds = all(number % 100 == 0 for number in numbers)
    if are_hundreds and "0" in map(word, moments):
        return False  # Such times as 0, 500 and 1000 count from the start of a plan.
    are_round = all(number % 5 == 0 for number in numbers)
    return are_round or len(numbers) >= _TOO_MANY_FOR_CHANCE


def _read_dotted(document: Document, tables: list[RawTable]) -> None:
    """Read times such as 8.30 as clock times, where all of a table's could be one."""
    every_group = _moments_of(document, tables)
    groups = list(filter(_could_be_dotted, every_group))
    dotted = _texts_with_a_dot(groups)
    if not dotted:
        return
    is_evident = _has_a_needless_zero(dotted) and not _has_fixed_decimals(tables)
    is_likely = is_made_by_hand(document) and _look_dotted(groups, every_group)
    if not (is_evident or is_likely or choices.is_given("clock")):
        return
    if _choose_dotted(dotted, document.source):
        for group in groups:
            _rewrite(document, group.table, _from_dotted)


def _texts_with_a_dot(groups: list[_Moments]) -> list[str]:
    texts = [word(cell) for group in groups for cell in group.plain]
    return [text for text in texts if not text.isdigit()]


def _choose_dotted(dotted: list[str], source: str) -> bool:
    """Guess that times are clock times, or ask if they may well be decimal hours."""
    example = max(dotted, key=_minutes_past)
    readings = {"clock": f"it is {_from_dotted(example)}"}
    minutes_past = set(map(_minutes_past, dotted)) - {0}
    may_be_decimal = bool(minutes_past) and minutes_past <= _QUARTERS_OF_AN_HOUR
    # Otherwise --assume hours is left to the durations, and 8.30 never becomes 08:18.
    if may_be_decimal:
        hours = float(example.replace(",", "."))
        readings["hours"] = f"it is {cells.clock_text(60 * hours)}"
    readings["minutes"] = f"it is {example} minutes"
    guess = None if may_be_decimal else "clock"
    return is_chosen(source, f"the time {example} has no colon", readings, guess)


def _could_be_dotted(group: _Moments) -> bool:
    if group.table and _states_a_unit(group.table):
        return False
    if any(isinstance(cell, units.Measured) for cell in group.cells):
        return False
    return all(_DOTTED.fullmatch(word(cell)) for cell in group.plain)


def _has_a_needless_zero(column: Iterable[Any]) -> bool:
    """Tell whether a cell ends in a zero that a number would not need, as 8.30 does."""
    return any(_ENDS_IN_A_NEEDLESS_ZERO.fullmatch(str(cell).strip()) for cell in column)


def _has_fixed_decimals(tables: list[RawTable]) -> bool:
    """Tell whether a program wrote two decimals for every number, even a duration."""
    if any(map(_has_windows_in_one_cell, tables)):
        return False
    durations = (table.columns.get("duration", ()) for table in tables)
    return any(map(_has_a_needless_zero, durations))


def _look_dotted(groups: list[_Moments], every_group: list[_Moments]) -> bool:
    """Tell whether numbers such as 8.3, whose zero a workbook drops, are clock times.

    Their minutes must be round, and must not all be usual fractions of an hour.
    """
    plain = [word(cell) for group in groups for cell in group.plain]
    minutes_past = set(map(_minutes_past, plain)) - {0}
    if minutes_past <= _QUARTERS_OF_AN_HOUR or any(each % 5 for each in minutes_past):
        return False
    if any(group.shows_clock_times for group in every_group):
        return True
    earliest = min(float(text.replace(",", ".")) for text in plain)
    return len(groups) == len(every_group) and earliest >= EARLIEST_USUAL_HOUR


def _states_a_unit(table: RawTable) -> bool:
    """Tell whether a moment's heading has a unit. 'Working hours' states none."""
    for name in filter(_is_moment, table.headings):
        unit = units.named(headings.parsed(str(table.headings[name])).aside, "time")
        if unit and not (unit.name == "hours" and _has_windows_in_one_cell(table)):
            return True
    return False


def _has_windows_in_one_cell(table: RawTable) -> bool:
    return WINDOW_IN_ONE_CELL in table.claimed.values()


def _rewrite(
    document: Document, table: RawTable | None, as_clock: Callable[[Any], Any]
) -> None:
    """Apply `as_clock` to the moments of a table or, without one, of the settings."""
    if table is None:
        document.settings = _rewritten(document.settings, as_clock)
        document.overrides = _rewritten(document.overrides, as_clock)
        return
    for name in _moments_among(table.columns):
        table.columns[name] = [as_clock(cell) for cell in table.columns[name]]


def _rewritten(
    settings: dict[str, Any], as_clock: Callable[[Any], Any]
) -> dict[str, Any]:
    return settings | {key: as_clock(settings[key]) for key in _moments_among(settings)}


def _moments_among(keys: Iterable[str]) -> list[str]:
    return list(filter(_is_moment, keys))


def _is_moment(key: str) -> bool:
    """Tell whether a column or setting holds a point in time, and not a duration."""
    field = _TIME_FIELDS.get(key.removeprefix("depot."))
    return field is not None and field.low < 0


def _is_plain_time(cell: Any) -> bool:
    return not (cells.is_blank(cell) or cells.is_clock(cell) or word(cell) == "0")


def _is_padded(text: str) -> bool:
    return len(text) == 4 and text.startswith("0") and text.isdigit()


def _from_hhmm(cell: Any) -> Any:
    match = _HHMM.fullmatch(word(cell))
    return f"{int(match[1]):02}:{match[2]}" if match else cell


def _from_dotted(cell: Any) -> Any:
    match = _DOTTED.fullmatch(word(cell))
    return f"{int(match[1]):02}:{_minutes_past(match[0]):02}" if match else cell


def _minutes_past(text: str) -> int:
    """Return the minutes of a dotted time, which are 30 for both 8.30 and 8.3."""
    _, _, digits = text.replace(",", ".").partition(".")
    return int(digits.ljust(2, "0"))
