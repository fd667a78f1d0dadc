"""`staffopt.rotate`: the daily draw of a roster."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, Unpack, overload

from staffopt.api.arguments import FilePath
from staffopt.api.read import ReadingOptions
from staffopt.core.errors import InputError
from staffopt.running import rotation_draws
from staffopt.running.rotation_draws import RosterDraw, WithdrawnDraw


@overload
def rotate(
    roster: FilePath,
    *,
    shift: str | None = None,
    seed: int | None = None,
    present: str | Iterable[str] = (),
    absent: str | Iterable[str] = (),
    dry_run: bool = False,
    redraw: bool = False,
    undo: Literal[False] = False,
    **reading: Unpack[ReadingOptions],
) -> RosterDraw: ...
@overload
def rotate(
    roster: FilePath,
    *,
    shift: str | None = None,
    dry_run: bool = False,
    undo: Literal[True],
    **reading: Unpack[ReadingOptions],
) -> WithdrawnDraw: ...
def rotate(
    roster: FilePath,
    *,
    shift: str | None = None,
    seed: int | None = None,
    present: str | Iterable[str] = (),
    absent: str | Iterable[str] = (),
    dry_run: bool = False,
    redraw: bool = False,
    undo: bool = False,
    **reading: Unpack[ReadingOptions],
) -> RosterDraw | WithdrawnDraw:
    """Draw a shift's roster, optimal and fair, and add it to the file's history.

    Parameters
    ----------
    roster
        The file or folder of a rotation instance.
    shift
        The shift's name. By default it is today's date.
    seed
        The seed of the draw. By default the operating system supplies one.
    present
        The names of those who are in. By default they are all in the table of workers.
    absent
        The names of those who are away.
    dry_run
        Whether to leave the file as it is.
    redraw
        Whether to take the last shift back and draw it again.
    undo
        Whether to take the last shift back and draw nothing. A record of it stays.
    **reading
        The keywords of `read`.

    Returns
    -------
    RosterDraw or WithdrawnDraw
        The draw; or with `undo`, the draw that was taken back.

    Raises
    ------
    InputError
        If the file is no roster or cannot be changed, a name is unknown, or the shift
        is in the history already.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.write(staffopt.read("example:roster"), "roster.xlsx")
    >>> draw = staffopt.rotate("roster.xlsx", shift="Monday")
    >>> draw.result.status, draw.recorded
    ('optimal', True)
    """
    path = Path(roster)
    options = dict(reading)
    if not undo:
        return rotation_draws.rotate(
            path,
            options,
            shift,
            seed,
            present=_names(present),
            absent=_names(absent),
            record=not dry_run,
            redraw=redraw,
        )
    if redraw or seed is not None or present or absent:
        raise InputError(
            "undo draws nothing, so it does not go with redraw, seed, present or absent"
        )
    return rotation_draws.undo(path, options, shift, record=not dry_run)


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)
