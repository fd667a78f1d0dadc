"""`staffopt.export`: a model as a file for another solver."""

from pathlib import Path

from staffopt.api.arguments import FilePath, InstanceSource
from staffopt.formats.files import disk
from staffopt.formats.reading import read
from staffopt.teaching import exporting
from staffopt.teaching.exporting import ExportedModel


def export(
    instance: InstanceSource,
    path: FilePath,
    method: str | None = None,
    *,
    key: FilePath | None = None,
) -> ExportedModel:
    """Write an instance's model as an LP or MPS file.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    path
        The file to write, whose name ends in .lp or .mps.
    method
        The formulation. By default it is the tightest.
    key
        A CSV file to write as well, which gives the names behind the model's indices.

    Returns
    -------
    ExportedModel
        The paths, and the size of the model.

    Raises
    ------
    InputError
        If the formulation cannot take the instance, or a file cannot be written.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.export("example:assignment", "model.lp").columns
    49
    """
    instance = read(instance)
    key_path = None
    if key is not None:
        key_path = Path(key)
        disk.require_distinct(key_path, instance.source)
    return exporting.export(instance, Path(path), method, key_path)
