"""Who has which skills, at which levels, and whom a task asks for by name."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.core.notes import note
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.table import Table

MOST_SKILLS = 62  # a set of skills is the bits of one integer
MOST_SKILLS_FOR_HIRE = 12  # every subset is a technician type


class Qualifications:
    """The skills that the tasks need and that the technician types hold.

    If `crew` is None, every set of skills is a technician type.

    Attributes
    ----------
    skills
        The sorted names of the skills that some task needs. Others do not count.
    technicians
        The names of the technician types.
    needed, held
        The levels by [node, skill] and by [type, skill], where 0 means none.
    named
        The types that may serve each node whose task asks for technicians by name.
    """

    technicians: Sequence[str]

    def __init__(
        self,
        source: str,
        tasks: Table,
        crew: Table | None,
        levels: Table,
        required_levels: Table,
    ) -> None:
        task_levels = _levels_by_row(tasks, required_levels, "task")
        self.skills = _needed_skills(task_levels)
        _refuse_too_many(source, len(self.skills), is_free_hire=crew is None)
        self.needed = self._as_array([{}, *task_levels])  # the depot needs nothing
        if crew is not None:
            self.technicians = crew.names()
            self.held = self._as_array(_levels_by_row(crew, levels, "technician"))
        elif len(levels) or len(required_levels) or any(tasks["technicians"]):
            raise InputError(
                f"{source}: levels and named technicians need a technicians table"
            )
        else:
            self.technicians, self.held = self._every_skill_set(source)
        self.named = self._named_types(tasks)

    @cached_property
    def may_serve(self) -> Flags:
        """By [type, node], whether the type has the levels and any name asked for."""
        allowed = np.ones((len(self.held), len(self.needed)), dtype=bool)
        for held, needed in zip(self.held.T, self.needed.T, strict=True):
            allowed &= held[:, None] >= needed
        all_types = np.arange(len(allowed))
        for node, named_types in self.named.items():
            allowed[:, node] &= np.isin(all_types, named_types)
        return allowed

    def _as_array(self, rows: Sequence[dict[str, float]]) -> Floats:
        levels = [[row.get(skill, 0) for skill in self.skills] for row in rows]
        return np.array(levels, dtype=float).reshape(len(rows), len(self.skills))

    def _every_skill_set(self, source: str) -> tuple[Sequence[str], Floats]:
        """Return the names and levels of the types for hire: type k has mask k + 1."""
        masks = range(1, 2 ** len(self.skills)) if self.skills else [0]
        skill_sets = [skills_in(mask, self.skills) for mask in masks]
        names = tuple("+".join(skills) or "any" for skills in skill_sets)
        if len(set(names)) < len(names):
            raise InputError(
                f"{source}: a '+' in a skill's name gives two technician types "
                "the same name"
            )
        levels = self._as_array([dict.fromkeys(skills, 1) for skills in skill_sets])
        return names, levels

    def _named_types(self, tasks: Table) -> dict[int, list[int]]:
        type_of = {name: index for index, name in enumerate(self.technicians)}
        named = {}
        for row, names in enumerate(tasks["technicians"]):
            if not names:
                continue
            for name in names:
                if name not in type_of:
                    cause = unknown("technician", name, type_of)
                    if name.isdigit():
                        cause += (
                            "; the column holds names, "
                            "as several people on a job are not supported"
                        )
                    raise tasks.error(row, "technicians", cause)
            named[row + 1] = [type_of[name] for name in names]
        return named


def as_masks(levels: Floats) -> Ints:
    """Return, for each row of levels, a bit mask of the skills above level 0."""
    bit_values = 1 << np.arange(levels.shape[1])
    return (levels > 0) @ bit_values


def skills_in(mask: int, skills: Sequence[str]) -> list[str]:
    """Return the skills whose bits are set in a mask."""
    return [skill for bit, skill in enumerate(skills) if mask >> bit & 1]


def has_needed_skills(type_skills: Ints, needs: Ints) -> Flags:
    """Return, by [type, node], whether the type's mask covers the node's."""
    lacking = needs & ~type_skills[:, None]
    return lacking == 0


def _needed_skills(task_levels: Sequence[dict[str, float]]) -> tuple[str, ...]:
    skills = {skill for row in task_levels for skill, level in row.items() if level}
    return tuple(sorted(skills))


def _refuse_too_many(source: str, skills: int, is_free_hire: bool) -> None:
    most = MOST_SKILLS_FOR_HIRE if is_free_hire else MOST_SKILLS
    if skills > most:
        message = f"{source}: the tasks need {skills} skills; the most is {most}"
        if is_free_hire:
            message += " when every set of them is for hire; add a technicians table"
        raise InputError(message)


def _levels_by_row(owners: Table, levels: Table, column: str) -> list[dict[str, float]]:
    """Return the level of each skill, for each task or technician in `owners`.

    A skill in the owner's own row has level 1, unless the table `levels`, whose
    `column` names the owner, gives another.
    """
    levels.require_unique(column, "skill")
    by_owner = [dict.fromkeys(skills or (), 1.0) for skills in owners["skills"]]
    if not len(levels):
        return by_owner
    for row, owner in enumerate(levels.indices(column, owners["name"])):
        skill = levels["skill"][row]
        level = levels["level"][row]
        if level == 0 and skill in by_owner[owner]:
            note(
                f"{levels.origin.at(row)}: level 0 takes back {skill!r}, "
                "which is listed under skills"
            )
        by_owner[owner][skill] = level
    return by_owner
