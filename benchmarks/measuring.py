"""Tables, figures, timing, and fresh processes."""

import csv
import multiprocessing
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def cell(value: Any) -> str:
        return (
            "none"
            if value is None
            else f"{value:.2f}".removesuffix(".00")
            if isinstance(value, float)
            else str(value)
        )

    lines = [
        header,
        ["---"] * len(header),
        *([cell(value) for value in row] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Figure(NamedTuple):
    name: str
    measured: str
    target: str
    is_met: Any


class Figures(list[Figure]):
    """What sums up a benchmark. Whoever runs it also sees our targets; the manual has only the figures."""

    def for_the_manual(self) -> str:
        return "\n".join(f"- {figure.name}: {figure.measured}." for figure in self)

    def __str__(self) -> str:
        rows = [(*figure[:3], "yes" if figure.is_met else "NO") for figure in self]
        return table(["Figure", "Measured", "Target", "Met"], rows)


Report = Iterator[str | Figures]


def figures(*rows: tuple[str, str, str, Any]) -> Figures:
    return Figures(Figure(*row) for row in rows)


def percent(fraction: float | None) -> str:
    return (
        "none" if fraction is None else f"{fraction + 0.0:.2%}".replace("-0.00", "0.00")
    )


def best_times(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least time of each, taken in turns so that noise hits all alike."""
    times = []
    for _ in range(repeats):
        for work in works:
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    return [min(times[index :: len(works)]) for index in range(len(works))]


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call in a new process: for a clean memory peak, and because OR-Tools brings a HiGHS that clashes with ours."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> float:
    """Of this process, on Linux. getrusage would inherit the parent's peak."""
    line = next(
        line
        for line in Path("/proc/self/status").read_text().splitlines()
        if line.startswith("VmHWM")
    )
    return int(line.split()[1]) / 1024


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))
