"""The options --first and --skills, which make a benchmark the paper's problem."""

from typing import Any

import numpy as np

from staffopt.core.errors import InputError, listed
from staffopt.core.notes import note
from staffopt.core.parameters import whole_number
from staffopt.instances import mappings
from staffopt.instances.routing.generator import draw_skills
from staffopt.instances.routing.instance import Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE

# The columns of other tables that name tasks
_TASK_REFERENCES = {"travel": ("from", "to"), "required_levels": ("task",)}


def adapted(
    instance: Routing,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
) -> Routing:
    """Return an instance with only the first tasks, or with drawn skills, or both."""
    if skill_seed is not None and skills is None:
        raise InputError("--skill-seed needs --skills")
    if skill_seed is not None and skills in (0, 1):
        note(f"--skill-seed has no effect with --skills {skills}")
    content = instance.as_written()
    changes = []
    if first is not None:
        _keep_first(content, instance, first)
        changes.append(f"first {first}")
    if skills is not None:
        _replace_crew(content, instance, skills, skill_seed or 0)
        changes.append(f"{skills} skills")
        if skill_seed:
            changes.append(f"draw {skill_seed}")
    content["name"] = f"{instance.name} ({', '.join(changes)})"
    schemas = {instance.problem: instance.schema}
    document = mappings.document(content, instance.source, schemas)
    for name, table in document.tables.items():
        table.unmatched = instance.other_columns.get(name, {})
    return type(instance)(document)


def _keep_first(content: dict[str, Any], instance: Routing, first: int) -> None:
    """Drop the later tasks, and the rows of other tables that name them."""
    count = whole_number(first, "--first", most=len(instance.tasks))
    content["tasks"] = content["tasks"][:count]
    dropped = set(instance.tasks[count:])
    for layout in instance.schema.tables:
        if layout.name == "tasks" or layout.name not in content:
            continue
        columns = [field.name for field in layout.columns if field.refers_to == "tasks"]
        columns += _TASK_REFERENCES.get(layout.name, ())
        content[layout.name] = [
            row
            for row in content[layout.name]
            if dropped.isdisjoint(row.get(column) for column in columns)
        ]


def _replace_crew(
    content: dict[str, Any], instance: Routing, skills: int, seed: int
) -> None:
    """Drop the capacity and the fleet, and draw one skill for each task."""
    lost = [
        description
        for name, description in instance.extensions.items()
        if name not in ("penalties", "fewest_routes")
    ]
    if lost:
        raise InputError(
            f"{instance.source}: --skills replaces the crew, "
            f"and would lose its {listed(lost)}"
        )
    count = whole_number(skills, "--skills", most=MOST_SKILLS_FOR_HIRE)
    rng = np.random.default_rng(whole_number(seed, "--skill-seed"))
    content |= dict.fromkeys(("capacity", "technicians", "levels", "required_levels"))
    tasks = content["tasks"]
    for task, drawn in zip(tasks, draw_skills(rng, len(tasks), count), strict=True):
        task |= {"skills": drawn, "demand": None}
