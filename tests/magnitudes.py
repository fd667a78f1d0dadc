"""Tiny instances whose numbers of each kind lie anywhere in their documented range."""

import numpy as np

import staffopt
from staffopt.catalog import PROBLEMS

# For each kind of number: where it stands, as (table, column), and the powers of ten that it may reach
KINDS = {
    "assignment": [([("costs", "cost")], -9, 12)],
    "rotation": [([("qualifications", "penalty")], -9, 12)],
    "workforce": [
        ([("costs", "cost")], -9, 12),
        ([("workers", "hours"), ("jobs", "hours"), (None, "min_hours")], -3, 6),
    ],
    "ordered": [([("employees", "time")], -6, 15), ([("employees", "weight")], -9, 12)],
    "slots": [
        ([("employees", "time")], -6, 15),
        ([("employees", "weight")], -9, 12),
        ([("employees", "employer_cost")], -9, 12),
    ],
    "routing": [
        ([("travel", "distance")], -9, 12),
        ([(None, "salary_per_skill")], -9, 12),
        ([("tasks", "demand"), (None, "capacity")], -6, 12),
        (
            [
                ("travel", "time"),
                ("tasks", "duration"),
                ("tasks", "open"),
                ("tasks", "close"),
                ("depot", "close"),
            ],
            -6,
            12,
        ),
    ],
}


def stretched(problem, seed):
    rng = np.random.default_rng(seed)
    content = _ordinary(problem, rng)
    for places, lowest, highest in KINDS[problem]:
        cells = [
            (row, key)
            for table, key in places
            for row in _rows(content, table)
            if row.get(key)
        ]
        values = _stretch(
            np.array([row[key] for row, key in cells], dtype=float),
            lowest,
            highest,
            rng,
            len(places),
        )
        for (row, key), value in zip(cells, values.tolist(), strict=True):
            row[key] = value
    return staffopt.read(content)


def _ordinary(problem, rng):
    if problem == "workforce":  # small enough for brute force, with a real choice
        shape = {
            "workers": 4,
            "jobs": 3,
            "max_workers": int(rng.integers(2, 4)),
            "max_jobs": 2,
            "load": 0.75,
        }
        content = staffopt.generate(
            problem, int(rng.integers(2**31)), hourly=rng.random() < 0.3, **shape
        ).to_dict()
        return content | {"min_hours": int(rng.choice([0, 10]))}
    instance = PROBLEMS[problem].generate(
        rng, PROBLEMS[problem].tiny(rng, 4 if problem == "routing" else 5)
    )
    content = instance.to_dict()
    if problem == "routing":
        names, length = ["depot", *instance.tasks], instance.distance.round()
        content["travel"] = [
            {
                "from": names[i],
                "to": names[j],
                "distance": length[i, j],
                "time": length[i, j],
            }
            for i, j in np.argwhere(~np.eye(len(names), dtype=bool))
        ]
    return content


def _rows(content, table):
    found = content if table is None else content[table]
    return found if isinstance(found, list) else [found]


def _stretch(values, lowest, highest, rng, columns):
    """As they are; in another unit; close together but large; or, for a column by itself, of mixed sizes."""
    if not len(values):
        return values
    least, most = (
        int(np.ceil(lowest - np.log10(values.min()))),
        int(np.floor(highest - np.log10(1.01 * values.max()))),
    )
    unit, way = 10.0 ** rng.integers(least, most + 1), rng.integers(4)
    if way == 1:
        return values * unit
    if way == 2 and columns == 1:
        return np.round(
            0.9 * 10.0 ** rng.integers(2, highest + 1)
            + values * 10.0 ** -rng.integers(6),
            6,
        )
    if way == 2:
        return values * 10.0**most
    if way == 3 and columns == 1:
        return values * np.where(rng.random(len(values)) < 0.3, unit, 1)
    return values
