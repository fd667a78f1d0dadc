"""A shift leader's daily draw: read the roster, draw, and add the shift to its history.

A draw that is taken back moves to the table `withdrawn`, and a later draw of that shift counts it under `redraws`.
"""

import datetime
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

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

SEED_LIMIT = 10**15  # a spreadsheet keeps 15 digits


class Draw(NamedTuple):
    shift: str
    result: Result
    unfilled: list[dict[str, Any]]
    idle: list[str]
    recorded: bool
    redraws: int  # how many earlier draws of the shift were taken back

    def to_dict(self) -> dict[str, Any]:
        return {
            key: value for key, value in self._asdict().items() if key != "result"
        } | self.result.to_dict()


class Undone(NamedTuple):
    shift: str
    undone: list[dict[str, Any]]
    recorded: bool


def rotate(
    path: Path,
    reading: dict[str, Any],
    shift: str | None = None,
    seed: int | None = None,
    present: Sequence[str] = (),
    absent: Sequence[str] = (),
    record: bool = True,
    redraw: bool = False,
) -> Draw:
    seed = (
        secrets.randbelow(SEED_LIMIT)
        if seed is None
        else whole_number(seed, "--seed", most=SEED_LIMIT - 1)
    )
    with disk.locked(path):
        roster = _roster(path, reading, record)
        shift = _last_shift(roster, shift, "--redraw") if redraw else _shift_name(shift)
        if shift in roster.history and not redraw:
            advice = "name another with --shift, or draw it again with --redraw"
            raise InputError(
                f"{path}: shift {quoted(shift)} is already in the history; {advice}"
            )
        today = _as_of_today(roster, shift, present, absent)
        result = run_method(today, "uniform", Budget(seed=seed))
        if result.solution is None or "interrupted" in result.details:
            raise KeyboardInterrupt
        redraws = roster.withdrawn_draws(shift) + redraw
        facts = {"seed": seed} | ({"redraws": redraws} if redraws else {})
        rows = [{"shift": shift, **row, **facts} for row in result.solution]
        if redraw and (
            new := [
                row["worker"]
                for row in rows
                if row["worker"] not in roster.history[shift]
            ]
        ):
            notices.warning(
                f"the earlier draw had no post for {listed(new)}; a redraw does not remember --absent"
            )
        is_recorded = record and (redraw or bool(rows))
        if is_recorded:
            _edit(
                path,
                reading,
                _withdrawal(roster, shift, rows) if redraw else [Change(HISTORY, rows)],
            )
    placed = {row["worker"] for row in rows}
    idle = [name for name in today.workers if name not in placed]
    return Draw(
        shift, result, unfilled(today, result.solution), idle, is_recorded, redraws
    )


def undo(
    path: Path, reading: dict[str, Any], shift: str | None = None, record: bool = True
) -> Undone:
    with disk.locked(path):
        roster = _roster(path, reading, record)
        shift = _last_shift(roster, shift, "--undo")
        if record:
            _edit(path, reading, _withdrawal(roster, shift, []))
    return Undone(
        shift,
        [{"worker": who, "post": post} for who, post in roster.history[shift].items()],
        record,
    )


def _roster(path: Path, reading: dict[str, Any], record: bool) -> Rotation:
    if str(path).startswith("example:") and record:
        raise InputError(
            f"{path}: an example keeps no history; copy it with: staffopt convert {path} -o roster.json"
        )
    roster = read(path, **reading)
    if not isinstance(roster, Rotation):
        raise InputError(
            f"{path}: rotate needs a rotation roster, and this instance is {roster.problem}"
        )
    if record:
        editing.require_editable(path)
    return roster


def _shift_name(shift: str | None) -> str:
    try:
        return cells.name(datetime.date.today() if shift is None else shift)
    except cells.CellError as error:
        raise InputError(f"--shift: {error}") from None


def _last_shift(roster: Rotation, shift: str | None, option: str) -> str:
    """Only the last can be taken back, since each later draw rests on it."""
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


def _withdrawal(
    roster: Rotation, shift: str, instead: list[dict[str, Any]]
) -> list[Change]:
    """The record comes first, so that a crash between a folder's two files loses nothing."""
    numbered = roster.rows_of(shift)
    earlier = roster.withdrawn_draws(shift)
    withdrawn = [
        row | ({"redraws": earlier} if earlier else {}) for row in numbered.values()
    ]
    return [Change(WITHDRAWN, withdrawn), Change(HISTORY, instead, list(numbered))]


def _edit(path: Path, reading: dict[str, Any], changes: list[Change]) -> None:
    with (
        muted(),
        choices.choosing(reading.get("assume"), reading.get("rename")),
    ):  # reading has said it all
        editing.apply(path, changes, reading.get("encoding"))


def _as_of_today(
    roster: Rotation, shift: str, present: Sequence[str], absent: Sequence[str]
) -> Rotation:
    """With today's attendance, and without an earlier draw of this shift."""
    if not (present or absent or shift in roster.history):
        return roster
    known = roster.everyone

    def named(items: Sequence[str]) -> set[str]:
        names = {
            name.strip()
            for item in items
            for name in ([item] if item.strip() in known else item.split(","))
        }
        if strangers := names - {*known, ""}:
            raise InputError(
                f"{roster.source}: {unknown('worker', min(strangers), known)}"
            )
        return names

    today = (named(present) if present else set(roster.workers)) - named(absent)
    content = roster.to_dict() | {
        "workers": {"name": [name for name in known if name in today]}
    }
    content["history"] = [
        row for row in roster.get("history", ()) if row["shift"] != shift
    ]
    with muted():
        return Rotation.of(roster.source, **content).with_notes(roster.all_notes)
