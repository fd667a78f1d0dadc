"""The daily draw of the rotation problem: draw a shift, and add it to the history.

A draw that is taken back moves to the roster's table `withdrawn`, and a later draw of
that shift counts it under `redraws`.
"""

import datetime
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from staffopt.checkers.rotation.reasons import unfilled
from staffopt.core.errors import InputError, listed, notices, quoted, unknown
from staffopt.core.notes import muted
from staffopt.core.parameters import whole_number
from staffopt.formats import editing
from staffopt.formats.editing import Change
from staffopt.formats.files import disk
from staffopt.formats.reading import read
from staffopt.formats.tables import choices
from staffopt.instances import cells
from staffopt.instances.rotation import Rotation
from staffopt.instances.rotation.instance import HISTORY, WITHDRAWN
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method

SEED_LIMIT = 10**15  # A spreadsheet keeps 15 digits.

Row = dict[str, Any]


@dataclass(frozen=True)
class RosterDraw:
    """One shift's roster, drawn at random from the optimal ones.

    Attributes
    ----------
    shift : str
        The name of the shift.
    result : Result
        The draw as `solve` would return it, with its `solution` and `seed`, and with
        the `notes` and `ignored` of the roster's file.
    unfilled : list of dict
        A row for each post that is short of workers, with the name of the `post`, the
        number `missing`, and the `reason`.
    idle : list of str
        The workers who are present and got no post.
    recorded : bool
        Whether the shift was written to the roster's history.
    redraws : int
        How many earlier draws of this shift were taken back.

    Examples
    --------
    >>> import staffopt
    >>> draw = staffopt.rotate("example:roster", shift="Monday", seed=1, dry_run=True)
    >>> draw.shift, draw.recorded, draw.idle
    ('Monday', False, [])
    >>> draw.result.solution[0]
    {'worker': 'Ann', 'post': 'gate'}
    """

    shift: str
    result: Result
    unfilled: list[dict[str, str | int]]
    idle: list[str]
    recorded: bool
    redraws: int

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `rotate --json` prints."""
        return {
            "shift": self.shift,
            "unfilled": self.unfilled,
            "idle": self.idle,
            "recorded": self.recorded,
            "redraws": self.redraws,
            **self.result.to_dict(),
        }


@dataclass(frozen=True)
class WithdrawnDraw:
    """The last shift of a roster's history, after it was taken back.

    Attributes
    ----------
    shift : str
        The name of the shift.
    undone : list of dict
        The shift's rows, each with a `worker` and a `post`.
    recorded : bool
        Whether the roster's file was changed. It is False in a dry run.
    notes : list of str
        Each guess that was made in reading the roster, and each thing ignored.
    ignored : list of str
        Each column, sheet, row or setting of the roster that is not used.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.write(staffopt.read("example:roster"), "week.json")
    >>> draw = staffopt.rotate("week.json", shift="Monday", seed=1)
    >>> withdrawn = staffopt.rotate("week.json", undo=True)
    >>> withdrawn.shift, withdrawn.recorded
    ('Monday', True)
    >>> withdrawn.undone == list(draw.result.solution)
    True
    """

    shift: str
    undone: list[dict[str, str]]
    recorded: bool
    notes: list[str]
    ignored: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `rotate --undo --json` prints."""
        return dict(vars(self))


def rotate(
    path: Path,
    reading: dict[str, Any],
    shift: str | None = None,
    seed: int | None = None,
    present: Sequence[str] = (),
    absent: Sequence[str] = (),
    record: bool = True,
    redraw: bool = False,
) -> RosterDraw:
    """Draw a shift's roster, and add it to the history if `record` is set.

    `reading` holds keyword arguments of `read`. With `redraw`, the new draw replaces
    the last shift of the history.
    """
    seed = _chosen_seed(seed)
    with disk.locked(path):
        roster = _read_roster(path, reading, record)
        if redraw:
            shift = _last_shift(roster, shift, "--redraw")
        else:
            shift = _new_shift(roster, shift, path)

        today = _with_attendance(roster, shift, present, absent)
        result = run_method(today, "uniform", Budget(seed=seed))
        if result.solution is None or "interrupted" in result.details:
            raise KeyboardInterrupt

        redraws = roster.withdrawn_draws(shift)
        if redraw:
            redraws += 1
        rows = [{"shift": shift, **row, "seed": seed} for row in result.solution]
        rows = _with_redraws(rows, redraws)

        changes = []
        if redraw:
            _warn_of_new_workers(roster, shift, rows)
            changes = _withdrawal(roster, shift, rows)
        elif rows:
            changes = [Change(HISTORY, rows)]
        is_recorded = record and bool(changes)
        if is_recorded:
            _edit_roster(path, reading, changes)

    idle = _idle_workers(today, rows)
    unfilled_posts = unfilled(today, result.solution)
    return RosterDraw(shift, result, unfilled_posts, idle, is_recorded, redraws)


def undo(
    path: Path, reading: dict[str, Any], shift: str | None = None, record: bool = True
) -> WithdrawnDraw:
    """Move the last shift of the history to the table `withdrawn`."""
    with disk.locked(path):
        roster = _read_roster(path, reading, record)
        shift = _last_shift(roster, shift, "--undo")
        if record:
            _edit_roster(path, reading, _withdrawal(roster, shift, []))
    posts = roster.history[shift]
    undone = [{"worker": worker, "post": post} for worker, post in posts.items()]
    return WithdrawnDraw(shift, undone, record, list(roster.notes), roster.ignored)


