"""`staffopt.write`: an instance or a solution as a file."""

from staffopt.api.arguments import FilePath
from staffopt.formats import writing
from staffopt.instances.base import Instance
from staffopt.running.result import Result


def write(content: Instance | Result, path: FilePath) -> None:
    """Write an instance, or a result's solution, in the format that the name ends in.

    The file is written in one step or not at all. If it replaces a file that a person
    may have edited, a copy of that file is kept beside it.

    Parameters
    ----------
    content
        The instance, or a result that has a solution.
    path
        A name that ends in .json, .xlsx or .csv. Routes may also go to a .sol file. An
        instance whose name has no ending becomes a folder of CSV files.

    Raises
    ------
    InputError
        If the format cannot hold the content, the result has no solution, or the file
        cannot be written.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.write(staffopt.solve("example:assignment"), "posts.csv")
    >>> staffopt.check("example:assignment", "posts.csv").objective
    54.0
    """
    writing.write(content, path)
