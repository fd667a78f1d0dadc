"""A shift leader's daily draw: read the roster, draw, and add the shift to its history."""

import datetime
import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.checkers.rotation.reasons import unfilled
from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.parameters import whole_number
from staffopt.formats import appending, files
from staffopt.formats.reading import read
from staffopt.instances import cells
from staffopt.instances.rotation import Rotation
from staffopt.instances.rotation.instance import HISTORY
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method

SEED_LIMIT = 10**15  # a spreadsheet keeps 15 digits


class Draw(NamedTuple):
    shift: str
    result: Result
    unfilled: list[dict[str, Any]]
    idle: list[str]
    recorded: bool

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if key != "result"} | self.result.to_dict()


def rotate(
    path: Path,
    reading: dict[str, Any],
    shift: str | None = None,
    seed: int | None = None,
    present: Sequence[str] = (),
    absent: Sequence[str] = (),
    record: bool = True,
) -> Draw:
    if str(path).startswith("example:") and record:
        raise InputError(f"{path}: an example keeps no history; copy it with: staffopt convert {path} -o roster.json")
    try:
        shift = cells.name(datetime.date.today() if shift is None else shift)
    except cells.CellError as error:
        raise InputError(f"--shift: {error}") from None
    seed = secrets.randbelow(SEED_LIMIT) if seed is None else whole_number(seed, "--seed", most=SEED_LIMIT - 1)
    with files.locked(path):
        roster = read(path, **reading)
        if not isinstance(roster, Rotation):
            raise InputError(f"{path}: rotate needs a rotation roster, and this instance is {roster.problem}")
        if shift in roster.history:
            raise InputError(f"{path}: shift {quoted(shift)} is already in the history; name another with --shift")
        today = _with_attendance(roster, present, absent)
        result = run_method(today, "uniform", Budget(seed=seed))
        if result.solution is None or "interrupted" in result.details:
            raise KeyboardInterrupt
        rows = [{"shift": shift, **row, "seed": seed} for row in result.solution]
        if record and rows:
            appending.add_rows(path, HISTORY, rows, reading.get("encoding"))
    placed = {row["worker"] for row in rows}
    idle = [name for name in today.workers if name not in placed]
    return Draw(shift, result, unfilled(today, result.solution), idle, record and bool(rows))


def _with_attendance(roster: Rotation, present: Sequence[str], absent: Sequence[str]) -> Rotation:
    if not present and not absent:
        return roster
    known = roster.everyone

    def named(items: Sequence[str]) -> set[str]:
        names = {name.strip() for item in items for name in ([item] if item.strip() in known else item.split(","))}
        if strangers := names - {*known, ""}:
            raise InputError(f"{roster.source}: {unknown('worker', min(strangers), known)}")
        return names

    today = (named(present) if present else set(roster.workers)) - named(absent)
    return Rotation.of(
        roster.source, **roster.to_dict() | {"workers": {"name": [name for name in known if name in today]}}
    )
