"""Instances for the tests: random tiny ones of every problem, and readable small ones."""

import csv
from itertools import combinations, permutations, product
from pathlib import Path

from hypothesis import strategies as st

import staffopt

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def rows(columns, *values):
    return [
        {
            key: cell
            for key, cell in zip(columns.split(), row, strict=False)
            if cell is not None
        }
        for row in values
    ]


def reference_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def broken_rules(instance, solution):
    return {
        violation.rule for violation in staffopt.check(instance, solution).violations
    }


def some_of(draw, pairs):
    """Most of the pairs: sparse instances are nearly always trivial."""
    return [pair for pair in pairs if draw(st.integers(0, 3))]


def names(draw, prefix, most):
    return [
        f"{prefix}{index}"
        for index in range(
            draw(st.sampled_from([*range(most, -1, -1), most, most - 1]))
        )
    ]


@st.composite
def assignments(draw):
    workers, posts = names(draw, "W", 5), names(draw, "P", 5)
    cost = st.sampled_from(
        draw(
            st.sampled_from([[1, 2], [-3, 0, 0.1, 0.2, 0.3, 7], [1 / 3, 2 / 7, 5, 1e6]])
        )
    )
    pairs = some_of(draw, [(w, p) for w in workers for p in posts])
    return {
        "problem": "assignment",
        "sense": draw(st.sampled_from(["min", "max"])),
        "count": draw(st.none() | st.integers(0, 4)),
        "costs": rows("worker post cost", *((w, p, draw(cost)) for w, p in pairs)),
    }


@st.composite
def workforces(draw):
    workers, jobs = names(draw, "W", 3), names(draw, "J", 3)
    pairs = some_of(draw, [(w, j) for w in workers for j in jobs])
    return {
        "problem": "workforce",
        "min_hours": draw(st.sampled_from([2, 0, 3.5])),
        "max_jobs": draw(st.sampled_from([2, 3, 1, 2, 0])),
        "max_workers": draw(st.sampled_from([2, 3, 1, 2, 0])),
        "cost_per": draw(st.sampled_from(["assignment", "hour"])),
        "workers": rows(
            "name hours",
            *((w, draw(st.sampled_from([8, 10.1, 5, 12, 0]))) for w in workers),
        ),
        "jobs": rows(
            "name hours", *((j, draw(st.sampled_from([4, 1, 6.3, 9, 0]))) for j in jobs)
        ),
        "costs": rows(
            "worker job cost",
            *((w, j, draw(st.sampled_from([1, 2, 0, 4.5]))) for w, j in pairs),
        ),
    }


@st.composite
def routings(draw, most=4):
    """With limited crews, tasks at one spot, and travel tables that break the triangle inequality."""
    tasks, late = names(draw, "T", most), draw(st.sampled_from([0, 0, 1.7e9]))
    skills = st.sampled_from([[], ["A"], ["B"], ["A", "B"]])
    content = {
        "problem": "routing",
        "rounding": draw(st.sampled_from(["exact", "trunc1", "round"])),
        "salary_per_skill": draw(st.sampled_from([3, 0, 20])),
        "capacity": draw(st.sampled_from([None, None, 4])),
        "depot": {
            "x": 1,
            "y": 1,
            "open": late,
            "close": late + draw(st.sampled_from([40, 25, 1e9])),
        },
        "tasks": [
            {
                "name": name,
                "x": draw(st.sampled_from([0, 5, 6])),
                "y": draw(st.sampled_from([0, 4])),
            }
            | {
                "open": (start := late + draw(st.sampled_from([0, 6, 12]))),
                "duration": draw(st.sampled_from([0, 2])),
            }
            | {
                "close": start + draw(st.sampled_from([30, 7, 3])),
                "skills": draw(skills),
            }
            | {"demand": draw(st.integers(0, 3))}
            for name in tasks
        ],
    }
    if draw(st.booleans()):
        head_count = st.sampled_from([1, 2, None, 0])
        crew = [
            ("both", ["A", "B"], 9, draw(head_count)),
            ("some", draw(skills), draw(st.integers(0, 12)), draw(head_count)),
        ]
        content["technicians"] = rows("name skills salary count", *crew)
    if draw(st.booleans()):
        length = st.sampled_from([1, 2.5, 0, 14])
        arcs = [
            (a, b, draw(length), draw(length))
            for a, b in permutations(["depot", *tasks], 2)
        ]
        content["travel"] = rows("from to distance time", *arcs)
    return content


