"""What every method gets beside its instance: a budget, random numbers, a trace and perhaps a start."""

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

interrupted = threading.Event()


class Point(NamedTuple):
    """The incumbent and the bound, as the method saw them at one moment."""

    seconds: float
    objective: float | None
    bound: float | None


# Told a method's name when it starts, and each point of its trace.
progress: ContextVar[Callable[[str, Point | None], None] | None] = ContextVar(
    "progress", default=None
)
# Called whenever a kernel is compiled for the cache.
on_compilation: ContextVar[Callable[[], None] | None] = ContextVar(
    "on_compilation", default=None
)


class OutOfTime(Exception):
    """Unwinds work that has nothing to show until it ends."""


class Run:
    """One method's budget, random numbers and trace."""

    def __init__(
        self,
        time_limit: float = math.inf,
        iterations: int | None = None,
        seed: int = 0,
        label: str = "",
        start: Any = None,
    ) -> None:
        self.start = start  # a Solution that has passed the checker, for a method that can begin from one
        self.iterations = iterations
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.trace: list[Point] = []
        self._label = label
        self._heeds_ctrl_c = True
        self._started = clock.now()
        self._deadline = self._started + time_limit

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def remaining(self) -> float:
        if self._heeds_ctrl_c and interrupted.is_set():
            return 0.0
        return max(0.0, self._deadline - clock.now())

    @property
    def expired(self) -> bool:
        return self.remaining == 0.0

    def checkpoint(self) -> None:
        if self.expired:
            raise OutOfTime

    def part(self, share: float = 1.0, traced: bool = True) -> "Run":
        """A stage of this run, with a share of the time that is left."""
        stage = copy(self)
        stage.iterations = None
        stage._deadline = clock.now() + share * self.remaining
        if not traced:
            stage.trace, stage._label = [], ""
        return stage

    def at_most(self, seconds: float) -> "Run":
        """A stage that ends so soon, if this run does not."""
        stage = self.part()
        stage._deadline = min(stage._deadline, clock.now() + seconds)
        return stage

    def uninterrupted(self) -> "Run":
        """Return a stage that outlasts a first Ctrl-C, for work that saves what was found."""
        stage = copy(self)
        stage._heeds_ctrl_c = False
        return stage

    def record(
        self, objective: float | None = None, bound: float | None = None
    ) -> None:
        """Note a new incumbent, a new bound or both; what is left out stays as it was."""
        last = self.trace[-1] if self.trace else Point(0.0, None, None)
        point = Point(
            self.elapsed,
            float(objective)
            if objective is not None and math.isfinite(objective)
            else last.objective,
            float(bound) if bound is not None and math.isfinite(bound) else last.bound,
        )
        if point[1:] != last[1:]:
            self.trace.append(point)
            if self._label and (show := progress.get()):
                show(self._label, point)

    def chunks(self, total: float) -> Iterator[tuple[int, int]]:
        """Split `total` iterations into (first, count) slices of about 10 ms, until time is up.

        Compiled code sees neither the clock nor Ctrl-C, so it must come back this often.
        """
        done, size = 0, 1
        while done < total and not self.expired:
            count = int(min(size, total - done))
            before = clock.now()
            yield done, count
            done += count
            size = max(
                1, min(4 * size, int(count * 0.01 / max(clock.now() - before, 1e-6)))
            )

    def schedule(self, total: int) -> Iterator[tuple[int, int]]:
        """The same for a cooling schedule, which skips ahead where time would run out before its end.

        It never skips under an iteration budget, so that such a run can be repeated.
        """
        began, span, skipped = clock.now(), self.remaining, 0
        for done, count in self.chunks(total):
            if self.iterations is None:
                skipped = max(
                    skipped,
                    int(((clock.now() - began) / span * 1.02 - 0.02) * total) - done,
                )
            if done + skipped >= total:
                return
            yield done + skipped, min(count, total - done - skipped)


@contextmanager
def catching_interrupts() -> Iterator[None]:
    """Let the first Ctrl-C end the work in good order, with its best solution. A second one aborts."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if (
        not on_main_thread
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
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
