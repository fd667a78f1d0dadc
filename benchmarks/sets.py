"""The public routing instances by name, with their best known costs."""

from pathlib import Path

import staffopt
from staffopt import Result
from staffopt.instances.routing import Routing

BOUND_TOLERANCE = 1e-6


def published(data: Path, name: str) -> tuple[Routing, float]:
    """Return an instance, under the rounding of its .sol file, and that file's cost.

    The name is from Solomon's set, Gehring and Homberger's, or the site-dependent set.
    """
    if name.startswith("PR"):
        instance, cost = _read(data / "site-dependent", name, "round3")
        return instance, cost / 1000  # these files count in thousandths
    if "_" in name:
        return _read(data / "homberger", name, "trunc1")
    return _read(data / "solomon", name, "trunc1")


def solomon_files(data: Path) -> list[Path]:
    """Return the files of Solomon's 56 instances."""
    return sorted((data / "solomon").glob("*.txt"))


def assert_valid_bounds(name: str, result: Result, known_cost: float) -> None:
    """Stop the benchmark if a bound exceeded a known cost at any moment of a run."""
    highest = max([result.bound, *(point.bound or 0 for point in result.trace)])
    is_valid = highest <= known_cost + BOUND_TOLERANCE
    assert is_valid, f"{name}: the bound is above a known solution"


def _read(folder: Path, name: str, rounding: str) -> tuple[Routing, float]:
    path = next(path for path in folder.glob(f"{name}.*") if path.suffix != ".sol")
    cost = float(path.with_suffix(".sol").read_text().split()[-1])
    return staffopt.read(path, rounding=rounding), cost
