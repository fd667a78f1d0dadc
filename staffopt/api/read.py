"""`staffopt.read`: an instance from a file, an example or Python objects."""

from collections.abc import Iterable, Mapping
from typing import TypedDict, cast

from staffopt.api.arguments import (
    InstanceSource,
    ProblemSource,
    SomeInstance,
    TableSource,
)
from staffopt.formats import reading


class ReadingOptions(TypedDict, total=False):
    """The keywords of `read`, for the functions that pass them on."""

    problem: ProblemSource | None
    settings: Mapping[str, object] | None
    encoding: str | None
    decimal: str | None
    rounding: str | None
    first: int | None
    skills: int | None
    skill_seed: int | None
    technicians: TableSource | None
    assume: str | Iterable[str] | None
    rename: Mapping[str, str | None] | None
    strict: bool


def read(
    source: InstanceSource,
    *,
    problem: ProblemSource | None = None,
    settings: Mapping[str, object] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rounding: str | None = None,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
    technicians: TableSource | None = None,
    assume: str | Iterable[str] | None = None,
    rename: Mapping[str, str | None] | None = None,
    strict: bool = False,
) -> SomeInstance:
    """Read and validate an instance.

    Parameters
    ----------
    source
        The path of a file or of a folder of CSV files, ``"example:NAME"``, a dict with
        the shape of the JSON file, a DataFrame, or an instance. The tables of a dict
        may be lists of rows, dicts of columns or DataFrames.
    problem
        The name of one of our problems, for a source that does not state it; or a
        `Problem` of your own, as an object or as ``"file.py:name"``.
    settings
        Settings by name, which take the place of the source's own.
    encoding
        The encoding of text files, such as ``"cp1250"``. By default it is detected.
    decimal
        The decimal mark, ``"."`` or ``","``. By default the numbers show it.
    rounding
        For routing, how distances are rounded, such as ``"trunc1"`` or ``"round"``.
    first
        For routing, the number of tasks to keep.
    skills
        For routing, the number of skills to draw from, one for each task. This also
        drops the capacity and the size of the fleet, as Zuo et al. do.
    skill_seed
        The seed of that draw.
    technicians
        For routing, the crew: a Kovacs crew file, or a table of technicians.
    assume
        The readings to choose where a file has several, as messages offer them.
    rename
        New names for headings, sheets and settings. An empty name leaves one out.
    strict
        Whether each guess and each thing ignored is an error.

    Returns
    -------
    Instance
        An instance of the problem's own class, such as `Routing`.

    Raises
    ------
    InputError
        If the source cannot be read. The message lists all that stands in the way.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:routing", first=4)
    >>> instance.distance.shape
    (5, 5)
    """
    instance = reading.read(
        source,
        problem=problem,
        settings=settings,
        encoding=encoding,
        decimal=decimal,
        rounding=rounding,
        first=first,
        skills=skills,
        skill_seed=skill_seed,
        technicians=technicians,
        assume=assume,
        rename=rename,
        strict=strict,
    )
    return cast(SomeInstance, instance)
