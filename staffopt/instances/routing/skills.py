"""Who has which skills, at which levels, and whom a task asks for by name."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.core.notes import note
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.table import Table

MOST_SKILLS = 62  # a set of skills is the bits of one integer
MOST_SKILLS_FOR_HIRE = 12  # every subset is a type of technician


class Qualifications:
    """`needed[node, skill]` and `held[type, skill]` are levels, where 0 is none. Only needed skills count."""

    def __init__(
        self,
        source: str,
        tasks: Table,
        crew: Table | None,
        levels: Table,
        required: Table,
    ) -> None:
        wanted = _levels_by_row(tasks, required, "task")
        self.skills = tuple(
            sorted({skill for row in wanted for skill, level in row.items() if level})
        )
        most = MOST_SKILLS_FOR_HIRE if crew is None else MOST_SKILLS
        if len(self.skills) > most:
            advice = (
                " when every set of them is for hire; add a technicians table"
                if crew is None
                else ""
            )
            raise InputError(
                f"{source}: the tasks need {len(self.skills)} skills; the most is {most}{advice}"
            )
        self.needed = self._as_array([{}, *wanted])
        if crew is None:
            if len(levels) or len(required) or any(tasks["technicians"]):
                raise InputError(
                    f"{source}: levels and named technicians need a technicians table"
                )
            self.technicians, self.held = self._every_set(source)
        else:
            self.technicians, self.held = (
                crew.names(),
                self._as_array(_levels_by_row(crew, levels, "technician")),
            )
        self.named = self._named(tasks)

    @cached_property
    def may_serve(self) -> Flags:
        """[type, node]"""
        allowed = np.ones((len(self.held), len(self.needed)), dtype=bool)
        for held, needed in zip(self.held.T, self.needed.T, strict=True):
            allowed &= held[:, None] >= needed
        for node, kinds in self.named.items():
            allowed[:, node] &= np.isin(np.arange(len(allowed)), kinds)
        return allowed

    def _as_array(self, rows: Sequence[dict[str, float]]) -> Floats:
        levels = [[row.get(skill, 0) for skill in self.skills] for row in rows]
        return np.array(levels, dtype=float).reshape(len(rows), len(self.skills))

    def _every_set(self, source: str) -> tuple[Sequence[str], Floats]:
        """Type k holds the skills of mask k + 1."""
        masks = range(1, 2 ** len(self.skills)) if self.skills else [0]
        sets = [
            [skill for bit, skill in enumerate(self.skills) if mask >> bit & 1]
            for mask in masks
        ]
        names = tuple("+".join(skills) or "any" for skills in sets)
        if len(set(names)) < len(names):
            raise InputError(
                f"{source}: a '+' in a skill's name gives two technician types the same name"
            )
        return names, self._as_array([dict.fromkeys(skills, 1) for skills in sets])

    def _named(self, tasks: Table) -> dict[int, list[int]]:
        position, named = {name: kind for kind, name in enumerate(self.technicians)}, {}
        for row, names in enumerate(tasks["technicians"]):
            if strangers := [name for name in names or () if name not in position]:
                hint = (
                    "; the column holds names, as several people on a job are not supported"
                    if strangers[0].isdigit()
                    else ""
                )
                raise tasks.error(
                    row,
                    "technicians",
                    unknown("technician", strangers[0], position) + hint,
                )
            if names:
                named[row + 1] = [position[name] for name in names]
        return named


def as_masks(levels: Floats) -> Ints:
    """Each row's skills as bits."""
    return (levels > 0) @ (1 << np.arange(levels.shape[1]))


def _levels_by_row(owners: Table, levels: Table, column: str) -> list[dict[str, float]]:
    """A skill that is only listed has level 1."""
    levels.require_unique(column, "skill")
    rows = [dict.fromkeys(skills or (), 1.0) for skills in owners["skills"]]
    given = zip(
        levels.indices(column, owners["name"]) if len(levels) else (),
        levels["skill"],
        levels["level"],
        strict=True,
    )
    for row, (owner, skill, level) in enumerate(given):
        if skill in rows[owner] and not level:
            note(
                f"{levels.origin.at(row)}: level 0 takes back {skill!r}, which is listed under skills"
            )
        rows[owner][skill] = level
    return rows
