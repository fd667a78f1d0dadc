"""A clock that stands still during imports and compilation.

Neither then counts toward a method's time. Each thread has its own pauses.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    """The clock of one thread, which other threads may read."""

    def __init__(self) -> None:
        self.depth = 0  # how many nested pauses are under way
        self.since = 0.0  # when the outermost of those began
        self.total = 0.0  # the length of all finished pauses

    def now(self) -> float:
        """Return the time in seconds, less all pauses."""
        if self.depth:
            return self.since - self.total
        return time.perf_counter() - self.total


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()


_per_thread = _PerThread()


def of_this_thread() -> Clock:
    """Return the calling thread's clock."""
    return _per_thread.clock


def now() -> float:
    """Return the clock's time in seconds. Only differences have a meaning."""
    return _per_thread.clock.now()


def pause() -> None:
    """Stop the clock until the matching call of `resume`. Pauses may be nested."""
    clock = _per_thread.clock
    if clock.depth == 0:
        clock.since = time.perf_counter()
    clock.depth += 1


def resume() -> None:
    """End the latest pause."""
    clock = _per_thread.clock
    clock.depth -= 1
    if clock.depth == 0:
        clock.total += time.perf_counter() - clock.since


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for the length of a block."""
    pause()
    try:
        yield
    finally:
        resume()
