"""The public routing instances by name, with their best known costs."""

from pathlib import Path

import staffopt
from staffopt import Result
from staffopt.instances.routing import Routing


def published(data: Path, name: str) -> tuple[Routing, float]:
    """A Solomon, Gehring and Homberger, or site-dependent instance, under the rounding of its .sol file."""
    folder = (
        "site-dependent"
        if name.startswith("PR")
        else "homberger"
        if "_" in name
        else "solomon"
    )
    path = next(
        path for path in (data / folder).glob(f"{name}.*") if path.suffix != ".sol"
    )
    cost = float(path.with_suffix(".sol").read_text().split()[-1])
    if folder == "site-dependent":
        return staffopt.read(path, rounding="round3"), cost / 1000
    return staffopt.read(path, rounding="trunc1"), cost


def highest_bound(result: Result) -> float:
    """At any moment of the run."""
    return max(result.bound, *(point.bound or 0 for point in result.trace))
