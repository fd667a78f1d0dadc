"""Progress and notices, on standard error."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from staffopt.core.errors import format_number, notices
from staffopt.core.run import Point, progress

QUIET_SECONDS = 2.0  # work shorter than this shows no progress
LOG_SECONDS = 10.0  # between lines where standard error is no terminal
_CLEAR_LINE = "\r\x1b[K"


class _Display(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._stream = sys.stderr
        self._live = self._stream.isatty()
        self._said: set[str] = set()
        self.notes: list[str] = []  # of every kind
        self._label, self._figures = "", ""
        self._since = self._shown = time.monotonic()
        self.done = threading.Event()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message in self._said:
            return
        self._said.add(message)
        note = getattr(record, "note", None)
        is_warning = record.levelno >= logging.WARNING
        if note or is_warning:
            self.notes.append(note or message)
        if is_warning or not note:  # remarks would crowd out the notes that matter
            self._write(f"note: {message}\n")

    def update(self, label: str, point: Point | None) -> None:
        if point is None:
            self._since = time.monotonic()
        known = {} if point is None else {"best": point.objective, "bound": point.bound}
        self._figures = "".join(
            f", {key} {format_number(round(v, 4))}"
            for key, v in known.items()
            if v is not None
        )
        self._label = label
        if not label:
            self._write("")

    def tick(self) -> None:
        while not self.done.wait(0.25):
            now = time.monotonic()
            if self._label and now - self._shown >= (
                QUIET_SECONDS if self._live else LOG_SECONDS
            ):
                self._write(
                    f"{self._label}: {now - self._since:.0f} s{self._figures}"
                    + ("" if self._live else "\n")
                )
                if not self._live:
                    self._shown = now

    def _write(self, text: str) -> None:
        self._stream.write(_CLEAR_LINE * self._live + text)
        self._stream.flush()


def clear() -> None:
    """Take the progress line away before anything is printed."""
    if show := progress.get():
        show("", None)


def notes_so_far() -> list[str]:
    """Return the notes of every kind that the running command has made."""
    displays = (each for each in notices.handlers if isinstance(each, _Display))
    return [note for display in displays for note in display.notes]


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show progress and notices while the block runs."""
    display = _Display()
    level = notices.level
    notices.addHandler(display)
    notices.setLevel(logging.INFO)
    token = progress.set(display.update)
    threading.Thread(target=display.tick, daemon=True).start()
    try:
        yield
    finally:
        clear()
        display.done.set()
        progress.reset(token)
        notices.removeHandler(display)
        notices.setLevel(level)
