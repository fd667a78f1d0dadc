"""Times without a unit are minutes, unless the instance suggests another unit."""

import re

from staffopt.core.errors import listed
from staffopt.formats.tables import choices, units
from staffopt.formats.tables.amounts import HOURS, Amounts
from staffopt.formats.tables.units import Unit
from staffopt.instances import cells

_IN_A_TITLE = re.compile(
    r"\b(?:in|are|units?\W)\s*(hours|hrs|seconds|secs|days)\b|\s[(\[](\w+)[)\]]", re.I
)
# Plain numbers up to these could well be hours.
_LONGEST_DAY = 24
_LONGEST_TASK = 8
_TWO_DAYS = 2880  # minutes


def settle(times: list[Amounts], source: str) -> None:
    """Question plain times beside a title with a unit, clock times or other units."""
    for amounts in times:
        unit = _unit_in_title(amounts.table.title)
        if unit and amounts.plain():
            _ask(source, _with_plain_numbers(times), unit, guess=None)
            return
    if any(map(_has_clock_times, times)):
        suspects = list(filter(_could_be_hours, _with_plain_numbers(times)))
        _ask(source, suspects, HOURS, guess="minutes")
        return
    others = [unit for amounts in times for unit in amounts.stated if unit.size != 1]
    if others:
        suspects = _with_plain_numbers(times)
        guess = "minutes" if _fit_minutes(suspects, others[0]) else None
        _ask(source, suspects, others[0], guess)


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
    return [amounts for amounts in times if amounts.plain()]


def _has_clock_times(amounts: Amounts) -> bool:
    is_moment = amounts.field.low < 0  # a length of time cannot be negative
    return is_moment and any(map(cells.is_clock, amounts.cells))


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
