"""Bring a model's notes up to date after a user's edit, for `explain` and messages."""

from collections.abc import Iterator
from dataclasses import replace

import pyomo.environ as pyo

from staffopt.models.declare import Note

UNDESCRIBED = "added by the variant"


class Snapshot:
    """The components of a model before an edit, and its objectives' expressions."""

    def __init__(self, m: pyo.ConcreteModel) -> None:
        self.components = dict(m.component_map())
        self.expressions = {
            objective.name: objective.expr
            for objective in m.component_objects(pyo.Objective)
        }


def describe(m: pyo.ConcreteModel, before: Snapshot) -> None:
    """Drop the notes on what an edit removed, and add notes on what it added."""
    kept = _kept_notes(m, before, getattr(m, "notes", []))
    m.notes = [*kept, *_added_notes(m, before)]


def _kept_notes(
    m: pyo.ConcreteModel, before: Snapshot, notes: list[Note]
) -> Iterator[Note]:
    for note in notes:
        if note.section not in ("Objective", "Constraints"):
            yield note
            continue
        component = m.component(note.name)
        if component is not before.components[note.name] or not _is_used(m, component):
            continue
        is_objective = note.section == "Objective"
        if is_objective and component.expr is not before.expressions[note.name]:
            sentence = f"{note.sentence} The variant changes this objective."
            note = replace(note, sentence=sentence)
        yield note


def _added_notes(m: pyo.ConcreteModel, before: Snapshot) -> Iterator[Note]:
    for component in m.component_objects((pyo.Var, pyo.Objective, pyo.Constraint)):
        name = component.name
        if component is before.components.get(name) or not _is_used(m, component):
            continue
        sentence = " ".join((component.doc or UNDESCRIBED).split())
        if component.ctype is pyo.Var:
            yield Note("Variables", "", sentence, name)
        elif component.ctype is pyo.Objective:
            yield Note("Objective", "", sentence, name)
        else:
            yield Note("Constraints", "", sentence, name)


def _is_used(m: pyo.ConcreteModel, component: pyo.Component) -> bool:
    """Tell whether a component is active, or is the second objective."""
    return component.active or component.name == getattr(m, "secondary", None)
