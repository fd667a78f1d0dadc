"""Tiny instances whose numbers lie anywhere in their documented ranges."""

from typing import NamedTuple

import numpy as np

import staffopt
from staffopt.catalog import PROBLEMS


class Quantity(NamedTuple):
    """Numbers that share a unit, and the powers of ten that they may reach."""

    columns: list  # of (table, column), where the table is None for a setting
    lowest: int
    highest: int


WORKFORCE_HOURS = [("workers", "hours"), ("jobs", "hours"), (None, "min_hours")]
ROUTING_TIMES = [
    ("travel", "time"),
    ("tasks", "duration"),
    ("tasks", "open"),
    ("tasks", "close"),
    ("depot", "close"),
]
COST = Quantity([("costs", "cost")], -9, 12)
TIME = Quantity([("employees", "time")], -6, 15)
WEIGHT = Quantity([("employees", "weight")], -9, 12)

QUANTITIES = {
    "assignment": [COST],
    "rotation": [Quantity([("qualifications", "penalty")], -9, 12)],
    "workforce": [COST, Quantity(WORKFORCE_HOURS, -3, 6)],
    "ordered": [TIME, WEIGHT],
    "slots": [TIME, WEIGHT, Quantity([("employees", "employer_cost")], -9, 12)],
    "routing": [
        Quantity([("travel", "distance")], -9, 12),
        Quantity([(None, "salary_per_skill")], -9, 12),
        Quantity([("tasks", "demand"), (None, "capacity")], -6, 12),
        Quantity(ROUTING_TIMES, -6, 12),
    ],
}


def stretched(problem, seed):
    """Draw a tiny instance, and give each of its quantities a random magnitude."""
    rng = np.random.default_rng(seed)
    content = _ordinary(problem, rng)
    for quantity in QUANTITIES[problem]:
        cells = [
            (row, key)
            for table, key in quantity.columns
            for row in _rows(content, table)
            if row.get(key)
        ]
        if not cells:
            continue
        values = np.array([row[key] for row, key in cells], dtype=float)
        values = _stretch(values, quantity, rng)
        for (row, key), value in zip(cells, values.tolist(), strict=True):
            row[key] = value
    return staffopt.read(content)


def _ordinary(problem, rng):
    """Draw the content of a tiny instance with everyday numbers."""
    if problem == "workforce":
        return _ordinary_workforce(rng)
    size = 4 if problem == "routing" else 5
    shape = PROBLEMS[problem].tiny(rng, size)
    instance = PROBLEMS[problem].generate(rng, shape)
    content = instance.to_dict()
    if problem == "routing":
        content["travel"] = _travel_table(instance)
    return content


def _ordinary_workforce(rng):
    """Draw an instance that is small enough for brute force, but has a real choice."""
    max_workers = int(rng.integers(2, 4))
    instance = staffopt.generate(
        "workforce",
        int(rng.integers(2**31)),
        hourly=rng.random() < 0.3,
        workers=4,
        jobs=3,
        max_workers=max_workers,
        max_jobs=2,
        load=0.75,
    )
    return instance.to_dict() | {"min_hours": int(rng.choice([0, 10]))}


def _travel_table(instance):
    """List the rounded distances, so that they can be scaled apart from the times."""
    names = ["depot", *instance.tasks]
    return [
        {"from": names[i], "to": names[j], "distance": length, "time": length}
        for (i, j), length in np.ndenumerate(instance.distance.round())
        if i != j
    ]


def _rows(content, table):
    found = content if table is None else content[table]
    return found if isinstance(found, list) else [found]


def _stretch(values, quantity, rng):
    """Change the magnitude of positive values in one of four ways, at random.

    A quantity with several columns is only ever scaled, which keeps their relations.
    """
    least_power = int(np.ceil(quantity.lowest - np.log10(values.min())))
    most_power = int(np.floor(quantity.highest - np.log10(1.01 * values.max())))
    unit = 10.0 ** rng.integers(least_power, most_power + 1)
    way = ("unchanged", "another unit", "large", "mixed")[rng.integers(4)]
    is_one_column = len(quantity.columns) == 1

    if way == "another unit":
        return values * unit
    if way == "large" and is_one_column:  # and close together
        offset = 0.9 * 10.0 ** rng.integers(2, quantity.highest + 1)
        spread = 10.0 ** -rng.integers(6)
        return np.round(offset + values * spread, 6)
    if way == "large":
        return values * 10.0**most_power
    if way == "mixed" and is_one_column:
        is_scaled = rng.random(len(values)) < 0.3
        return np.where(is_scaled, values * unit, values)
    return values
