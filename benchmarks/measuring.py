"""Timing, peak memory and fresh processes."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def best_times(*functions: Callable[[], object], repeats: int = 5) -> list[float]:
    """Return each function's least time. They take turns, so noise hits all alike."""
    best = [float("inf")] * len(functions)
    for _ in range(repeats):
        for index, function in enumerate(functions):
            start = time.perf_counter()
            function()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def in_new_process(function: Callable[..., T], *arguments: object) -> T:
    """Call a function in a new process, and return its result.

    This gives a clean memory peak. It also keeps the HiGHS that comes with OR-Tools
    from clashing with ours.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> float:
    """Return the peak memory of this process, on Linux.

    It is read from /proc, since getrusage would inherit the parent's peak.
    """
    status = Path("/proc/self/status").read_text().splitlines()
    line = next(line for line in status if line.startswith("VmHWM"))
    kilobytes = int(line.split()[1])
    return kilobytes / 1024
