"""Progress and notes, on standard error.

In a terminal, one progress line is rewritten in place. Elsewhere, as in a log file, a
new line is written every so often.
"""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from staffopt.core import clock
from staffopt.core.errors import format_number, notices
from staffopt.core.run import Point, progress

QUIET_SECONDS = 2.0  # Work that is shorter than this shows no progress.
LOG_SECONDS = 10.0  # The time between lines where standard error is no terminal.
REFRESH_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


class _Display(logging.Handler):
    """Prints each note once, keeps the notes, and shows the progress of a run."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []  # Remarks are kept too, though they are not printed.
        self.done = threading.Event()
        self._stream = sys.stderr
        self._is_terminal = self._stream.isatty()
        self._seen: set[str] = set()
        self._label = ""
        self._figures = ""
        self._clock = clock.of_this_thread()  # It stands still during compilation.
        self._started_at = self._clock.now()
        self._logged_at = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message in self._seen:
            return
        self._seen.add(message)
        note = getattr(record, "note", None)
        is_warning = record.levelno >= logging.WARNING
        if note or is_warning:
            self.notes.append(note or message)
        # A reader's remarks would crowd out the notes that matter.
        if is_warning or not note:
            self._write(f"note: {message}\n")

    def update(self, label: str, point: Point | None) -> None:
        """Take a run's best solution and bound. Without a point, a new run starts.

        An empty label takes the progress line away.
        """
        if point is None:
            self._clock = clock.of_this_thread()
            self._started_at = self._clock.now()
            self._figures = ""
        else:
            best = _figure("best", point.objective)
            self._figures = best + _figure("bound", point.bound)
        self._label = label
        if not label:
            self._write("")

    def refresh_until_done(self) -> None:
        """Keep the progress line current. This runs in a thread of its own."""
        delay = QUIET_SECONDS if self._is_terminal else LOG_SECONDS
        while not self.done.wait(REFRESH_SECONDS):
            now = time.monotonic()
            if not self._label or now - self._logged_at < delay:
                continue
            line = self._line()
            if self._is_terminal:
                self._write(line)
            else:
                self._write(f"{line}\n")
                self._logged_at = now

    def _line(self) -> str:
        """Word the progress, with the seconds that count toward the method's time."""
        seconds = max(self._clock.now() - self._started_at, 0)
        line = f"{self._label}: {seconds:.0f} s{self._figures}"
        if self._clock.depth:
            line += " (loading or compiling code)"
        return line

    def _write(self, text: str) -> None:
        if self._is_terminal:
            text = _CLEAR_LINE + text
        self._stream.write(text)
        self._stream.flush()


def _figure(name: str, value: float | None) -> str:
    if value is None:
        return ""
    return f", {name} {format_number(round(value, 4))}"


def clear() -> None:
    """Take the progress line away before anything is printed."""
    update = progress.get()
    if update:
        update("", None)


def notes_so_far() -> list[str]:
    """Return the notes of every kind that the running command has made."""
    displays = (each for each in notices.handlers if isinstance(each, _Display))
    return [note for display in displays for note in display.notes]


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show progress and notes while the block runs."""
    display = _Display()
    level = notices.level
    notices.addHandler(display)
    notices.setLevel(logging.INFO)
    token = progress.set(display.update)
    threading.Thread(target=display.refresh_until_done, daemon=True).start()
    try:
        yield
    finally:
        clear()
        display.done.set()
        progress.reset(token)
        notices.removeHandler(display)
        notices.setLevel(level)


@contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """Collect the warnings that are logged while the block runs."""
    warnings: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            warnings.append(record.getMessage())
        return True

    # A handler would stop Python from printing warnings where logging is not set up.
    notices.addFilter(keep)
    try:
        yield warnings
    finally:
        notices.removeFilter(keep)
