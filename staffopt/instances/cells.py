"""Parsing and formatting of single values: names, numbers, clock times and lists.

A cell is whatever a reader found in one place of a table, so it may be of any type.
"""

import datetime
import json
import math
import numbers
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from staffopt.core.errors import InputError, format_number, quoted, unknown
from staffopt.instances.schema import LATEST, Field, Kind

# These limits are in characters.
LONGEST_NAME = 1000
LONGEST_NUMBER = 400
LONGEST_RANGE = 99

# Among numbers, these marks mean "not allowed".
CROSSES = {"x", "×", "✗"}
DASHES = {"-", "--", "–", "—"}
NO = DASHES | {"no", "n", "false", "inf", "+inf", "infinity", "∞", "n/a", "na", "nan"}

_TRUTH_VALUES = {
    "true": True,
    "yes": True,
    "1": True,
    "false": False,
    "no": False,
    "0": False,
}
_HALF_OF_DAY = r"\s*(?:([ap])\.?m\.?)?"  # an optional am or pm
_CLOCK = re.compile(
    r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?" + _HALF_OF_DAY,
    re.IGNORECASE | re.ASCII,
)
_RANGE_END = r"(\d[\d:.,]*)?" + _HALF_OF_DAY
_RANGE = re.compile(
    rf"{_RANGE_END}\s*(?:[-–—]|to)\s*{_RANGE_END}", re.IGNORECASE | re.ASCII
)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED_NUMBER = re.compile(
    r"[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f]\d{3})+(\.\d*)?", re.ASCII
)
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_MINUS_SIGN = "\u2212"


class CellError(Exception):
    """A bad cell. The message gives the cause, and the caller adds the place."""


