"""`staffopt.plot`: a picture of a solution."""

from matplotlib.figure import Figure

from staffopt.api.arguments import FilePath
from staffopt.report import plots
from staffopt.running.result import Result


def plot(result: Result, path: FilePath | None = None) -> Figure:
    """Draw a result's solution.

    Parameters
    ----------
    result
        A result that has a solution.
    path
        Where to save the picture, as .png, .svg or .pdf. By default it is not saved.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows and which may be changed further.

    Raises
    ------
    InputError
        If the result has no solution, or the file cannot be written.

    Examples
    --------
    >>> import staffopt
    >>> figure = staffopt.plot(staffopt.solve("example:assignment"), "posts.png")
    >>> "optimal, cost 54" in figure.get_suptitle()
    True
    """
    return plots.plot(result, path)
