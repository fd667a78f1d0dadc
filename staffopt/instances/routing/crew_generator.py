"""A random crew for a routing instance. Its first row is an agency, dear but without limit, that can serve any task."""

import math
from collections.abc import Container
from typing import Any

import numpy as np

from staffopt.instances.drawing import labels
from staffopt.instances.routing.geography import EARTH_RADIUS

FEATURES = ("homes", "shifts", "max_duration", "capacities", "levels", "named")
MOST_LEVEL = 3


def add_crew(
    content: dict[str, Any],
    rng: np.random.Generator,
    count: int,
    features: Container[str],
    side: int,
) -> None:
    tasks, day = content["tasks"], content["depot"]["close"]
    skills = sorted({skill for needed in tasks["skills"] for skill in needed})
    names, per_skill = (
        ["agency", *labels("T", range(count - 1))],
        content.pop("salary_per_skill"),
    )
    crew, levels = [], []
    for number, name in enumerate(names):
        is_agency = number == 0
        held = [skill for skill in skills if is_agency or rng.random() < 0.6]
        row = {
            "name": name,
            "skills": held,
            "salary": per_skill * max(len(held), 1),
            "count": 1,
        }
        if is_agency:
            row |= {"salary": per_skill * (len(held) + 1), "count": None}
        if "homes" in features and not is_agency:
            row |= {
                "x": int(rng.integers(side)),
                "y": int(rng.integers(side)),
                "end": "depot" if rng.random() < 0.3 else None,
            }
        if "shifts" in features and not is_agency:
            row |= {
                "open": int(rng.integers(day // 3)),
                "close": day - int(rng.integers(day // 3)),
            }
        if "max_duration" in features:
            row["max_duration"] = int(rng.uniform(1.6 * side, 0.8 * day))
        if "capacities" in features:
            row["capacity"] = int(rng.integers(30, 90))
        if "levels" in features:
            levels += [
                (
                    name,
                    skill,
                    MOST_LEVEL if is_agency else int(rng.integers(1, MOST_LEVEL)),
                )
                for skill in held
            ]
        crew.append(row)
    content["technicians"] = crew
    if "capacities" in features and content["capacity"] is None:
        tasks["demand"] = rng.integers(1, 31, len(tasks["name"]))
    if "levels" in features:
        needs = [
            (name, skill)
            for name, needed in zip(tasks["name"], tasks["skills"], strict=True)
            for skill in needed
        ]
        content |= {
            "levels": levels,
            "required_levels": [
                (*need, int(rng.integers(MOST_LEVEL)) + 1) for need in needs
            ],
        }
    if "named" in features:
        tasks["technicians"] = [
            [names[0], str(rng.choice(names))] if rng.random() < 0.4 else None
            for _ in tasks["name"]
        ]


def put_on_the_globe(content: dict[str, Any]) -> None:
    """Just north of the equator, with a unit of the plane as just under a kilometre, driven in a minute."""
    degree = 0.999 * 180 / math.pi / EARTH_RADIUS
    for row in [content["depot"], content["tasks"], *content.get("technicians", [])]:
        row |= {axis: np.round(row[axis] * degree, 6) for axis in "xy" if axis in row}
    content |= {"coordinates": "degrees", "speed": 60}
