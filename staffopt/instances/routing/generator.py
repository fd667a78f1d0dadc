"""Random routing instances in the manner of Solomon's C, R and RC families."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from staffopt.core.parameters import NonNegative, Parameters
from staffopt.instances.routing.instance import MOST_TASKS, Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE

SIDE, DURATION = 100, 10


class Shape(Parameters, frozen=True):
    tasks: Annotated[int, msgspec.Meta(ge=0, le=MOST_TASKS)] = 25
    layout: Literal["clustered", "random", "mixed"] = "mixed"
    windows: Literal["tight", "wide"] = "tight"
    skills: Annotated[int, msgspec.Meta(ge=0, le=MOST_SKILLS_FOR_HIRE)] = 3
    salary_per_skill: NonNegative = 100.0
    capacity: Annotated[float, msgspec.Meta(ge=30, le=1e9)] | None = None  # demands are 1 to 30
    rounding: Literal["exact", "trunc1", "round"] = "exact"


def generate(rng: np.random.Generator, parameters: Shape) -> Routing:
    """Every task can be served on a route of its own, so the instance is feasible."""
    n = parameters.tasks
    centres = rng.uniform(10, SIDE - 10, (max(2, n // 10), 2))
    clustered = rng.random(n) < {"clustered": 1, "random": 0, "mixed": 0.5}[parameters.layout]
    near_centre = centres[rng.integers(len(centres), size=n)] + rng.normal(0, 4, (n, 2))
    x, y = np.clip(np.where(clustered[:, None], near_centre, rng.uniform(0, SIDE, (n, 2))), 0, SIDE).round().T

    horizon, widths = (300, (15, 45)) if parameters.windows == "tight" else (1000, (120, 480))
    reach = np.ceil(np.hypot(x - SIDE / 2, y - SIDE / 2))
    middle, width = rng.uniform(reach, horizon - DURATION - reach), rng.uniform(*widths, n)
    tasks = {
        "name": [str(task + 1) for task in range(n)],
        "x": x,
        "y": y,
        "open": np.maximum(middle - width / 2, 0).round(),
        "close": np.minimum(middle + width / 2, horizon - DURATION - reach).round(),
        "duration": np.full(n, DURATION),
        "skills": draw_skills(rng, n, parameters.skills),
        "demand": [None] * n if parameters.capacity is None else rng.integers(1, 31, n),
    }
    return Routing.of(
        depot={"x": SIDE / 2, "y": SIDE / 2, "open": 0, "close": horizon},
        rounding=parameters.rounding,
        salary_per_skill=parameters.salary_per_skill,
        capacity=parameters.capacity,
        tasks=tasks,
    )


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
