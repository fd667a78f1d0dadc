"""The reading options that turn a benchmark into the paper's problem, and routes into a solution."""

from collections.abc import Sequence

import numpy as np

from staffopt.core.errors import InputError, unknown
from staffopt.core.parameters import whole_number
from staffopt.instances.routing.generator import draw_skills
from staffopt.instances.routing.instance import Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE
from staffopt.instances.routing.staffing import cheapest_crew
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.solution import Solution


def adapted(
    instance: Routing, first: int | None = None, skills: int | None = None, skill_seed: int | None = None
) -> Routing:
    """Keep the first tasks; with `skills`, drop the capacity and the fleet, and draw one skill a task."""
    content, changes = instance.to_dict(), []
    if skill_seed is not None and skills is None:
        raise InputError("--skill-seed needs --skills")
    if first is not None:
        content["tasks"] = content["tasks"][: whole_number(first, "--first", most=len(instance.tasks))]
        kept = {DEPOT, *(task["name"] for task in content["tasks"])}
        if "travel" in content:
            content["travel"] = [arc for arc in content["travel"] if {arc["from"], arc["to"]} <= kept]
        changes.append(f"first {first}")
    if skills is not None:
        count = whole_number(skills, "--skills", most=MOST_SKILLS_FOR_HIRE)
        rng = np.random.default_rng(whole_number(skill_seed or 0, "--skill-seed"))
        content |= {"capacity": None, "technicians": None}
        for task, drawn in zip(content["tasks"], draw_skills(rng, len(content["tasks"]), count), strict=True):
            task |= {"skills": drawn, "demand": None}
        changes.append(f"{skills} skills" + (f", draw {skill_seed}" if skill_seed else ""))
    return Routing.of(instance.source, **content | {"name": f"{instance.name} ({', '.join(changes)})"})


def from_numbered_routes(instance: Routing, routes: Sequence[tuple[int, list[str]]], source: str) -> Solution:
    """A .sol file counts tasks from 1 and names no technicians: each route gets the cheapest able one."""
    node_of = {str(node): node for node in range(1, len(instance.tasks) + 1)}
    for line, words in routes:
        for word in words:
            if word not in node_of:
                raise InputError(f"{source}, line {line}: {unknown('customer', word, [f'1 to {len(node_of)}'])}")
    visits = [[node_of[word] for word in words] for _, words in routes if words]
    if visits and not len(instance.technicians):
        raise InputError(f"{source}: the instance has no technician to give these routes to")
    return Solution(
        instance,
        route=[number for number, nodes in enumerate(visits, start=1) for _ in nodes],
        technician=np.repeat(cheapest_crew(instance, visits), [len(nodes) for nodes in visits]),
        task=[node - 1 for nodes in visits for node in nodes],
    )
