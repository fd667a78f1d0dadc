"""The errors that users see, and the helpers that word their messages."""

import difflib
import logging
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

# The command line prints this logger's messages on standard error, and lists its
# warnings under the JSON key `notes`. A reader reports a guess through `notes.py`.
notices = logging.getLogger("staffopt")

_LONGEST_QUOTE = 60
_MOST_CHOICES_LISTED = 12
# These two limits keep the search for a similar name quick on huge input.
_MOST_NAMES_COMPARED = 20_000
_LONGEST_WORD_COMPARED = 100


class Obstacle(NamedTuple):
    """One cause of an error, with the options that get past it, if there are any."""

    message: str
    fixes: Sequence[str] = ()  # unquoted, as in "--rename Van reg="


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause.

    Parameters
    ----------
    *args
        The message, as for any exception.
    fixes : sequence of str, optional
        Command-line options that get past the error.

    Attributes
    ----------
    obstacles : list of Obstacle
        Each cause of the error, with its `message` and its `fixes`. An error from
        `read` lists all the causes that it could find, not only the first.

    Examples
    --------
    >>> import staffopt
    >>> try:
    ...     staffopt.generate("rooting")
    ... except staffopt.InputError as error:
    ...     print(error)
    unknown problem 'rooting'; did you mean 'routing'?
    """

    def __init__(self, *args: object, fixes: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.obstacles = [Obstacle(super().__str__(), tuple(fixes))]


class ObstacleError(InputError):
    """An error that lists everything that stands in the way of reading an input."""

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
        """Return each obstacle's message, or one list of them under the heading."""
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


class UnboundedError(UnsuitableError):
    """A model's objective has no limit, if the model has a solution at all."""


class ContradictionError(RuntimeError):
    """A valid solution beats a bound, or two exact methods disagree.

    One of the results must be wrong, so none is reported. The message names the methods
    and their values. Unless a bound or the problem was your own, this is a bug in
    staffopt.

    Examples
    --------
    Methods that agree raise nothing:

    >>> import staffopt
    >>> try:
    ...     gaps = staffopt.gap("example:assignment", ["hungarian"])
    ... except staffopt.ContradictionError as error:
    ...     print("do not cite these numbers:", error)
    ... else:
    ...     print(gaps.reference.status)
    optimal
    """


def quoted(value: object) -> str:
    """Return a user's value as text that is short enough for a message."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    text = str(value)
    if isinstance(value, str):
        text = repr(text)
    if len(text) > _LONGEST_QUOTE:
        return text[: _LONGEST_QUOTE - len("...")] + "..."
    return text


def nearest(word: object, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known name that is most like a word, if any is similar enough."""
    candidates = islice(known, _MOST_NAMES_COMPARED)
    name_by_folded = {name.casefold(): name for name in candidates}
    folded = str(word)[:_LONGEST_WORD_COMPARED].casefold()
    matches = difflib.get_close_matches(folded, name_by_folded, n=1, cutoff=cutoff)
    if not matches:
        return None
    return name_by_folded[matches[0]]


def unknown(what: str, word: object, known: Iterable[str]) -> str:
    """Say that a word is unknown, and suggest a similar name or list the choices."""
    names = list(known)
    match = nearest(word, names)
    if match:
        hint = f"did you mean {match!r}?"
    else:
        choices = listed(names, "or", _MOST_CHOICES_LISTED)
        hint = f"expected {choices or 'none'}"
    return f"unknown {what} {quoted(word)}; {hint}"


def listed(names: Iterable[str], joiner: str = "and", most: int = 8) -> str:
    """Join names as in "A, B and C". A long list ends in a count, as in "7 more"."""
    items = list(names)
    if len(items) > most:
        shown = items[: most - 1]
        items = [*shown, f"{len(items) - len(shown)} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 task" or "1,200 tasks"."""
    if count == 1:
        return f"{count:,} {noun}"
    return f"{count:,} {noun}s"


def format_number(value: float) -> str:
    """Format a number for a sentence, without trailing zeros or rounding error."""
    digits = 15 if abs(value) >= 1e8 else 10
    return f"{value + 0.0:.{digits}g}"  # Adding 0.0 turns -0.0 into 0.0.


def format_distinct(value: float, limit: float) -> tuple[str, str]:
    """Format two numbers with enough digits to show that they differ."""
    if format_number(value) != format_number(limit):
        return format_number(value), format_number(limit)
    return _all_digits(value), _all_digits(limit)


def _all_digits(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
