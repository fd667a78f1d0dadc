"""Where a file has two readings, the user chooses: with --assume for its shape, and --rename for a heading."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import leave_out, note


class _Choices(NamedTuple):
    assumed: set[str]
    names: dict[str, str]
    used: dict[str, Any]  # by option, the name in the file that it applied to


_current: ContextVar[_Choices | None] = ContextVar("choices", default=None)


@contextmanager
def choosing(
    assume: Collection[str] | None,
    rename: Mapping[str, str | None] | None,
    source: str = "",
) -> Iterator[None]:
    """Apply the options in the block, and then report idle ones and omissions."""
    names = {_plain(old): (new or "").strip() for old, new in (rename or {}).items()}
    used: dict[str, Any] = {}
    token = _current.set(_Choices(set(map(_plain, assume or ())), names, used))
    try:
        yield
    finally:
        _current.reset(token)
    for option in (
        *(f"--assume {_plain(word)}" for word in assume or ()),
        *(f"--rename {old}" for old in names),
    ):
        if option not in used:
            note(f"{source}: {option} has no effect")
        elif names.get(option.removeprefix("--rename ")) == "":
            leave_out(source, quoted(used[option]))


def are_offered() -> bool:
    """Only an instance has these options, and only there can a column carry a rule."""
    return _current.get() is not None


def is_given(reading: str) -> bool:
    """Tell whether the user assumes a reading, without counting the option as used."""
    return (choices := _current.get()) is not None and reading in choices.assumed


def is_assumed(reading: str) -> bool:
    if (choices := _current.get()) is None or reading not in choices.assumed:
        return False
    choices.used[f"--assume {reading}"] = reading
    return True


def chosen(
    place: str, doubt: str, readings: Mapping[str, str], guess: str | None = None
) -> str:
    """The reading that the user assumes. Failing that it is the guess, with a note; without a guess, an error."""
    assumed = [reading for reading in readings if is_assumed(reading)]
    if len(assumed) > 1:
        raise InputError(
            f"{place}: {listed(f'--assume {reading}' for reading in assumed)} contradict each other"
        )
    if assumed:
        return assumed[0]
    others = listed(
        (
            f"--assume {key} ({meaning})"
            for key, meaning in readings.items()
            if key != guess
        ),
        "or",
    )
    is_open = bool(others) and are_offered()
    if guess is None:
        lead = "to choose," if len(readings) > 1 else "or else"
        offer = f"; {lead} pass {others}" if is_open else ""
        raise InputError(
            f"{place}: {doubt}{offer}", fixes=[f"--assume {next(iter(readings))}"]
        )
    offer = f". Otherwise pass {others}" if is_open else ""
    note(
        f"{place}: {doubt}; assuming {guess} ({readings[guess]}){offer}",
        f"--assume {guess}",
    )
    return guess


def renamed(name: Any) -> Any:
    """A heading, or the name of a sheet or a setting, as the user wants it read. Empty means left out."""
    if (
        (choices := _current.get()) is None
        or not choices.names
        or _plain(name) not in choices.names
    ):
        return name
    choices.used[f"--rename {_plain(name)}"] = name
    return choices.names[_plain(name)]


def renaming(name: Any, meaning: str = "") -> str:
    """Return the fix that reads a name as `meaning`, or that leaves it out."""
    return f"--rename {' '.join(str(name).split())}={meaning}"


def how_to_rename(name: Any, meaning: str | None) -> str:
    """Word the end of a message about a name that may stand for `meaning`."""
    old = str(name).replace("'", "'\\''")  # as a shell needs it between quotes
    use = f"--rename '{old}={meaning}' uses it, and " if meaning else ""
    return f"; {use}--rename '{old}=' leaves it out" if are_offered() else ""


def _plain(name: Any) -> str:
    return " ".join(str(name).split()).casefold()
