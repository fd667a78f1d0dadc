"""The errors that users see, and the wording they share."""

import difflib
import logging
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

# The command line prints these on standard error, and lists the warnings under `notes`. For a guess, see `notes.py`.
notices = logging.getLogger("staffopt")


class Obstacle(NamedTuple):
    """One cause of an error, with the options that get past it, if there are any."""

    message: str
    fixes: Sequence[str] = ()  # unquoted, as in "--rename Van reg="


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""

    def __init__(self, *args: object, fixes: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.obstacles = [Obstacle(super().__str__(), tuple(fixes))]


class ObstacleError(InputError):
    """All that stands in the way of reading something."""

    def __init__(self, obstacles: Iterable[Obstacle], heading: str = "") -> None:
        found = list(obstacles)
        super().__init__(found, heading)
        self.obstacles = found
        self.heading = heading
        self.fixes: list[str] = []  # options that were tried together
        self.arguments = ""  # the same options, as arguments of `read`
        self.remaining = len(found)  # how many obstacles those options leave

    def __str__(self) -> str:
        lines = self.causes()
        if self.fixes:
            lines.append(self.advice("Adding these arguments", self.arguments))
        return "\n".join(lines)

    def causes(self) -> list[str]:
        """Word each obstacle, or all of them as one list if they have a heading."""
        messages = [each.message for each in self.obstacles]
        if self.heading:
            return ["\n  ".join([f"{self.heading}:", *messages])]
        return messages

    def advice(self, subject: str, line: str) -> str:
        """Introduce a command, or arguments, by what happened when they were tried."""
        if not self.remaining:
            return f"{subject} reads it:\n  {line}"
        left = "error" if self.remaining == 1 else f"{self.remaining} errors"
        return f"{subject} leaves only the last {left}, for you to settle:\n  {line}"


class UnsuitableError(InputError):
    """The instance is sound, but this method cannot take it."""


class ContradictionError(RuntimeError):
    """A valid solution beats a bound, or two exact methods disagree."""


def quoted(value: object) -> str:
    """A user's value, cut short enough for a message."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def nearest(word: object, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in islice(known, 20_000)}
    matches = difflib.get_close_matches(
        str(word)[:100].casefold(), by_folded, n=1, cutoff=cutoff
    )
    return by_folded[matches[0]] if matches else None


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """'unknown key ...', with the nearest known one or, failing that, the choices."""
    names = list(known)
    match = nearest(word, names)
    hint = (
        f"did you mean {match!r}?"
        if match
        else f"expected {listed(names, 'or', 12) or 'none'}"
    )
    return f"unknown {what} {quoted(word)}; {hint}"


def listed(names: Iterable[str], joiner: str = "and", most: int = 8) -> str:
    """'A, B and C', with a count in place of a long tail."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return (
        f"{', '.join(items[:-1])} {joiner} {items[-1]}"
        if len(items) > 1
        else "".join(items)
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def format_number(value: float) -> str:
    """A number for a sentence: no trailing zeros and no floating-point dust."""
    return f"{value + 0.0:.15g}" if abs(value) >= 1e8 else f"{value + 0.0:.10g}"


def format_distinct(value: float, limit: float) -> tuple[str, str]:
    """Format two numbers for one sentence, with enough digits to show that they differ."""
    if format_number(value) != format_number(limit):
        return format_number(value), format_number(limit)
    return repr(float(value)).removesuffix(".0"), repr(float(limit)).removesuffix(".0")
