"""The reading options that turn a benchmark into the paper's problem."""

import numpy as np

from staffopt.core.errors import InputError, listed
from staffopt.core.notes import note
from staffopt.core.parameters import whole_number
from staffopt.instances import mappings
from staffopt.instances.routing.generator import draw_skills
from staffopt.instances.routing.instance import Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE


def adapted(
    instance: Routing,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
) -> Routing:
    """Keep the first tasks; with `skills`, drop the capacity and the fleet, and draw one skill a task."""
    content, changes = instance.as_written(), []
    if skill_seed is not None and skills is None:
        raise InputError("--skill-seed needs --skills")
    if skill_seed is not None and skills in (0, 1):
        note(f"--skill-seed has no effect with --skills {skills}")
    if first is not None:
        content["tasks"] = content["tasks"][
            : whole_number(first, "--first", most=len(instance.tasks))
        ]
        gone = set(instance.tasks[first:])
        for table, columns in (
            ("travel", ("from", "to")),
            ("required_levels", ("task",)),
        ):
            if table in content:
                content[table] = [
                    row
                    for row in content[table]
                    if gone.isdisjoint(row[key] for key in columns)
                ]
        changes.append(f"first {first}")
    if skills is not None:
        if crew := [
            words
            for name, words in instance.extensions.items()
            if name not in ("penalties", "fewest_routes")
        ]:
            raise InputError(
                f"{instance.source}: --skills replaces the crew, and would lose its {listed(crew)}"
            )
        count = whole_number(skills, "--skills", most=MOST_SKILLS_FOR_HIRE)
        rng = np.random.default_rng(whole_number(skill_seed or 0, "--skill-seed"))
        content |= {
            "capacity": None,
            "technicians": None,
            "levels": None,
            "required_levels": None,
        }
        for task, drawn in zip(
            content["tasks"],
            draw_skills(rng, len(content["tasks"]), count),
            strict=True,
        ):
            task |= {"skills": drawn, "demand": None}
        changes.append(
            f"{skills} skills" + (f", draw {skill_seed}" if skill_seed else "")
        )
    content["name"] = f"{instance.name} ({', '.join(changes)})"
    document = mappings.document(content, instance.source, {"routing": Routing.schema})
    for name, raw in document.tables.items():
        raw.unmatched = instance.other_columns.get(name, {})
    return Routing(document)
