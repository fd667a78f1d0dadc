"""A random crew for a generated routing instance.

The first row is an agency, which costs more but has no limit and can serve any task.
The functions here change `content`, the dict from which the instance is then built.
"""

from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from staffopt.instances.drawing import labels

# Each of these parameters of the generator asks for a table of technicians.
FEATURES = ("homes", "shifts", "max_duration", "capacities", "levels", "named")

AGENCY = "agency"
HIGHEST_LEVEL = 3  # only the agency has it
LARGEST_DEMAND = 30
SKILL_CHANCE = 0.6  # that a person has a given skill
END_AT_DEPOT_CHANCE = 0.3  # for a person who starts at home
NAMED_CHANCE = 0.4  # that a task asks for technicians by name


def add_crew(
    content: dict[str, Any],
    rng: np.random.Generator,
    count: int,
    features: Container[str],
    side: int,
) -> None:
    """Add `count` technicians with the given features, in a square of side `side`."""
    tasks = content["tasks"]
    horizon = content["depot"]["close"]
    skills = sorted({skill for needed in tasks["skills"] for skill in needed})
    names = [AGENCY, *labels("T", range(count - 1))]
    salary_per_skill = content.pop("salary_per_skill")

    crew = []
    levels = []
    for name in names:
        row = _draw_technician(rng, name, skills, salary_per_skill)
        if name != AGENCY:
            row |= _draw_home_and_shift(rng, features, side, horizon)
        row |= _draw_limits(rng, features, side, horizon)
        if "levels" in features:
            levels += _draw_levels(rng, name, row["skills"])
        crew.append(row)
    content["technicians"] = crew

    if "capacities" in features and content["capacity"] is None:
        tasks["demand"] = rng.integers(1, LARGEST_DEMAND + 1, len(tasks["name"]))
    if "levels" in features:
        content["levels"] = levels
        content["required_levels"] = _draw_required_levels(rng, tasks)
    if "named" in features:
        tasks["technicians"] = [_draw_named(rng, names) for _ in tasks["name"]]


def _draw_technician(
    rng: np.random.Generator, name: str, skills: list[str], salary_per_skill: float
) -> dict[str, Any]:
    """Draw a row's skills, and set its salary and its count."""
    if name == AGENCY:
        salary = salary_per_skill * (len(skills) + 1)
        return {"name": name, "skills": skills, "salary": salary, "count": None}
    held = [skill for skill in skills if rng.random() < SKILL_CHANCE]
    salary = salary_per_skill * max(len(held), 1)
    return {"name": name, "skills": held, "salary": salary, "count": 1}


def _draw_home_and_shift(
    rng: np.random.Generator, features: Container[str], side: int, horizon: int
) -> dict[str, object]:
    """Draw a home anywhere, and a shift that covers the middle third of the day."""
    row: dict[str, object] = {}
    if "homes" in features:
        row["x"] = int(rng.integers(side))
        row["y"] = int(rng.integers(side))
        row["end"] = "depot" if rng.random() < END_AT_DEPOT_CHANCE else None
    if "shifts" in features:
        row["open"] = int(rng.integers(horizon // 3))
        row["close"] = horizon - int(rng.integers(horizon // 3))
    return row


def _draw_limits(
    rng: np.random.Generator, features: Container[str], side: int, horizon: int
) -> dict[str, int]:
    """Draw a longest day and a capacity that allow any one task from the depot."""
    row = {}
    if "max_duration" in features:
        row["max_duration"] = int(rng.uniform(1.6 * side, 0.8 * horizon))
    if "capacities" in features:
        row["capacity"] = int(rng.integers(LARGEST_DEMAND, 3 * LARGEST_DEMAND))
    return row


def _draw_levels(
    rng: np.random.Generator, name: str, skills: Sequence[str]
) -> list[tuple[str, str, int]]:
    """Draw one technician's rows of the table of levels."""
    if name == AGENCY:
        return [(name, skill, HIGHEST_LEVEL) for skill in skills]
    return [(name, skill, int(rng.integers(1, HIGHEST_LEVEL))) for skill in skills]


def _draw_required_levels(
    rng: np.random.Generator, tasks: dict[str, Any]
) -> list[tuple[str, str, int]]:
    """Draw a level for each skill that each task needs."""
    rows = []
    for name, skills in zip(tasks["name"], tasks["skills"], strict=True):
        for skill in skills:
            rows.append((name, skill, int(rng.integers(HIGHEST_LEVEL)) + 1))
    return rows


def _draw_named(rng: np.random.Generator, names: Sequence[str]) -> list[str] | None:
    """Draw whom a task asks for, if anybody. The agency keeps the task feasible."""
    if rng.random() < NAMED_CHANCE:
        return [AGENCY, str(rng.choice(names))]
    return None
