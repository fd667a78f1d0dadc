"""Decide what the cells of a grid mean: ticks, skill levels, roads or amounts."""

from typing import NamedTuple

from staffopt.core.errors import listed
from staffopt.formats.tables import choices, headings, units
from staffopt.formats.tables.grid_labels import YES
from staffopt.instances.cells import CROSSES, NO
from staffopt.instances.schema import Field, Kind

LEVEL_WORDS = {"level", "skill", "competence", "competency", "proficiency", "rating"}
_HIGHEST_LEVEL = 10


class Reading(NamedTuple):
    """One way to read a grid's cells."""

    allowed: set[str]  # the cells that make a pair
    value: str | None  # the column that those cells fill
    in_words: str


def reading_of(
    source: str, marks: set[str], values: list[Field], corner: str
) -> Reading:
    """Choose the reading of a grid.

    `marks` are its distinct cells, and `values` the fields that its numbers may fill.
    """
    stated = _stated_field(values, corner)
    value = (stated or values[0]).name
    numbers = marks - CROSSES - NO - YES - {""}
    allowed = marks - CROSSES - NO - {""}
    # Only in a table of qualifications is a pair complete without a value.
    are_qualifications = not values[0].required
    if not numbers and (are_qualifications or value == "level"):
        return _ticks(marks)
    if are_qualifications and not stated:
        if _is_binary(marks, numbers):
            return _ticks(marks)
        if _are_levels(source, marks, numbers, corner):
            in_words = "a level above 0 means qualified, at no penalty"
            return Reading(allowed - {"0"}, None, in_words)
    if values[0].may_forbid:
        forbidden = listed(sorted((marks & NO) | {"x"}), "or")
        in_words = f"{forbidden} is a forbidden road, and a number is the {value}"
        return Reading(marks - {""}, value, in_words)
    barred = listed(["a blank", *sorted(marks & NO), "x"], "or")
    in_words = f"{barred} is not allowed, and a number is the {value}"
    return Reading(allowed, value, in_words)


def corner_words(corner: str) -> list[str]:
    """Return the words of a grid's corner, in the singular."""
    return [word.removesuffix("s") for word in headings.words_of(corner)]


def unit_in(corner: str) -> units.Unit | None:
    """Return the unit that a corner states. A rate per hour counts as hours."""
    amount, per = units.rate(headings.parsed(corner).aside)
    unit = units.named(amount, "length")
    if unit is None and per in ("h", "hr", "hour"):
        return units.named("hour")
    return unit


def _stated_field(values: list[Field], corner: str) -> Field | None:
    """Return the field that the corner names, or implies by a unit of time."""
    words = corner_words(corner)
    for field in reversed(values):
        if field.name in words:
            return field
    unit = unit_in(corner)
    if unit and unit.dimension == "time":
        return next((field for field in values if field.kind is Kind.TIME), None)
    return None


def _is_binary(marks: set[str], numbers: set[str]) -> bool:
    return numbers <= {"0", "1"} and "1" in marks and not marks & CROSSES


def _ticks(marks: set[str]) -> Reading:
    """Read a grid without amounts. An x is a tick unless there are other ticks."""
    ticks = marks & (YES | {"1"})
    allowed = ticks or marks & CROSSES
    in_words = f"{' or '.join(sorted(allowed)) or 'a mark'} means qualified"
    if allowed != ticks:
        in_words += " (with numbers in the grid, x would mean not allowed)"
    return Reading(allowed, None, in_words)


def _are_levels(source: str, marks: set[str], numbers: set[str], corner: str) -> bool:
    """Tell skill levels from penalties.

    Read as a penalty, a level of 0 would be the best choice and an expert the worst.
    """
    if not all(number.isdecimal() and len(number) < 10 for number in numbers):
        return False
    is_stated = not LEVEL_WORDS.isdisjoint(corner_words(corner))
    are_small = max(map(int, numbers)) <= _HIGHEST_LEVEL
    if not (is_stated or are_small or marks == numbers):
        return False
    guess = None
    if is_stated:
        guess = "levels"
    elif "0" not in numbers or marks & CROSSES:
        guess = "penalties"
    readings = {
        "levels": "0 is not qualified, and any more is",
        "penalties": "0 is the best, and any more is worse",
    }
    ambiguity = "the numbers may be skill levels or penalties"
    return choices.choose(source, ambiguity, readings, guess) == "levels"
