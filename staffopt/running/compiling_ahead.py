"""On a first run, a second core compiles `exact` while this process compiles the methods that come before it."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from staffopt.core.run import interrupted, on_compilation


@contextmanager
def exact_compiled_meanwhile(problem: str) -> Iterator[None]:
    """The other process only fills the cache, by solving the example. If it fails, this one compiles as usual."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not started and cores() > 1:
            command = [
                sys.executable,
                "-P",
                "-m",
                "staffopt",
                "solve",
                f"example:{problem}",
            ]
            with suppress(OSError):
                started.append(
                    subprocess.Popen(
                        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
                    )
                )

    token = on_compilation.set(start)
    try:
        yield
        while started and started[0].poll() is None and not interrupted.is_set():
            time.sleep(0.05)
    finally:
        on_compilation.reset(token)
        for process in started:
            process.kill()
            process.wait()


def cores() -> int:
    return (
        len(os.sched_getaffinity(0))
        if hasattr(os, "sched_getaffinity")
        else os.cpu_count() or 1
    )
