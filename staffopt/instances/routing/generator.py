"""Random routing instances in the manner of Solomon's C, R and RC families."""

from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from staffopt.core.parameters import NonNegative, Parameters
from staffopt.instances.routing import crew_generator
from staffopt.instances.routing.instance import MOST_TASKS, Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE

SIDE, DURATION = 100, 10


class Shape(Parameters, frozen=True):
    tasks: Annotated[int, msgspec.Meta(ge=0, le=MOST_TASKS)] = 25
    layout: Literal["clustered", "random", "mixed"] = "mixed"
    windows: Literal["tight", "wide"] = "tight"
    skills: Annotated[int, msgspec.Meta(ge=0, le=MOST_SKILLS_FOR_HIRE)] = 3
    salary_per_skill: NonNegative = 100.0
    capacity: Annotated[float, msgspec.Meta(ge=30, le=1e9)] | None = (
        None  # demands are 1 to 30
    )
    rounding: str = "exact"
    # A real crew. Each of the first six gives the instance a table of technicians.
    homes: bool = False
    shifts: bool = False
    max_duration: bool = False
    capacities: bool = False
    levels: bool = False
    named: bool = False
    technicians: Annotated[int, msgspec.Meta(ge=1, le=1000)] | None = (
        None  # rows; one for two tasks
    )
    penalties: bool = False
    degrees: bool = False
    fewest_routes: bool = False


def generate(rng: np.random.Generator, parameters: Shape) -> Routing:
    """Every task can be served on a route of its own, so the instance is feasible."""
    n = parameters.tasks
    centres = rng.uniform(10, SIDE - 10, (max(2, n // 10), 2))
    clustered = (
        rng.random(n) < {"clustered": 1, "random": 0, "mixed": 0.5}[parameters.layout]
    )
    near_centre = centres[rng.integers(len(centres), size=n)] + rng.normal(0, 4, (n, 2))
    x, y = (
        np.clip(
            np.where(clustered[:, None], near_centre, rng.uniform(0, SIDE, (n, 2))),
            0,
            SIDE,
        )
        .round()
        .T
    )

    horizon, widths = (
        (300, (15, 45)) if parameters.windows == "tight" else (1000, (120, 480))
    )
    reach = np.ceil(np.hypot(x - SIDE / 2, y - SIDE / 2))
    middle, width = (
        rng.uniform(reach, horizon - DURATION - reach),
        rng.uniform(*widths, n),
    )
    tasks: dict[str, Any] = {
        "name": [str(task + 1) for task in range(n)],
        "x": x,
        "y": y,
        "open": np.maximum(middle - width / 2, 0).round(),
        "close": np.minimum(middle + width / 2, horizon - DURATION - reach).round(),
        "duration": np.full(n, DURATION),
        "skills": draw_skills(rng, n, parameters.skills),
        "demand": [None] * n if parameters.capacity is None else rng.integers(1, 31, n),
    }
    content: dict[str, Any] = {
        "depot": {"x": SIDE / 2, "y": SIDE / 2, "open": 0, "close": horizon},
        "rounding": parameters.rounding,
        "salary_per_skill": parameters.salary_per_skill,
        "capacity": parameters.capacity,
        "tasks": tasks,
    }
    if parameters.penalties:
        tasks["penalty"] = [
            int(rng.integers(10, 200)) if rng.random() < 0.6 else None for _ in range(n)
        ]
    if parameters.fewest_routes:
        content["objective"] = "routes"
    if parameters.technicians or any(
        getattr(parameters, name) for name in crew_generator.FEATURES
    ):
        features = {
            name for name in crew_generator.FEATURES if getattr(parameters, name)
        }
        crew_generator.add_crew(
            content, rng, parameters.technicians or max(2, (n + 1) // 2), features, SIDE
        )
    elif not parameters.skills:
        del content["salary_per_skill"]
    if parameters.degrees:
        crew_generator.put_on_the_globe(content)
    return Routing.of(**content)


def draw_skills(rng: np.random.Generator, tasks: int, skills: int) -> list[list[str]]:
    """One of the skills A, B, C... for each task, as in the paper."""
    if not skills:
        return [[] for _ in range(tasks)]
    return [[chr(ord("A") + skill)] for skill in rng.integers(skills, size=tasks)]


def tiny(rng: np.random.Generator, size: int) -> Shape:
    return Shape(
        tasks=size,
        windows="tight" if rng.random() < 0.5 else "wide",
        skills=int(rng.integers(4)),
        salary_per_skill=float(rng.choice([10, 100])),
        capacity=45.0 if rng.random() < 0.3 else None,
    )


def like(shape: Shape, instance: Routing) -> Shape:
    """A tiny shape that uses just what the instance does."""
    has_limit = instance.capacity < np.inf
    return msgspec.structs.replace(
        shape,
        skills=min(len(instance.skills), 3),
        salary_per_skill=shape.salary_per_skill if instance.salary.any() else 0.0,
        capacity=45.0 if has_limit else None,
        rounding=instance.rounding,
        technicians=min(shape.tasks, 4)
        if len(instance.technicians) > 1 and not instance.free_hire
        else None,
        degrees=instance.geography.in_degrees,
        **dict.fromkeys(instance.extensions, True),
    )
