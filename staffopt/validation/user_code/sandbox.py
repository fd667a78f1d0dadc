"""A Python process that runs one task at a time, and that can be killed with everything it started.

It is a plain subprocess. multiprocessing would need a main guard in the user's script, may not start inside a
Dask worker, and leaves grandchildren behind.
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
from typing import IO, Any, Protocol

import cloudpickle
import numpy.rec  # noqa: F401 (until it is imported, cloudpickle sends a broken copy of the class of a crew's records)
import psutil

from staffopt.core.run import interrupted

STARTING_SECONDS = 120.0
_BOOT = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); import {__name__} as s; s.serve(sys.argv[2])"


class Allow(Protocol):
    def __call__(self, seconds: float, news: Any = None, /) -> None:
        """A task says how many more seconds it may take, and perhaps what it has found so far."""


Task = Callable[[str, Allow], Any]  # it also gets a scratch folder


class Hung(Exception):
    """The task overran its time, and was killed."""


class Died(Exception):
    """The process ended in the middle of a task."""


class Sandbox:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False
        self._last_modules: Mapping[str, bytes] = {}
        self._imported: dict[str, tuple[str, bytes]] = {}  # by the file's base name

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

    def call(self, task: Task, hear: Callable[[Any], None] = lambda _: None) -> Any:
        """The task's value; its exception is raised here. `hear` gets its news, even if it never ends."""
        payload = cloudpickle.dumps(task)
        process, replies = self._started()
        assert process.stdin
        with suppress(OSError, ValueError):  # it has died, which the replies will show
            _send(process.stdin, payload)
        deadline = time.monotonic() + STARTING_SECONDS
        while (
            time.monotonic() < deadline or not replies.empty()
        ) and not interrupted.is_set():
            try:
                kind, value = replies.get(timeout=0.05)
            except queue.Empty:
                if process.poll() is None or not replies.empty():
                    continue
                kind, value = "ended", None
            if kind == "allow":
                seconds, news = value
                deadline = time.monotonic() + seconds
                if news is not None:
                    hear(news)
            elif kind == "value":
                return value
            elif kind == "error":
                raise value
            else:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(1)
                self._kill()
                raise Died(how_it_ended(process.returncode))
        self._kill()
        raise Hung

    def close(self) -> None:
        self._closed = True
        self._kill()

    def _has_children(self) -> bool:
        process = self._process
        with suppress(psutil.Error):
            return process is not None and bool(psutil.Process(process.pid).children())
        return False

    def _started(
        self,
    ) -> tuple[subprocess.Popen[bytes], "queue.SimpleQueue[tuple[str, Any]]"]:
        with self._lock:
            if self._closed:
                raise Hung
            if self._process is None:
                self._scratch = tempfile.TemporaryDirectory(
                    prefix="staffopt-", ignore_cleanup_errors=True
                )
                command = [
                    sys.executable,
                    "-P",
                    "-c",
                    _BOOT,
                    json.dumps(list(map(str, sys.path))),
                    self._scratch.name,
                ]
                self._process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    start_new_session=True,
                )
                self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
                arguments = (
                    self._process.stdout,
                    self._replies.put,
                    lambda replies=self._replies: replies.put(("ended", None)),
                )
                threading.Thread(target=_listen, args=arguments, daemon=True).start()
            return self._process, self._replies

    def _kill(self) -> None:
        with self._lock:
            process, self._process = self._process, None
            self._imported = {}
            self._last_modules = {}
            if process is not None:
                _kill_family(process.pid)
                process.wait()
                with suppress(OSError):
                    assert process.stdin
                    process.stdin.close()
                self._scratch.cleanup()


def how_it_ended(code: int) -> str:
    return (
        f"ended by {signal.strsignal(-code) or -code}".lower()
        if code < 0
        else f"exited with code {code}"
    )


def serve(scratch: str) -> None:
    """The child's side. Whatever a task prints goes to standard error, clear of the replies."""
    tasks, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):  # Printing a name must not end a run.
        sys.stdout.reconfigure(errors="backslashreplace")
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def orphaned() -> None:
        shutil.rmtree(scratch, ignore_errors=True)
        _kill_family(os.getpid())

    def allow(seconds: float, news: Any = None) -> None:
        _send(replies, ("allow", (seconds, news)))

    threading.Thread(
        target=_listen, args=(tasks, inbox.put, orphaned), daemon=True
    ).start()
    while True:
        payload = inbox.get()
        try:
            reply = "value", pickle.loads(payload)(scratch, allow)
        except Exception as error:
            reply = "error", error
        sys.stdout.flush()
        _send(replies, reply)


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _listen(
    stream: IO[bytes], deliver: Callable[[Any], None], ended: Callable[[], None]
) -> None:
    with suppress(Exception), stream:
        while True:
            deliver(pickle.load(stream))
    ended()


def kill_descendants(pid: int) -> None:
    with suppress(psutil.Error):
        for member in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                member.kill()


def _kill_family(pid: int) -> None:
    """By descent, for those that left the process group; by group, for those whose parent has gone."""
    kill_descendants(pid)
    with suppress(OSError, psutil.Error):
        if hasattr(os, "killpg"):
            os.killpg(pid, signal.SIGKILL)
        else:
            psutil.Process(pid).kill()
