"""Single values: names, numbers as people type them, clock times and lists."""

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

LONGEST_NAME = 1000
CROSSES = {"x", "×", "✗"}
DASHES = {"-", "--", "–", "—"}
NO = DASHES | {"no", "n", "false", "inf", "+inf", "infinity", "∞", "n/a", "na", "nan"}

_CLOCK = re.compile(
    r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", re.I | re.A
)
_END = r"(\d[\d:.,]*)?\s*(?:([ap])\.?m\.?)?"
_RANGE = re.compile(rf"{_END}\s*(?:[-–—]|to)\s*{_END}", re.I | re.A)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f]\d{3})+(\.\d*)?", re.A)
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class CellError(Exception):
    """The cause alone; the caller knows the place."""


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_clock(cell: Any) -> bool:
    if isinstance(cell, str):
        return ":" in cell
    return isinstance(cell, datetime.time | datetime.timedelta)


def forbids(cell: Any) -> bool:
    """Tell whether the cell holds a mark that means "not allowed" among numbers."""
    mark = str(cell).strip().casefold()
    return mark in CROSSES or mark in NO


def parse(cell: Any, field: Field, decimal: str = ".") -> Any:
    """The value of a cell that is not blank."""
    if field.may_forbid and forbids(cell):
        return math.inf
    match field.kind:
        case Kind.NAME:
            return name(cell)
        case Kind.NAMES:
            return tuple(dict.fromkeys(name(item) for item in split_names(cell)))
        case Kind.NUMBERS:
            return tuple(
                in_range(number(item, decimal), field) for item in _split_numbers(cell)
            )
        case Kind.CHOICE:
            if (word := name(cell).lower()) not in field.choices:
                raise CellError(unknown("value", cell, field.choices))
            return word
        case Kind.TIME | Kind.HOURS if is_clock(cell):
            return in_range(
                _minutes(cell) / (60 if field.kind is Kind.HOURS else 1), field
            )
        case _:
            return in_range(number(cell, decimal), field)


def name(cell: Any) -> str:
    if isinstance(cell, str):
        text = cell.strip()
        if not (text.isascii() and text.isprintable()):
            text = unicodedata.normalize(
                "NFC", text.replace("\r\n", "\n").replace("\r", "\n")
            )
            if _UNSTORABLE.search(text):
                raise CellError(f"the name {quoted(cell)} holds a control character")
        if not 0 < len(text) <= LONGEST_NAME:
            raise CellError(f"a name must have 1 to {LONGEST_NAME} characters")
        return str(text)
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


def number(cell: Any, decimal: str = ".") -> float:
    if isinstance(cell, str):
        text = (
            (with_decimal_point(cell) if decimal == "," else cell)
            .strip()
            .replace("\u2212", "-")
        )
        if _GROUPED.fullmatch(text):
            text = re.sub(r"[^\d.+-]", "", text)
        if len(text) > 400 or not _PLAIN.fullmatch(text):
            mark = " with a decimal comma" if decimal == "," else ""
            raise CellError(f"expected a finite number{mark}, found {quoted(cell)}")
        cell = int(text) if text.lstrip("+-").isdigit() else float(text)
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        raise CellError(f"expected a number, found {quoted(cell)}")
    if isinstance(cell, int) and abs(cell) > LATEST:
        raise CellError(
            f"{quoted(cell)} is too large to be held exactly; use a larger unit"
        )
    return float(cell)


def with_decimal_point(text: str) -> str:
    return re.sub(r"[,.](?=\d)", lambda mark: "." if mark[0] == "," else ",", text)


def number_at(cell: Any, place: str) -> float:
    try:
        return number(cell)
    except CellError as error:
        raise InputError(f"{place}: {error}") from None


def in_range(value: float, field: Field) -> float:
    if not math.isfinite(value):
        raise CellError(
            f"expected a finite number, found {'NaN' if math.isnan(value) else 'an infinity'}"
        )
    if value > field.high:
        raise CellError(
            f"{format_number(value)} is too large: the most is {field.high:g}"
        )
    if value < field.low:
        raise CellError(
            f"{format_number(value)} is too small: the least is {field.low:g}"
        )
    if field.kind is Kind.WHOLE and not value.is_integer():
        raise CellError(f"expected a whole number, found {format_number(value)}")
    return value


