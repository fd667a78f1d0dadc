"""Pictures of solutions, one module a problem."""

import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from staffopt.core.errors import InputError
from staffopt.report.terminal import score
from staffopt.running.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")


def plot(result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw a result's solution, and save it if a path is given."""
    from staffopt.report.plots import canvas, labels
    from staffopt.report.plots.drawers import DRAWERS

    instance = result.instance
    if result.solution is None:
        raise InputError(
            f"{instance.name}: there is no solution to draw: the status is {result.status}"
        )
    with canvas.drawing() as figure:
        DRAWERS[instance.problem](figure, instance, result.solution)
        conventions = "".join(
            f", {key} {value}" for key, value in instance.conventions.items()
        )
        outcome = f"{result.status}, {score(instance, result.objective, result.secondary)}{conventions}"
        title = f"{labels.short(instance.name, 70)}: {outcome} (method {labels.short(result.method, 40)})"
        figure.suptitle(textwrap.fill(title, int(11 * figure.get_figwidth())))
    if path is not None:
        canvas.save(figure, Path(path))
    return figure
