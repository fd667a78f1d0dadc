"""Markdown tables, and the figures that sum up a benchmark."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple


class Figure(NamedTuple):
    """One headline result, with our target for it."""

    name: str
    measured: str
    target: str
    is_met: bool


class Figures:
    """The summary of a benchmark.

    Whoever runs the benchmark also sees our targets. The manual has only the results.
    """

    def __init__(self, *figures: Figure) -> None:
        self.figures = figures

    def for_the_manual(self) -> str:
        """Return the results as a Markdown list."""
        return "\n".join(f"- {each.name}: {each.measured}." for each in self.figures)

    def __str__(self) -> str:
        rows = [
            (name, measured, target, "yes" if is_met else "NO")
            for name, measured, target, is_met in self.figures
        ]
        return table(["Figure", "Measured", "Target", "Met"], rows)


Report = Iterator[str | Figures]


def share_at_most(name: str, share: float, target: float) -> Figure:
    """Return a figure in percent that should not exceed its target."""
    return Figure(name, percent(share), f"{100 * target:g}%", share <= target)


def share_at_least(name: str, share: float, target: float) -> Figure:
    """Return a figure in percent that should reach its target."""
    return Figure(name, percent(share), f"{100 * target:g}%", share >= target)


def count_at_least(name: str, count: int, total: int, target: int) -> Figure:
    """Return a figure such as "16 of 18" that should reach its target."""
    return Figure(name, f"{count} of {total}", str(target), count >= target)


def on_all(name: str, count: int, total: int) -> Figure:
    """Return a figure such as "on 3 of 4", for a claim that should always hold."""
    return Figure(name, f"on {count} of {total}", "all", count == total)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""
    lines = [header, ["---"] * len(header)]
    lines += [[_cell(value) for value in row] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def percent(share: float | None) -> str:
    """Format a share in percent, with two decimals and never as minus zero."""
    if share is None:
        return "none"
    return f"{share:.2%}".replace("-0.00", "0.00")


def _cell(value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value:.2f}".removesuffix(".00")
    return str(value)