def _chosen_seed(seed: int | None) -> int:
    """Return the user's seed, or else one that nobody can foresee."""
    if seed is None:
        return secrets.randbelow(SEED_LIMIT)
    return whole_number(seed, "--seed", most=SEED_LIMIT - 1)


def _idle_workers(roster: Rotation, rows: list[Row]) -> list[str]:
    placed = {row["worker"] for row in rows}
    return [name for name in roster.workers if name not in placed]


def _read_roster(path: Path, reading: dict[str, Any], record: bool) -> Rotation:
    """Read a rotation instance. If `record` is set, its file must be editable."""
    if record and str(path).startswith("example:"):
        raise InputError(
            f"{path}: an example keeps no history; "
            f"copy it with: staffopt convert {path} -o roster.json"
        )
    roster = read(path, **reading)
    if not isinstance(roster, Rotation):
        raise InputError(
            f"{path}: rotate needs a rotation roster, "
            f"and this instance is {roster.problem}"
        )
    if roster.definition is not None:
        raise InputError(
            f"{path}: rotate draws by the rules of rotation alone, and would ignore "
            f"what {roster.problem} adds; use solve"
        )
    if record:
        editing.require_editable(path)
    return roster


def _shift_name(shift: str | None) -> str:
    """Return a shift's name as the history would hold it. The default is today."""
    try:
        return cells.name(datetime.date.today() if shift is None else shift)
    except cells.CellError as error:
        raise InputError(f"--shift: {error}") from None


def _new_shift(roster: Rotation, shift: str | None, path: Path) -> str:
    """Return the name of the shift to draw, which must not be in the history yet."""
    name = _shift_name(shift)
    if name in roster.history:
        raise InputError(
            f"{path}: shift {quoted(name)} is already in the history; "
            "name another with --shift, or draw it again with --redraw"
        )
    return name


def _last_shift(roster: Rotation, shift: str | None, option: str) -> str:
    """Return the name of the last shift, and refuse a `shift` that names another.

    Only the last shift can be taken back, since each draw depends on all earlier ones.
    """
    if not roster.history:
        raise InputError(
            f"{roster.source}: {option} needs a shift in the history, and there is none"
        )
    last = list(roster.history)[-1]
    if shift is not None and _shift_name(shift) != last:
        raise InputError(
            f"{roster.source}: {option} takes back only the last shift, {quoted(last)}"
        )
    return last


def _with_redraws(rows: list[Row], redraws: int) -> list[Row]:
    """Add the column `redraws` to a shift's rows, unless it would be 0."""
    if not redraws:
        return rows
    return [row | {"redraws": redraws} for row in rows]


def _warn_of_new_workers(roster: Rotation, shift: str, rows: list[Row]) -> None:
    """Warn if a redraw places workers who may have been absent at the earlier draw."""
    earlier_posts = roster.history[shift]
    new_workers = [row["worker"] for row in rows if row["worker"] not in earlier_posts]
    if new_workers:
        notices.warning(
            f"the earlier draw had no post for {listed(new_workers)}; "
            "a redraw does not remember --absent"
        )


def _withdrawal(roster: Rotation, shift: str, replacement: list[Row]) -> list[Change]:
    """Return the edits that withdraw a shift, and put other rows in its place."""
    rows_by_number = roster.rows_of(shift)
    earlier_draws = roster.withdrawn_draws(shift)
    withdrawn = _with_redraws(list(rows_by_number.values()), earlier_draws)
    # The copy comes first, so that a crash between a folder's two files loses nothing.
    return [
        Change(WITHDRAWN, withdrawn),
        Change(HISTORY, replacement, list(rows_by_number)),
    ]


def _edit_roster(path: Path, reading: dict[str, Any], changes: list[Change]) -> None:
    # Editing reads the file again, and its notes have been reported once already.
    with muted(), choices.choosing(reading.get("assume"), reading.get("rename")):
        editing.apply(path, changes, reading.get("encoding"))


def _with_attendance(
    roster: Rotation, shift: str, present: Sequence[str], absent: Sequence[str]
) -> Rotation:
    """Return the roster with today's workers, and without any draw of this shift."""
    if not (present or absent or shift in roster.history):
        return roster
    attending = set(roster.workers)
    if present:
        attending = _worker_names(roster, present)
    attending -= _worker_names(roster, absent)

    content = roster.to_dict()
    workers = [name for name in roster.everyone if name in attending]
    content["workers"] = {"name": workers}
    history = roster.get("history", ())
    content["history"] = [row for row in history if row["shift"] != shift]
    with muted():
        return Rotation.of(roster.source, **content).with_notes(roster.all_notes)


def _worker_names(roster: Rotation, items: Sequence[str]) -> set[str]:
    """Return the workers named in `items`, each a name or several with commas."""
    known = roster.everyone
    names = set()
    for item in items:
        if item.strip() in known:  # A name may itself contain a comma.
            names.add(item.strip())
        else:
            names.update(name.strip() for name in item.split(","))
    unknown_names = names - {*known, ""}
    if unknown_names:
        cause = unknown("worker", min(unknown_names), known)
        raise InputError(f"{roster.source}: {cause}")
    return names