@st.composite
def teams(draw):
    groups = [
        [f"{group}{index}" for index in range(draw(st.integers(1, 3)))]
        for group in "BGP"
    ][: draw(st.sampled_from([3, 3, 3, 3, 0]))]
    people = rows(
        "name group", *((name, name[0]) for group in groups for name in group)
    )
    if groups and draw(st.booleans()):
        triples = [
            draw(st.permutations(team))
            for team in product(*groups)
            if draw(st.booleans())
        ]
        return {
            "problem": "teams",
            "people": people,
            "triples": rows("a b c", *triples),
        }
    pairs = some_of(
        draw,
        [
            pair
            for first, second in combinations(groups, 2)
            for pair in product(second, first)
        ],
    )
    return {"problem": "teams", "people": people, "pairs": rows("a b", *pairs)}


@st.composite
def rotations(draw):
    workers, posts = names(draw, "W", 5), names(draw, "T", 4)
    column, value = (
        draw(st.sampled_from(["penalty", "coefficient"])),
        st.sampled_from([0, 0.1, 0.2, 0.3, 1000]),
    )
    pairs = [pair for pair in product(workers, posts) if draw(st.booleans())]
    return {
        "problem": "rotation",
        "posts": rows(
            "name count",
            *((post, draw(st.sampled_from([1, 2, 1, 0]))) for post in posts),
        ),
        "qualifications": rows(
            f"worker post {column}", *((w, p, draw(value)) for w, p in pairs)
        ),
    }


@st.composite
def schedules(draw, problem):
    """Rich in ties, with zero weights, and with timestamps beside small fractions."""
    pools = [
        [0, 1, 2, 3, 7],
        [-2.5, 0.1, 0.2, 0.3, 4],
        [1.7e9, 1.7e9 + 1, 1.7e9 + 3],
        [0, 0.25, 1.7e9 + 0.001, 1.7e9 + 0.003],
    ]
    time, weight = (
        st.sampled_from(draw(st.sampled_from(pools))),
        st.sampled_from([1, 3, 0, 2, 0.1]),
    )
    employees = rows(
        "name time weight",
        *((name, draw(time), draw(weight)) for name in names(draw, "E", 7)),
    )
    if problem == "ordered":
        return {"problem": problem, "employees": employees}
    employees = [
        row | {"employer_cost": draw(st.sampled_from([0, 1, 5]))} for row in employees
    ]
    return {
        "problem": problem,
        "activities": draw(st.sampled_from([2, 1, 3, 4, 0])),
        "employees": employees,
    }


TINY = {
    "teams": teams(),
    "assignment": assignments(),
    "rotation": rotations(),
    "workforce": workforces(),
    "ordered": schedules("ordered"),
    "slots": schedules("slots"),
    "routing": routings(),
}

DESKS = {
    "problem": "assignment",
    "costs": rows(
        "worker post cost",
        ("Ann", "desk", 1),
        ("Ann", "gate", 4),
        ("Bo", "desk", 2),
        ("Bo", "yard", 9),
    ),
}
OFFICE = {
    "problem": "workforce",
    "min_hours": 10,
    "max_jobs": 2,
    "max_workers": 2,
    "workers": rows("name hours", ("Ann", 60), ("Bo", 80), ("Cy", 40)),
    "jobs": rows("name hours", ("A", 30), ("B", 20), ("C", 10)),
    "costs": rows(
        "worker job cost",
        *((w, j, 5) for w in ("Ann", "Bo") for j in "ABC"),
        ("Cy", "A", 1),
        ("Cy", "B", 1),
    ),
}
CALLS = {
    "problem": "routing",
    "capacity": 8,
    "depot": {"x": 0, "y": 0, "open": 100, "close": 160},
    "tasks": rows(
        "name x y open close duration skills demand",
        ("boiler", 3, 4, 100, 110, 5, ["gas"], 4),
        ("fuse", 6, 8, 100, 160, 5, ["power"], 4),
        ("tap", 0, 1, 145, 150, 5, None, 1),
    ),
    "technicians": rows(
        "name skills salary count",
        ("senior", ["gas", "power"], 50, 2),
        ("junior", ["power"], 20, 1),
    ),
}
