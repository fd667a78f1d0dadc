"""`staffopt.inspect`: how a source is read."""

from typing import Unpack

from staffopt.api.arguments import InstanceSource
from staffopt.api.read import ReadingOptions
from staffopt.report.inspection import Inspection, inspection_of


def inspect(source: InstanceSource, **reading: Unpack[ReadingOptions]) -> Inspection:
    """Tell how each sheet, column and setting is read, and what stands in the way.

    Bad input is described in the result, and raises no error.

    Parameters
    ----------
    source
        Anything that `read` takes.
    **reading
        The keywords of `read`.

    Returns
    -------
    Inspection
        The tables and settings as read, the obstacles, and the keywords of `read` that
        get past them.

    Examples
    --------
    >>> import staffopt
    >>> content = {"employees": [{"name": "Ann", "time": "08:30", "weight": 2}]}
    >>> inspection = staffopt.inspect(content)
    >>> inspection.readable, inspection.options
    (False, {'problem': 'ordered'})
    """
    return inspection_of(source, reading)
