"""Compile a problem's `exact` on a second core, during a first run.

Meanwhile this process compiles and runs the methods that come before `exact`.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from staffopt.core.run import interrupted, on_compilation

_POLL_SECONDS = 0.05


@contextmanager
def exact_compiled_meanwhile(problem: str) -> Iterator[None]:
    """Start a second process if the block compiles a kernel, and wait for it after.

    That process only fills the cache, by solving the problem's example. If it fails,
    this process compiles `exact` as usual.
    """
    process: subprocess.Popen[bytes] | None = None

    def start_once() -> None:
        nonlocal process
        if process is not None or cores() < 2:
            return
        # -P keeps files in the current folder from shadowing installed modules.
        python = [sys.executable, "-P"]
        command = [*python, "-m", "staffopt", "solve", f"example:{problem}"]
        with suppress(OSError):
            process = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )

    token = on_compilation.set(start_once)
    try:
        yield
        while process and process.poll() is None and not interrupted.is_set():
            time.sleep(_POLL_SECONDS)
    finally:
        on_compilation.reset(token)
        if process:
            process.kill()
            process.wait()


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
