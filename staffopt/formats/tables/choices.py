"""The options --assume and --rename, which settle how an ambiguous file is read.

The options are held in a context variable, since nearly every reader may need them.
"""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import leave_out, note, note_assumption


@dataclass
class _Options:
    assumed: set[str]
    new_names: dict[str, str]  # an empty new name leaves the old one out
    used_readings: set[str] = field(default_factory=set)
    used_names: dict[str, Any] = field(default_factory=dict)  # as the file spells them


_current: ContextVar[_Options | None] = ContextVar("choices", default=None)


@contextmanager
def choosing(
    assume: Collection[str] | None,
    rename: Mapping[str, str | None] | None,
    source: str = "",
) -> Iterator[None]:
    """Apply the options in the block, and then report idle ones and omissions."""
    assumed = [_plain(reading) for reading in assume or ()]
    new_names = {
        _plain(old): (new or "").strip() for old, new in (rename or {}).items()
    }
    options = _Options(set(assumed), new_names)
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)
    for reading in assumed:
        if reading not in options.used_readings:
            note(f"{source}: --assume {reading} has no effect")
    for old, new in new_names.items():
        if old not in options.used_names:
            note(f"{source}: --rename {old} has no effect")
        elif not new:
            leave_out(source, quoted(options.used_names[old]))


def are_offered() -> bool:
    """Tell whether the options apply, as they do only while an instance is read."""
    return _current.get() is not None


def is_given(reading: str) -> bool:
    """Tell whether the user assumes a reading, without counting the option as used."""
    options = _current.get()
    return options is not None and reading in options.assumed


def is_assumed(reading: str) -> bool:
    """Tell whether the user assumes a reading, and count the option as used."""
    options = _current.get()
    if options is None or reading not in options.assumed:
        return False
    options.used_readings.add(reading)
    return True


def choose(
    place: str, ambiguity: str, readings: Mapping[str, str], guess: str | None = None
) -> str:
    """Return the reading that the user assumes, or else the guess.

    Parameters
    ----------
    place, ambiguity
        Where the file is ambiguous, and how, for the message.
    readings
        The values of --assume that settle the matter, each with its meaning.
    guess
        The reading to take if the user assumes none, which a note and the verdict
        then say. Without a guess, that case is an error, which advises the first
        reading.
    """
    if assumed := _assumed_among(readings, place):
        return assumed

    options = {
        f"--assume {reading}": meaning
        for reading, meaning in readings.items()
        if reading != guess and are_offered()
    }
    others = [f"{option} ({meaning})" for option, meaning in options.items()]
    message = f"{place}: {ambiguity}"
    if guess is None:
        if others:
            lead = "to choose," if len(readings) > 1 else "or else"
            message += f"; {lead} pass {listed(others, 'or')}"
        raise InputError(message, fixes=[f"--assume {next(iter(readings))}"])
    in_verdict = f"{message}; {readings[guess]}"
    message += f"; assuming {guess} ({readings[guess]})"
    if others:
        message += f". Otherwise pass {listed(others, 'or')}"
        in_verdict += f". Otherwise pass {listed(options, 'or')}"
    note_assumption(message, f"--assume {guess}", in_verdict=in_verdict)
    return guess


def _assumed_among(readings: Collection[str], place: str) -> str | None:
    assumed = [reading for reading in readings if is_assumed(reading)]
    if len(assumed) > 1:
        options = listed(f"--assume {reading}" for reading in assumed)
        raise InputError(f"{place}: {options} contradict each other")
    return assumed[0] if assumed else None


def renamed(name: Any) -> Any:
    """Return the name of a column, sheet or setting as the user wants it read.

    An empty name means that the user leaves it out.
    """
    options = _current.get()
    if options is None or not options.new_names:
        return name
    key = _plain(name)
    if key not in options.new_names:
        return name
    options.used_names[key] = name
    return options.new_names[key]


def renaming(name: Any, meaning: str = "") -> str:
    """Return the fix that reads a name as `meaning`, or that leaves it out."""
    return f"--rename {' '.join(str(name).split())}={meaning}"


def quoted_renaming(name: Any, meaning: str = "") -> str:
    """Return the same option as `renaming` does, quoted for a message and a shell."""
    old = str(name).replace("'", "'\\''")
    return f"--rename '{old}={meaning}'"


def how_to_rename(name: Any, meaning: str | None) -> str:
    """Word the end of a message about a name that may stand for `meaning`."""
    if not are_offered():
        return ""
    omission = f"{quoted_renaming(name)} leaves it out"
    if meaning:
        return f"; {quoted_renaming(name, meaning)} uses it, and {omission}"
    return f"; {omission}"


def _plain(name: Any) -> str:
    return " ".join(str(name).split()).casefold()
