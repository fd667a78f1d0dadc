"""Times without a unit are minutes, unless the instance suggests another unit."""

import re

from staffopt.core.errors import listed
from staffopt.core.notes import remark
from staffopt.formats.tables import choices, times_of_day, units
from staffopt.formats.tables.amounts import HOURS, Amounts
from staffopt.formats.tables.units import Unit
from staffopt.instances import cells
from staffopt.instances.schema import Document

_IN_A_TITLE = re.compile(
    r"\b(?:in|are|units?\W)\s*(hours|hrs|seconds|secs|days)\b|\s[(\[](\w+)[)\]]", re.I
)
# Plain numbers up to these could well be hours.
_LONGEST_DAY = 24
_LONGEST_TASK = 8
_TWO_DAYS = 2880  # minutes
_TWO_WEEKS = 14 * 1440


def settle(times: list[Amounts], document: Document) -> None:
    """Question plain times beside a title with a unit, clock times or other units.

    Times that all look like hours of the day are questioned too.
    """
    source = document.source
    for amounts in times:
        unit = _unit_in_title(amounts.table.title)
        if unit and amounts.plain():
            _ask(source, _with_plain_numbers(times), unit, guess=None)
            return
    if any(map(_has_clock_times, times)):
        _ask_about_hours(source, times)
        return
    others = [unit for amounts in times for unit in amounts.stated if unit.size != 1]
    if others:
        _ask_about_unit(source, times, others[0])
    elif times_of_day.is_made_by_hand(document) and _are_hours_of_the_day(times):
        _ask_about_hours(source, times)


def _ask_about_hours(source: str, times: list[Amounts]) -> None:
    """Question the plain numbers that are small enough to be hours."""
    suspects = list(filter(_could_be_hours, _with_plain_numbers(times)))
    _ask(source, suspects, HOURS, guess="minutes")


def _ask_about_unit(source: str, times: list[Amounts], other: Unit) -> None:
    """Question the plain numbers, which may share a unit that other times state."""
    if _are_evidently_minutes(times, other):
        remark(f"{source}: the times without a unit are read as minutes")
        return
    suspects = _with_plain_numbers(times)
    guess = "minutes" if _fit_minutes(suspects, other) else None
    _ask(source, suspects, other, guess)


def _ask(source: str, suspects: list[Amounts], unit: Unit, guess: str | None) -> None:
    """Give the suspects the unit, if the user says that they are not in minutes."""
    if not suspects:
        return
    names = listed(dict.fromkeys(amounts.field.name for amounts in suspects))
    readings = {name: f"they are {name}" for name in ("minutes", unit.name)}
    ambiguity = f"the numbers in {names} have no unit"
    if choices.choose(source, ambiguity, readings, guess) != "minutes":
        for amounts in suspects:
            amounts.unit = unit


def _with_plain_numbers(times: list[Amounts]) -> list[Amounts]:
    """Return the columns to question. A number among clock times is refused later."""
    return [
        amounts
        for amounts in times
        if amounts.plain() and not any(map(cells.is_clock, amounts.cells))
    ]


def _is_moment(amounts: Amounts) -> bool:
    return amounts.field.low < 0  # A length of time cannot be negative.


def _are_hours_of_the_day(times: list[Amounts]) -> bool:
    """Tell whether every moment is a plain number that could be a working hour."""
    moments = list(filter(_is_moment, times))
    if any(amounts.stated for amounts in moments):
        return False
    found = [amounts.number(cell) for amounts in moments for cell in amounts.cells]
    numbers = [number for number in found if number is not None]
    if not numbers or max(numbers) > _LONGEST_DAY:
        return False
    return min(numbers) >= times_of_day.EARLIEST_USUAL_HOUR or choices.is_given("hours")


def _are_evidently_minutes(times: list[Amounts], other: Unit) -> bool:
    """Tell whether plain moments are minutes, though durations have another unit.

    That unit must stand in the cells, where it says no more than 1:30 would. The
    moments must span at most two days as minutes, and over two weeks in `other`.
    """
    if choices.is_given(other.name) or choices.is_given("minutes"):
        return False
    for amounts in times:
        if amounts.unit or (_is_moment(amounts) and amounts.stated):
            return False
    suspects = _with_plain_numbers(times)
    if not suspects or not all(map(_is_moment, suspects)):
        return False
    if any(map(_could_be_hours, suspects)):
        return False
    latest = max(max(amounts.plain()) for amounts in suspects)
    return latest <= _TWO_DAYS and latest * other.size > _TWO_WEEKS


def _has_clock_times(amounts: Amounts) -> bool:
    return _is_moment(amounts) and any(map(cells.is_clock, amounts.cells))


def _unit_in_title(title: str) -> Unit | None:
    """Return a unit of time other than minutes, if a table's title states one.

    It may stand in a sentence, in brackets, or in a row of units above the headings.
    """
    words = title.partition("\n")[0].split()
    if not all(map(units.named, words)):
        matches = _IN_A_TITLE.findall(title)
        words = [in_sentence or bracketed for in_sentence, bracketed in matches]
    for word in words:
        if units.is_other_time(word):
            return units.named(word)
    return None


def _could_be_hours(amounts: Amounts) -> bool:
    if amounts.field.name == "duration":
        return max(amounts.plain()) <= _LONGEST_TASK
    if amounts.field.name == "time":  # a short drive is nothing odd
        return False
    return min(amounts.plain()) <= _LONGEST_DAY


def _fit_minutes(suspects: list[Amounts], other: Unit) -> bool:
    """Tell whether the numbers make a likelier schedule in minutes than in `other`."""
    latest = max((max(amounts.plain()) for amounts in suspects), default=0)
    if other.size > 1:
        return latest * other.size > _TWO_DAYS
    return latest <= _TWO_DAYS