def is_blank(cell: object) -> bool:
    """Tell whether a cell is empty or holds only white space."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_clock(cell: object) -> bool:
    """Tell whether a cell is meant as a clock time, valid or not."""
    if isinstance(cell, str):
        return ":" in cell
    return isinstance(cell, datetime.time | datetime.timedelta)


def forbids(cell: object) -> bool:
    """Tell whether a cell holds a mark that means "not allowed" among numbers."""
    mark = str(cell).strip().casefold()
    return mark in CROSSES or mark in NO


def parse(cell: object, field: Field, decimal: str = ".") -> Any:
    """Return the value of a cell that is not blank, or raise `CellError`.

    The value is a string, a float or a tuple of either, as the field's kind says.
    """
    if field.may_forbid and forbids(cell):
        return math.inf
    match field.kind:
        case Kind.NAME:
            return name(cell)
        case Kind.NAMES:
            return tuple(dict.fromkeys(map(name, _split_names(cell))))
        case Kind.NUMBERS:
            items = _split_numbers(cell)
            return tuple(_in_range(number(item, decimal), field) for item in items)
        case Kind.BOOLEAN:
            return _boolean(cell)
        case Kind.CHOICE:
            return _choice(cell, field)
        case Kind.TIME if is_clock(cell):
            return _in_range(_minutes(cell), field)
        case Kind.HOURS if is_clock(cell):
            return _in_range(_minutes(cell) / 60, field)
        case _:
            return _in_range(number(cell, decimal), field)


def name(cell: object) -> str:
    """Return a cell as a name. A number or a date becomes its usual text."""
    if isinstance(cell, str):
        return _name_from_text(cell)
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        if isinstance(cell, numbers.Integral):
            return str(cell)
        if math.isfinite(cell):
            return repr(float(cell)).removesuffix(".0")
    raise CellError(f"expected a name, found {quoted(cell)}")


def number(cell: object, decimal: str = ".") -> float:
    """Return a cell as a number. `decimal` is the decimal mark of text."""
    if isinstance(cell, str):
        cell = _number_from_text(cell, decimal)
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        raise CellError(f"expected a number, found {quoted(cell)}")
    if isinstance(cell, int) and abs(cell) > LATEST:
        raise CellError(
            f"{quoted(cell)} is too large to be held exactly; use a larger unit"
        )
    return float(cell)


def number_at(cell: object, place: str) -> float:
    """Return a cell as a number, or raise an `InputError` that names its place."""
    try:
        return number(cell)
    except CellError as error:
        raise InputError(f"{place}: {error}") from None


def with_decimal_point(text: str) -> str:
    """Swap the commas and points before digits, so that 1.234,5 becomes 1,234.5."""
    swapped = {",": ".", ".": ","}
    return re.sub(r"[,.](?=\d)", lambda mark: swapped[mark[0]], text)


def split_range(cell: object) -> tuple[str | None, str | None] | None:
    """Return the ends of a range such as 08:00-12:00, or None for any other cell.

    Either end may be blank, and so may the cell.
    """
    if is_blank(cell):
        return None, None
    text = " ".join(str(cell).split())
    if len(text) > LONGEST_RANGE:
        return None
    match = _RANGE.fullmatch(text)
    if match is None:
        return None
    first, first_half, last, last_half = match.groups()
    if first and last and last_half and not first_half:
        first_half = _implied_half_of_day(first, last, last_half)
    return _in_half_of_day(first, first_half), _in_half_of_day(last, last_half)


def join_list(items: list[Any]) -> str:
    """Write a list as one cell, in the plainest form that reads back the same."""
    if not items:
        return ""
    if not all(isinstance(item, str) for item in items):
        if len(items) == 1:
            return json.dumps(items)
        return " ".join(map(str, items))
    joined = "+".join(items)
    is_readable = len(joined) <= LONGEST_NAME and not joined.startswith("[")
    if is_readable and _split_names(joined) == items:
        return joined
    return json.dumps(items, ensure_ascii=False)


def clock_text(minutes: float) -> str:
    """Format 510 as 08:30, to the nearest minute. The hours run on past 24."""
    hours, rest = divmod(round(abs(minutes)), 60)
    sign = "-" if minutes < 0 else ""
    return f"{sign}{hours:02}:{rest:02}"


def as_clock_times(values: Sequence[Any]) -> list[Any]:
    """Format minutes as clock times, unless any of them would read back differently.

    Blanks and marks stay as they are.
    """
    texts = []
    for value in values:
        if not isinstance(value, int | float):
            texts.append(value)
            continue
        text = _clock_text_with_seconds(value)
        if not _CLOCK.fullmatch(text) or _minutes(text) != value:
            return list(values)
        texts.append(text)
    return texts


def _name_from_text(cell: str) -> str:
    text = cell.strip()
    if not (text.isascii() and text.isprintable()):
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        text = unicodedata.normalize("NFC", text)
        if _UNSTORABLE.search(text):
            raise CellError(f"the name {quoted(cell)} holds a control character")
    if not 0 < len(text) <= LONGEST_NAME:
        raise CellError(f"a name must have 1 to {LONGEST_NAME} characters")
    return str(text)  # the cell may be of a subclass, such as NumPy's


def _number_from_text(cell: str, decimal: str) -> int | float:
    """Parse a number as people type it. An integer stays one, so no digit is lost."""
    text = with_decimal_point(cell) if decimal == "," else cell
    text = text.strip().replace(_MINUS_SIGN, "-")
    if _GROUPED_NUMBER.fullmatch(text):
        text = re.sub(r"[^\d.+-]", "", text)
    if len(text) > LONGEST_NUMBER or not _PLAIN_NUMBER.fullmatch(text):
        expected = "a finite number"
        if decimal == ",":
            expected += " with a decimal comma"
        raise CellError(f"expected {expected}, found {quoted(cell)}")
    if text.lstrip("+-").isdigit():
        return int(text)
    return float(text)


def _boolean(cell: object) -> bool:
    word = str(cell).strip().casefold().removesuffix(".0")
    if word not in _TRUTH_VALUES:
        raise CellError(
            f"expected true or false, yes or no, or 1 or 0, found {quoted(cell)}"
        )
    return _TRUTH_VALUES[word]


def _choice(cell: object, field: Field) -> str:
    word = name(cell).lower()
    if word not in field.choices:
        raise CellError(unknown("value", cell, field.choices))
    return word


def _in_range(value: float, field: Field) -> float:
    """Return a number if the field allows it, and raise `CellError` otherwise."""
    if not math.isfinite(value):
        found = "NaN" if math.isnan(value) else "an infinity"
        raise CellError(f"expected a finite number, found {found}")
    if value > field.high:
        limit = f"the most is {field.high:g}"
        raise CellError(f"{format_number(value)} is too large: {limit}")
    if value < field.low:
        limit = f"the least is {field.low:g}"
        raise CellError(f"{format_number(value)} is too small: {limit}")
    if field.kind is Kind.INTEGER and not value.is_integer():
        raise CellError(f"expected a whole number, found {format_number(value)}")
    return value


def _split_names(cell: object) -> list[Any]:
    """Return the items of a list, or of text such as 'A+B', 'A, B' or '["A", "B"]'."""
    items = _as_list(cell)
    if items is not None:
        return items
    names = []
    for part in re.split("[,;|]", name(cell)):
        pieces = [piece.strip() for piece in part.split("+")]
        if all(pieces):
            names += pieces
        elif part.strip():  # C++ is one skill
            names.append(part.strip())
    return names


def _split_numbers(cell: object) -> list[Any]:
    """Return the items of a list, or of text such as '1 2', '1;2' or '[1, 2]'."""
    items = _as_list(cell)
    if items is not None:
        return items
    if not isinstance(cell, str):
        return [cell]
    has_other_separators = re.search(r"[\s;]", cell.strip())
    if has_other_separators and re.search(r"\d,\d", cell):
        raise CellError(
            f"the commas in {quoted(cell)} could be decimal marks; "
            "write points, or pass --decimal ,"
        )
    return [item for item in re.split(r"[\s;|,]+", cell) if item]


def _as_list(cell: Any) -> list[Any] | None:
    """Return the items of a collection or of a JSON list, or None for other cells."""
    if isinstance(cell, set | frozenset):
        return sorted(cell, key=str)
    if isinstance(cell, list | tuple) or getattr(cell, "ndim", 0) == 1:
        return list(cell)
    if isinstance(cell, str) and cell.strip().startswith("["):
        try:
            return list(json.loads(cell))
        except (ValueError, RecursionError):
            cause = f"{quoted(cell)} starts like a JSON list but is not one"
            raise CellError(cause) from None
    return None


def _minutes(cell: Any) -> float:
    """Return a clock time as minutes after midnight."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    text = cell.strip() if isinstance(cell, str) else cell.isoformat()
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise _not_a_clock_time(cell)
    hour_digits, minutes, seconds, half_of_day = match.groups()
    hours = int(hour_digits)
    if half_of_day:
        if not 1 <= hours <= 12:
            raise _not_a_clock_time(cell)
        hours %= 12
        if half_of_day.lower() == "p":
            hours += 12
    return 60 * hours + int(minutes) + float(seconds or 0) / 60


def _not_a_clock_time(cell: object) -> CellError:
    return CellError(
        f"expected a number or a clock time such as 08:30, found {quoted(cell)}"
    )


def _clock_text_with_seconds(minutes: float) -> str:
    whole_minutes, fraction = divmod(minutes, 1)
    text = clock_text(whole_minutes)
    if fraction:
        seconds = f"{round(fraction * 60, 6):09.6f}"
        text += ":" + seconds.rstrip("0").rstrip(".")
    return text


def _implied_half_of_day(first: str, last: str, last_half: str) -> str:
    """Return "a" or "p" for the start of a range such as 1-3 pm or 9-1 pm."""
    first_hour = int(re.split(r"\D", first)[0])
    last_hour = int(re.split(r"\D", last)[0])
    if first_hour % 12 <= last_hour % 12:
        return last_half
    return "a" if last_half.lower() == "p" else "p"


def _in_half_of_day(time: str | None, half: str | None) -> str | None:
    """Write a time with its am or pm, if it has one, as a clock time."""
    if not (time and half):
        return time
    if ":" not in time:
        time += ":00"
    return f"{time} {half}m"
