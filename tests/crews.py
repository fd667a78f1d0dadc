"""Tiny routing instances with any choice of a real crew's features.

Their travel tables are random, and so break the triangle inequality.
"""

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
CREW = {"Ann": ["A", "B"], "Bo": ["A", "B"], "Cy": ["A"]}  # with their skills


def crew_instance(seed, features, tasks=6):
    """Draw an instance. `features` is a list, or a string, of names from FEATURES."""
    rng = np.random.default_rng(seed)
    content = {
        "problem": "routing",
        "depot": {"open": 10, "close": 130},
        "capacity": _one_of(rng, [None, 8]),
        "tasks": [_task(rng, f"t{number}") for number in range(tasks)],
        "technicians": [_technician(rng, name) for name in CREW],
    }
    places = ["depot"]
    if "homes" in features:
        places += ["north", "south"]
        content["places"] = rows("name", ["north"], ["south"])
    for technician in content["technicians"]:
        _add_technician_features(rng, technician, features, places)
    for task in content["tasks"]:
        _add_task_features(rng, task, features)
    if "levels" in features:
        _add_levels(rng, content)
    if "fewest_routes" in features:
        content["objective"] = "routes"
    task_names = [task["name"] for task in content["tasks"]]
    content["travel"] = _travel(rng, places + task_names)
    return staffopt.read(content)


def _between(rng, low, high):
    """Draw an integer, with both ends included."""
    return int(rng.integers(low, high + 1))


def _one_of(rng, choices):
    return choices[_between(rng, 0, len(choices) - 1)]


def _task(rng, name):
    opens = _between(rng, 0, 80)
    return {
        "name": name,
        "open": opens,
        "close": opens + _between(rng, 10, 70),
        "duration": _between(rng, 0, 8),
        "demand": _between(rng, 0, 4),
        "skills": _one_of(rng, [[], ["A"], ["B"]]),
    }


def _technician(rng, name):
    return {
        "name": name,
        "skills": CREW[name],
        "salary": _one_of(rng, [0, 6, 12]),
        "count": _between(rng, 1, 2),
    }


def _add_technician_features(rng, technician, features, places):
    if "homes" in features:
        technician["start"] = _one_of(rng, places)
        technician["end"] = _one_of(rng, places)
    if "shifts" in features:
        technician["open"] = _between(rng, 0, 35)
        technician["close"] = _between(rng, 80, 150)
    if "max_duration" in features:
        technician["max_duration"] = _between(rng, 25, 60)
    if "capacities" in features:
        technician["capacity"] = _between(rng, 3, 9)


def _add_task_features(rng, task, features):
    if "penalties" in features and _one_of(rng, [False, True, True]):
        task["penalty"] = _between(rng, 0, 25)
    if "named" in features and _one_of(rng, [True, False, False]):
        task["technicians"] = [_one_of(rng, ["Ann", "Bo"]), _one_of(rng, list(CREW))]


def _add_levels(rng, content):
    uncertain_level = _between(rng, 0, 2)
    content["levels"] = [("Ann", "A", 3), ("Bo", "A", uncertain_level), ("Bo", "B", 3)]
    content["required_levels"] = [
        (task["name"], skill, _between(rng, 1, 3))
        for task in content["tasks"]
        for skill in task["skills"]
    ]


def _travel(rng, sites):
    roads = [
        (origin, destination, _between(rng, 0, 20), _one_of(rng, [0, 3, 12, 27]))
        for origin, destination in permutations(sites, 2)
    ]
    return rows("from to distance time", *roads)
