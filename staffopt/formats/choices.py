"""Where a file has two readings, the user chooses: with --assume for its shape, and --rename for a heading."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note


@dataclass
class _Choices:
    assumed: set[str]
    names: dict[str, str]
    used: set[str] = field(default_factory=set)  # the options, as typed


_current: ContextVar[_Choices | None] = ContextVar("choices", default=None)


@contextmanager
def choosing(assume: str | Iterable[str] | None, rename: Mapping[str, str | None] | None) -> Iterator[list[str]]:
    """While an instance is read. Afterwards, the list holds the options that had no effect."""
    words = [assume] if isinstance(assume, str) else assume or ()
    names = {_plain(old): (new or "").strip() for old, new in (rename or {}).items()}
    choices, unused = _Choices({_plain(word) for word in words}, names), list[str]()
    token = _current.set(choices)
    try:
        yield unused
    finally:
        _current.reset(token)
    given = [*(f"--assume {word}" for word in sorted(choices.assumed)), *(f"--rename {old}" for old in names)]
    unused += [option for option in given if option not in choices.used]


def are_offered() -> bool:
    """Only an instance has these options, and only there can a column carry a rule."""
    return _current.get() is not None


def is_given(reading: str) -> bool:
    """Tell whether the user assumes a reading, without counting the option as used."""
    return (choices := _current.get()) is not None and reading in choices.assumed


def is_assumed(reading: str) -> bool:
    if (choices := _current.get()) is None or reading not in choices.assumed:
        return False
    choices.used.add(f"--assume {reading}")
    return True


def chosen(place: str, doubt: str, readings: Mapping[str, str], guess: str | None = None) -> str:
    """The reading that the user assumes. Failing that it is the guess, with a note; without a guess, an error."""
    assumed = [reading for reading in readings if is_assumed(reading)]
    if len(assumed) > 1:
        raise InputError(f"{place}: {listed(f'--assume {reading}' for reading in assumed)} contradict each other")
    if assumed:
        return assumed[0]
    others = listed((f"--assume {key} ({meaning})" for key, meaning in readings.items() if key != guess), "or")
    is_open = bool(others) and are_offered()
    if guess is None:
        lead = "to choose," if len(readings) > 1 else "or else"
        raise InputError(f"{place}: {doubt}" + f"; {lead} pass {others}" * is_open)
    note(f"{place}: {doubt}; assuming {guess} ({readings[guess]})" + f". Otherwise pass {others}" * is_open)
    return guess


def renamed(name: Any) -> Any:
    """A heading, or the name of a sheet or a setting, as the user wants it read. Empty means left out."""
    if (choices := _current.get()) is None or not choices.names or _plain(name) not in choices.names:
        return name
    choices.used.add(f"--rename {_plain(name)}")
    return choices.names[_plain(name)]


def how_to_rename(name: Any, meaning: str | None) -> str:
    """The end of a message about a name that may stand for `meaning`."""
    if not are_offered():
        return ""
    leave = f"--rename {quoted(f'{name}=')} leaves it out"
    return f"; --rename {quoted(f'{name}={meaning}')} uses it, and {leave}" if meaning else f"; {leave}"


def misspelt(what: str, name: Any, meaning: str) -> str:
    return f"unknown {what} {quoted(name)}; did you mean {meaning!r}?{how_to_rename(name, meaning).removeprefix(';')}"


def _plain(name: Any) -> str:
    return " ".join(str(name).split()).casefold()
