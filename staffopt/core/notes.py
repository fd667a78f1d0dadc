"""Collect what a reader ignored, guessed or remarks on, and the errors that it met.

Each note is logged at once and kept for the result. A strict reader refuses any guess,
and anything that it ignored without being asked to.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from staffopt.core.errors import InputError, Obstacle, ObstacleError, notices

NoteKind = Literal["ignored", "left out", "guessed", "remark"]


class Note(str):
    """A message that knows its kind. To a user's script it is a plain string.

    The kind "left out" is for what the user asked to have ignored.
    """

    kind: NoteKind = "guessed"
    subject = ""  # what was ignored, in the words of the verdict
    assumption = ""  # a guess that decides which problem is solved, in the same words
    fixes: Sequence[str] = ()  # the options that would make the note needless


# The state of the enclosing `noting`, `gathering`, `strictly`, `muted` and `on_trial`
_collectors: ContextVar[tuple[list[Note], ...]] = ContextVar("collectors", default=())
_obstacles: ContextVar[list[Obstacle] | None] = ContextVar("obstacles", default=None)
_is_strict: ContextVar[bool] = ContextVar("is_strict", default=False)
_is_muted: ContextVar[bool] = ContextVar("is_muted", default=False)
_is_quiet: ContextVar[bool] = ContextVar("is_quiet", default=False)


def note(message: str, *fixes: str) -> None:
    """Report a guess or a warning. `fixes` confirm it, as "--assume grid" does."""
    if not isinstance(message, Note):  # a note that is repeated keeps its kind
        message = _new_note(message, "guessed", fixes=fixes)
    _record(message)


def note_assumption(message: str, *fixes: str, in_verdict: str = "") -> None:
    """Report a guess that decides which problem is solved.

    The verdict repeats it, in the shorter words of `in_verdict` if there are any.
    """
    new = _new_note(message, "guessed", fixes=fixes)
    new.assumption = in_verdict or message
    _record(new)


def ignore(place: str, what: str, why: str = "", fixes: Sequence[str] = ()) -> None:
    """Report a column, sheet, row, file or setting that is not used.

    The verdict names it. `what` completes the sentence "ignoring ...".
    """
    message = f"{place}: ignoring {what}"
    if why:
        message += f"; {why}"
    _record(_new_note(message, "ignored", f"{place}: {what}", fixes))


def leave_out(place: str, what: str) -> None:
    """Report what the user asked to have ignored. Only the verdict names it."""
    message = f"{place}: leaving out {what}, as asked"
    _record(_new_note(message, "left out", f"{place}: {what}"))


def remark(message: str) -> None:
    """Report something that cannot change the answer. Only `inspect` shows it."""
    _record(_new_note(message, "remark"))


def warnings_among(notes: Iterable[str]) -> list[str]:
    """Return the guesses, and the notes on what was ignored without being asked."""
    return [each for each in notes if kind_of(each) in ("ignored", "guessed")]


def ignored_among(notes: Iterable[str]) -> list[str]:
    """Return the place and the name of each thing that was ignored or left out."""
    subjects = (each.subject for each in notes if isinstance(each, Note))
    return list(dict.fromkeys(filter(None, subjects)))


def assumptions_among(notes: Iterable[str]) -> list[str]:
    """Return the guesses that decide which problem is solved, as a verdict has them."""
    assumptions = (each.assumption for each in notes if isinstance(each, Note))
    return list(dict.fromkeys(filter(None, assumptions)))


def kind_of(message: str) -> NoteKind:
    """Return a note's kind. A plain string counts as a guess."""
    return message.kind if isinstance(message, Note) else "guessed"


@contextmanager
def noting(everything: list[Note] | None = None) -> Iterator[list[str]]:
    """Collect the block's warnings, which are complete when it ends.

    Notes of every kind are added to `everything`. A strict reader waits for the
    outermost block to end, so that its error can name all the warnings.
    """
    collected = [] if everything is None else everything
    warnings: list[str] = []
    with _set_within(_collectors, (*_collectors.get(), collected)):
        yield warnings
    warnings += warnings_among(collected)
    is_outermost = not _collectors.get()
    if warnings and is_outermost and _is_strict.get():
        refused = [Obstacle(each, each.fixes) for each in collected if each in warnings]
        raise ObstacleError(refused, "--strict allows no guess and nothing ignored")


def obstacle(message: str, *fixes: str) -> None:
    """Report an error, and go on if the caller gathers them. Otherwise raise it.

    `fixes` are the options that get past it, unquoted, as in "--setting speed=30".
    """
    found = Obstacle(message, fixes)
    gathered = _obstacles.get()
    if gathered is None:
        raise ObstacleError([found])
    gathered.append(found)


@contextmanager
def gathering() -> Iterator[None]:
    """Gather the block's errors. The outermost such block raises them all as one.

    An error that is raised in an inner block ends that block only.
    """
    outer = _obstacles.get()
    gathered = [] if outer is None else outer
    with _set_within(_obstacles, gathered):
        try:
            yield
        except InputError as error:
            gathered += [each for each in error.obstacles if each not in gathered]
    if outer is None and gathered:
        raise ObstacleError(gathered)


def stop_at_obstacles() -> None:
    """Raise the errors gathered so far, before a step that needs sound input."""
    gathered = _obstacles.get()
    if gathered:
        raise ObstacleError(gathered)


@contextmanager
def strictly(is_strict: bool = True) -> Iterator[None]:
    """Turn the block's warnings into an error. An inner block cannot undo that."""
    with _set_within(_is_strict, is_strict or _is_strict.get()):
        yield


@contextmanager
def muted() -> Iterator[None]:
    """Drop the block's notes, for work on instances that are not the user's."""
    with _set_within(_is_muted, True), _set_within(_obstacles, None):
        yield


@contextmanager
def on_trial() -> Iterator[None]:
    """Keep the block's notes from the log, and from any collector outside it."""
    with (
        _set_within(_is_quiet, True),
        _set_within(_collectors, ()),
        _set_within(_obstacles, None),
    ):
        yield


def _new_note(
    message: str, kind: NoteKind, subject: str = "", fixes: Sequence[str] = ()
) -> Note:
    new = Note(message)
    new.kind = kind
    new.subject = subject
    new.fixes = tuple(fixes)
    return new


def _record(new: Note) -> None:
    """Give a note to each enclosing `noting` block, and log it."""
    if _is_muted.get():
        return
    with noting():  # Outside any other block, this one enforces strictness.
        for collected in _collectors.get():
            if new not in collected:
                collected.append(new)
        if _is_quiet.get():
            return
        log = notices.warning if warnings_among([new]) else notices.info
        log(str(new), extra={"note": new})


@contextmanager
def _set_within(variable: ContextVar, value: object) -> Iterator[None]:
    """Set a context variable for the length of a block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
