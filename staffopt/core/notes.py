"""Each guess, and each thing ignored: said at once, kept for the result, and refused by a strict reader."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from staffopt.core.errors import InputError, notices

_collectors: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())
_is_strict: ContextVar[bool] = ContextVar("is_strict", default=False)
_is_muted: ContextVar[bool] = ContextVar("is_muted", default=False)


def note(message: str) -> None:
    if _is_muted.get():
        return
    with noting():
        for collected in _collectors.get():
            if message not in collected:
                collected.append(message)
        notices.warning(message)


@contextmanager
def noting() -> Iterator[list[str]]:
    """The notes made in the block. Strictness waits for the outermost block to end, and so can name them all."""
    collected: list[str] = []
    with _holding(_collectors, (*_collectors.get(), collected)):
        yield collected
    if collected and _is_strict.get() and not _collectors.get():
        raise InputError("--strict allows no guess and nothing ignored:" + "".join(f"\n  {n}" for n in collected))


@contextmanager
def strictly(is_strict: bool = True) -> Iterator[None]:
    with _holding(_is_strict, is_strict or _is_strict.get()):
        yield


@contextmanager
def muted() -> Iterator[None]:
    """For work on instances that are ours and not the user's."""
    with _holding(_is_muted, True):
        yield


@contextmanager
def _holding(variable: ContextVar, value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
