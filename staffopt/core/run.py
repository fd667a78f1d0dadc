"""What every method gets beside its instance: a budget, random numbers and a trace."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from staffopt.core import clock

_CHUNK_SECONDS = 0.01
_MOST_CHUNK_GROWTH = 4  # from one chunk to the next
_SHORTEST_MEASURED_TIME = 1e-6
_ALLOWED_LAG = 0.02  # of a cooling schedule, at its start

interrupted = threading.Event()  # The first Ctrl-C sets it.


class Point(NamedTuple):
    """The incumbent and the bound, as the method saw them at one moment."""

    seconds: float
    objective: float | None
    bound: float | None


# This is called with a method's name and None when the method starts, and then with the
# name and each point of its trace.
progress: ContextVar[Callable[[str, Point | None], None] | None] = ContextVar(
    "progress", default=None
)
# This is called whenever a kernel is compiled for the cache.
on_compilation: ContextVar[Callable[[], None] | None] = ContextVar(
    "on_compilation", default=None
)


class OutOfTime(Exception):
    """The run has expired during work that has nothing to show until it ends."""


class Run:
    """One method's budget, random numbers and trace.

    Parameters
    ----------
    time_limit : float
        The seconds from now until the run expires.
    iterations : int or None
        A number of iterations for a heuristic, which makes its run repeatable.
    seed : int
        The seed of `rng`.
    label : str
        The name under which progress is shown. Without one, none is shown.
    start : Solution or None
        A solution that has passed the checker, for a method that can begin from one.
    """

    def __init__(
        self,
        time_limit: float = math.inf,
        iterations: int | None = None,
        seed: int = 0,
        label: str = "",
        start: Any = None,
    ) -> None:
        self.start = start
        self.iterations = iterations
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.trace: list[Point] = []
        self._label = label
        self._stops_on_ctrl_c = True
        self._started = clock.now()
        self._deadline = self._started + time_limit

    @property
    def elapsed(self) -> float:
        """The seconds since the run began."""
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        """The seconds that are left, which are none after Ctrl-C."""
        if self._stops_on_ctrl_c and interrupted.is_set():
            return 0.0
        return max(0.0, self._deadline - clock.now())

    @property
    def expired(self) -> bool:
        """Whether the method must stop."""
        return self.remaining == 0.0

    def checkpoint(self) -> None:
        """Raise `OutOfTime` if the run has expired."""
        if self.expired:
            raise OutOfTime

    def part(self, share: float = 1.0, traced: bool = True) -> "Run":
        """Return a stage of this run, with a share of the time that is left.

        The stage draws from the same random numbers, and has no count of iterations.
        Unless `traced` is False, it adds to the same trace.
        """
        stage = copy(self)
        stage.iterations = None
        stage._deadline = clock.now() + share * self.remaining
        if not traced:
            stage.trace = []
            stage._label = ""
        return stage

    def at_most(self, seconds: float) -> "Run":
        """Return a stage that ends after some seconds, or with this run if sooner."""
        stage = self.part()
        stage._deadline = min(stage._deadline, clock.now() + seconds)
        return stage

    def uninterrupted(self) -> "Run":
        """Return a stage that outlasts a first Ctrl-C, to save what has been found."""
        stage = copy(self)
        stage._stops_on_ctrl_c = False
        return stage

    def record(
        self, objective: float | None = None, bound: float | None = None
    ) -> None:
        """Add a new objective, a new bound or both to the trace.

        A value that is left out, or is not finite, stays as it was.
        """
        last = self.trace[-1] if self.trace else Point(0.0, None, None)
        objective = _finite_or(objective, last.objective)
        bound = _finite_or(bound, last.bound)
        if objective == last.objective and bound == last.bound:
            return
        point = Point(self.elapsed, objective, bound)
        self.trace.append(point)
        show_progress = progress.get()
        if show_progress and self._label:
            show_progress(self._label, point)

    def chunks(self, total: float) -> Iterator[tuple[int, int]]:
        """Split `total` iterations into chunks of about 10 ms, until time is up.

        Each chunk is its first iteration and its number of iterations. Compiled code
        sees neither the clock nor Ctrl-C, so it must return to Python this often.
        """
        done = 0
        size = 1
        while done < total and not self.expired:
            count = int(min(size, total - done))
            before = clock.now()
            yield done, count
            done += count
            seconds = max(clock.now() - before, _SHORTEST_MEASURED_TIME)
            ideal_size = int(count * _CHUNK_SECONDS / seconds)
            size = max(1, min(_MOST_CHUNK_GROWTH * size, ideal_size))

    def schedule(self, total: int) -> Iterator[tuple[int, int]]:
        """Yield the chunks of a cooling schedule, and skip ahead to finish in time.

        Nothing is skipped under a count of iterations, so that the run is repeatable.
        """
        began = clock.now()
        available = self.remaining
        skipped = 0
        for done, count in self.chunks(total):
            if self.iterations is None:
                time_used = (clock.now() - began) / available
                share_due = time_used * (1 + _ALLOWED_LAG) - _ALLOWED_LAG
                skipped = max(skipped, int(share_due * total) - done)
            first = done + skipped
            if first >= total:
                return
            yield first, min(count, total - first)


def _finite_or(value: float | None, fallback: float | None) -> float | None:
    if value is not None and math.isfinite(value):
        return float(value)
    return fallback


@contextmanager
def catching_interrupts() -> Iterator[None]:
    """Let a first Ctrl-C end the block's runs with their best solutions.

    A second Ctrl-C aborts. Any handler that is already installed is left in place.
    """
    is_main_thread = threading.current_thread() is threading.main_thread()
    has_default_handler = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (is_main_thread and has_default_handler):
        yield
        return

    def handle(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        interrupted.clear()
