"""The picture of a result's solution, for any problem."""

import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from staffopt.core.errors import InputError
from staffopt.report.terminal import conventions_of, score
from staffopt.running.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE_CHARACTERS_PER_INCH = 11


def plot(result: Result, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw a result's solution, and save the picture if a path is given.

    Parameters
    ----------
    result : Result
        What `solve` returned, or the `reference` of `gap`.
    path : str or path, optional
        The file to write. Its name must end in .png, .svg or .pdf.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows without pyplot.

    Raises
    ------
    InputError
        If the result has no solution, or the file cannot be written.

    Examples
    --------
    >>> import staffopt
    >>> figure = staffopt.plot(staffopt.solve("example:assignment"))
    >>> figure.axes[0].get_ylabel()
    'worker'
    """
    from staffopt.report.plots import canvas
    from staffopt.report.plots.drawers import solution_drawer

    instance = result.instance
    draw = solution_drawer(instance)
    if result.solution is None:
        raise InputError(
            f"{instance.name}: there is no solution to draw: "
            f"the status is {result.status}"
        )
    with canvas.drawing() as figure:
        draw(figure, instance, result.solution)
        line_length = int(TITLE_CHARACTERS_PER_INCH * figure.get_figwidth())
        figure.suptitle(textwrap.fill(_title(result), line_length))
    if path is not None:
        canvas.save(figure, Path(path))
    return figure


def _title(result: Result) -> str:
    from staffopt.report.plots import labels

    instance = result.instance
    name = labels.short(instance.name, 70)
    method = labels.short(result.method, 40)
    scored = score(instance, result.objective, result.secondary)
    outcome = f"{result.status}, {scored}{conventions_of(instance)}"
    return f"{name}: {outcome} (method {method})"
