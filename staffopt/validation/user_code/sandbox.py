"""A Python process that runs tasks, and can be killed with everything that it started.

It is a plain subprocess. `multiprocessing` would need a main guard in the user's
script, may not start inside a Dask worker, and leaves grandchildren behind.

The parent writes one pickled task at a time to the child's standard input. The child
replies with any number of "allow" messages, each of which moves its deadline, and then
with the task's "value" or its "error".
"""

import io
import json
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import IO, Any, Literal, Protocol, TypeVar

import cloudpickle

# Until this is imported, cloudpickle sends a broken copy of the class of NumPy's record
# arrays, which routing instances with a crew hold.
import numpy.rec  # noqa: F401
import psutil

from staffopt.core.run import interrupted

STARTING_SECONDS = 120.0  # A task's deadline until it first calls `allow`.
POLLING_SECONDS = 0.05
_CHILD_SCRIPT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"import {__name__} as s; s.serve(sys.argv[2])"
)

_Value = TypeVar("_Value")
# The kind of a reply, and its content. The parent adds "ended" when the pipe closes.
_Reply = tuple[Literal["allow", "value", "error", "ended"], Any]


class Allow(Protocol):
    """The callback by which a task moves its deadline."""

    def __call__(self, seconds: float, report: Any = None, /) -> None:
        """Ask for so many seconds from now, and perhaps report a partial result."""


class Hung(Exception):
    """The task overran its time, and was killed."""


class Died(Exception):
    """The process ended in the middle of a task."""


class Sandbox:
    """The parent's handle on the process, which starts whenever a task needs it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False
        self._last_modules: Mapping[str, bytes] = {}
        # The path and the source of each user's file imported, by its base name.
        self._imported: dict[str, tuple[str, bytes]] = {}

    def prepare_for(self, modules: Mapping[str, bytes]) -> None:
        """End the process if another method's remains could be taken for these files.

        Numba knows compiled functions by the names of their modules, and a pool or a
        fork server that is still running keeps the modules that it has imported.
        """
        if not modules or modules == self._last_modules:
            return
        by_name = {
            os.path.basename(path): (path, source) for path, source in modules.items()
        }
        has_namesake = any(
            self._imported.get(name, file) != file for name, file in by_name.items()
        )
        if has_namesake or self._has_children():
            self._kill()
        self._imported |= by_name
        self._last_modules = modules

    def call(
        self,
        task: Callable[[str, Allow], _Value],
        on_report: Callable[[Any], None] = lambda _: None,
    ) -> _Value:
        """Run a task in the process, and return its value or raise its exception.

        Parameters
        ----------
        task
            A function of the path of a scratch folder and of an `Allow`.
        on_report
            Called with each partial result, even if the task never ends.

        Raises
        ------
        Hung
            If the task misses its deadline, or the user presses Ctrl-C.
        Died
            If the process ends before the task does.
        """
        payload = cloudpickle.dumps(task)
        process, replies = self._ensure_started()
        assert process.stdin
        with suppress(OSError, ValueError):  # It has died, which the replies will show.
            _send(process.stdin, payload)

        deadline = time.monotonic() + STARTING_SECONDS
        while not interrupted.is_set():
            if time.monotonic() >= deadline and replies.empty():
                break
            reply = _next_reply(process, replies)
            if reply is None:
                continue
            kind, content = reply
            if kind == "value":
                return content
            if kind == "error":
                raise content
            if kind == "ended":
                with suppress(subprocess.TimeoutExpired):
                    process.wait(timeout=1)
                self._kill()
                raise Died(how_it_ended(process.returncode))
            seconds, report = content
            deadline = time.monotonic() + seconds
            if report is not None:
                on_report(report)
        self._kill()
        raise Hung

    def close(self) -> None:
        """Kill the process, and refuse any further task."""
        self._closed = True
        self._kill()

    def _has_children(self) -> bool:
        process = self._process
        if process is None:
            return False
        try:
            return bool(psutil.Process(process.pid).children())
        except psutil.Error:
            return False

    def _ensure_started(
        self,
    ) -> tuple[subprocess.Popen[bytes], queue.SimpleQueue[_Reply]]:
        """Return the process and its replies, after starting it if need be."""
        with self._lock:
            if self._closed:
                raise Hung
            if self._process is None:
                self._scratch = tempfile.TemporaryDirectory(
                    prefix="staffopt-", ignore_cleanup_errors=True
                )
                self._process = _start_child(self._scratch.name)
                assert self._process.stdout
                self._replies: queue.SimpleQueue[_Reply] = queue.SimpleQueue()
                on_end = partial(self._replies.put, ("ended", None))
                _listen_in_background(self._process.stdout, self._replies.put, on_end)
            return self._process, self._replies

    def _kill(self) -> None:
        with self._lock:
            process = self._process
            self._process = None
            self._imported = {}
            self._last_modules = {}
            if process is not None:
                _kill_process_tree(process.pid)
                process.wait()
                with suppress(OSError):
                    assert process.stdin
                    process.stdin.close()
                self._scratch.cleanup()


def _start_child(scratch: str) -> subprocess.Popen[bytes]:
    """Start a Python process that has our import path and calls `serve`."""
    import_path = json.dumps([str(folder) for folder in sys.path])
    command = [sys.executable, "-P", "-c", _CHILD_SCRIPT, import_path, scratch]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    )


def _next_reply(
    process: subprocess.Popen[bytes], replies: queue.SimpleQueue[_Reply]
) -> _Reply | None:
    """Wait a moment for a reply, and return None if the task is still at work."""
    try:
        return replies.get(timeout=POLLING_SECONDS)
    except queue.Empty:
        if process.poll() is not None and replies.empty():
            return "ended", None
        return None


def how_it_ended(code: int) -> str:
    """Describe a process's return code, which is negative for a signal."""
    if code < 0:
        return f"ended by {signal.strsignal(-code) or -code}".lower()
    return f"exited with code {code}"


def serve(scratch: str) -> None:
    """Run tasks until the parent goes away. This is the child's main function."""
    # The pipes move to new descriptors. A task then reads no input, and whatever it
    # prints goes to standard error, clear of the replies.
    tasks = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):  # Printing a name must not end a run.
        sys.stdout.reconfigure(errors="backslashreplace")

    def on_parent_gone() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        _kill_process_tree(os.getpid())

    def allow(seconds: float, report: Any = None) -> None:
        _send(replies, ("allow", (seconds, report)))

    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    _listen_in_background(tasks, inbox.put, on_parent_gone)
    while True:
        payload = inbox.get()
        try:
            task = pickle.loads(payload)
            reply = ("value", task(scratch, allow))
        except Exception as error:
            reply = ("error", error)
        sys.stdout.flush()
        _send(replies, reply)


def _send(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _listen_in_background(
    stream: IO[bytes], on_message: Callable[[Any], None], on_end: Callable[[], None]
) -> None:
    """Start a thread that unpickles messages until the stream ends or breaks."""

    def listen() -> None:
        with suppress(Exception), stream:
            while True:
                on_message(pickle.load(stream))
        on_end()

    threading.Thread(target=listen, daemon=True).start()


def kill_descendants(pid: int) -> None:
    """Kill the children of a process, and their children in turn."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


def _kill_process_tree(pid: int) -> None:
    """Kill a process with all that it started.

    Following its descendants finds those that left the process group, and killing the
    group finds those whose parent has gone.
    """
    kill_descendants(pid)
    with suppress(OSError, psutil.Error):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            psutil.Process(pid).kill()
