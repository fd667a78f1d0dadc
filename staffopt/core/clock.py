"""A clock that stands still during imports and compilation.

Neither then counts toward a method's time. Each thread has its own pauses.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Pauses(threading.local):
    depth = 0  # how many nested pauses are under way
    since = 0.0  # when the outermost of those began
    total = 0.0  # the length of all finished pauses


_pauses = _Pauses()


def now() -> float:
    """Return the clock's time in seconds. Only differences have a meaning."""
    if _pauses.depth:
        return _pauses.since - _pauses.total
    return time.perf_counter() - _pauses.total


def pause() -> None:
    """Stop the clock until the matching call of `resume`. Pauses may be nested."""
    _pauses.depth += 1
    if _pauses.depth == 1:
        _pauses.since = time.perf_counter()


def resume() -> None:
    """End the latest pause."""
    _pauses.depth -= 1
    if _pauses.depth == 0:
        _pauses.total += time.perf_counter() - _pauses.since


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for the length of a block."""
    pause()
    try:
        yield
    finally:
        resume()