def split_names(cell: Any) -> list[Any]:
    """A list as it is, or the items of 'A+B', 'A, B' or '["A", "B"]'."""
    if (items := _as_list(cell)) is not None:
        return items
    names: list[str] = []
    for part in re.split("[,;|]", name(cell)):
        pieces = part.split("+")
        names += (
            pieces if all(piece.strip() for piece in pieces) else [part]
        )  # C++ is one skill
    return [item.strip() for item in names if item.strip()]


def split_range(cell: Any) -> tuple[str | None, str | None] | None:
    """Return the ends of a range such as 08:00-12:00, or None if the cell holds no range.

    Either end may be blank, and so may the cell.
    """
    text = "-" if is_blank(cell) else " ".join(str(cell).split())
    match = _RANGE.fullmatch(text) if len(text) < 100 else None
    if match is None:
        return None
    first, first_half, last, last_half = match.groups()
    if first and last and last_half and not first_half:  # as in 1-3 pm, or 9-1 pm
        first_hour, last_hour = (int(re.split(r"\D", end)[0]) for end in (first, last))
        other_half = "a" if last_half.lower() == "p" else "p"
        first_half = last_half if first_hour % 12 <= last_hour % 12 else other_half
    return _in_half_of_day(first, first_half), _in_half_of_day(last, last_half)


def _in_half_of_day(time: str | None, half: str | None) -> str | None:
    if not (time and half):
        return time
    return f"{time} {half}m" if ":" in time else f"{time}:00 {half}m"


def join_list(items: list[Any]) -> str:
    """A list as one cell, in the plainest form that reads back the same."""
    if not all(isinstance(item, str) for item in items):
        return " ".join(map(str, items)) if len(items) > 1 else json.dumps(items)
    plain = "+".join(items)
    if not items or (
        len(plain) <= LONGEST_NAME and plain[0] != "[" and split_names(plain) == items
    ):
        return plain
    return json.dumps(items, ensure_ascii=False)


def clock_text(minutes: float) -> str:
    """510 as 08:30, to the nearest minute. Hours run on past 24."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return f"{'-' if minutes < 0 else ''}{hours:02}:{rest:02}"


def as_clock_times(values: Sequence[Any]) -> list[Any]:
    """Minutes as clock times, if every one of them then reads back the same."""
    texts: list[Any] = []
    for value in values:
        text = value
        if isinstance(value, int | float):
            seconds = f"{round(value % 1 * 60, 6):09.6f}".rstrip("0").rstrip(".")
            text = clock_text(value // 1) + (f":{seconds}" if value % 1 else "")
            if not _CLOCK.fullmatch(text) or _minutes(text) != value:
                return list(values)
        texts.append(text)
    return texts


def _split_numbers(cell: Any) -> list[Any]:
    if (items := _as_list(cell)) is not None:
        return items
    if not isinstance(cell, str):
        return [cell]
    if re.search(r"\d,\d", cell) and re.search(r"[\s;]", cell.strip()):
        raise CellError(
            f"the commas in {quoted(cell)} could be decimal marks; write points, or pass --decimal ,"
        )
    return [item for item in re.split(r"[\s;|,]+", cell) if item]


def _as_list(cell: Any) -> list[Any] | None:
    if (
        isinstance(cell, list | tuple | set | frozenset)
        or getattr(cell, "ndim", 0) == 1
    ):
        return (
            sorted(cell, key=str) if isinstance(cell, set | frozenset) else list(cell)
        )
    if isinstance(cell, str) and cell.strip().startswith("["):
        try:
            return list(json.loads(cell))
        except (ValueError, RecursionError):
            raise CellError(
                f"{quoted(cell)} starts like a JSON list but is not one"
            ) from None
    return None


def _minutes(cell: Any) -> float:
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    match = _CLOCK.fullmatch(
        cell.strip() if isinstance(cell, str) else cell.isoformat()
    )
    if not match or (match[4] and not 1 <= int(match[1]) <= 12):
        raise CellError(
            f"expected a number or a clock time such as 08:30, found {quoted(cell)}"
        )
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return 60 * hours + int(match[2]) + float(match[3] or 0) / 60
