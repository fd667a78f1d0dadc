"""A clock that stands still during imports and compilation, so that neither counts toward a method's time."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Pauses(threading.local):
    depth = 0
    since = 0.0
    total = 0.0


_pauses = _Pauses()


def now() -> float:
    return (_pauses.since if _pauses.depth else time.perf_counter()) - _pauses.total


def pause() -> None:
    _pauses.depth += 1
    if _pauses.depth == 1:
        _pauses.since = time.perf_counter()


def resume() -> None:
    _pauses.depth -= 1
    if _pauses.depth == 0:
        _pauses.total += time.perf_counter() - _pauses.since


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()
