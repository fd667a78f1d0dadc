"""Tiny routing instances with any choice of a real crew's features, on travel tables with no triangle inequality."""

from itertools import permutations

import numpy as np

import staffopt
from tests.support import rows

FEATURES = (
    "homes",
    "shifts",
    "max_duration",
    "capacities",
    "penalties",
    "named",
    "levels",
    "fewest_routes",
)


def crew_instance(seed, features, tasks=6):
    rng = np.random.default_rng(seed)

    def some(low, high):
        return int(rng.integers(low, high + 1))

    names, crew, places = (
        [f"t{i}" for i in range(tasks)],
        ["Ann", "Bo", "Cy"],
        ["depot"],
    )
    content = {
        "problem": "routing",
        "depot": {"open": 10, "close": 130},
        "capacity": [None, 8][some(0, 1)],
        "tasks": [
            {
                "name": name,
                "open": (opens := some(0, 80)),
                "close": opens + some(10, 70),
                "duration": some(0, 8),
            }
            | {"demand": some(0, 4), "skills": [[], ["A"], ["B"]][some(0, 2)]}
            for name in names
        ],
        "technicians": [
            {
                "name": name,
                "skills": skills,
                "salary": some(0, 2) * 6,
                "count": some(1, 2),
            }
            for name, skills in zip(crew, (["A", "B"], ["A", "B"], ["A"]), strict=True)
        ],
    }
    if "homes" in features:
        places += ["north", "south"]
        content["places"] = [{"name": name} for name in places[1:]]
    for row in content["technicians"]:
        if "homes" in features:
            row |= {"start": places[some(0, 2)], "end": places[some(0, 2)]}
        if "shifts" in features:
            row |= {"open": some(0, 35), "close": some(80, 150)}
        if "max_duration" in features:
            row["max_duration"] = some(25, 60)
        if "capacities" in features:
            row["capacity"] = some(3, 9)
    for row in content["tasks"]:
        if "penalties" in features and some(0, 2):
            row["penalty"] = some(0, 25)
        if "named" in features and not some(0, 2):
            row["technicians"] = [crew[some(0, 1)], crew[some(0, 2)]]
    if "levels" in features:
        content["levels"] = [("Ann", "A", 3), ("Bo", "A", some(0, 2)), ("Bo", "B", 3)]
        content["required_levels"] = [
            (t["name"], skill, some(1, 3))
            for t in content["tasks"]
            for skill in t["skills"]
        ]
    if "fewest_routes" in features:
        content["objective"] = "routes"
    arcs = [
        (a, b, some(0, 20), some(0, 3) ** 2 * 3)
        for a, b in permutations([*places, *names], 2)
    ]
    return staffopt.read(content | {"travel": rows("from to distance time", *arcs)})
