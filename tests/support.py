"""Instances for the tests: random tiny ones of every problem, and readable small ones."""

import csv
from pathlib import Path

from hypothesis import strategies as st

import staffopt

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def rows(columns, *values):
    return [{key: cell for key, cell in zip(columns.split(), row, strict=False) if cell is not None} for row in values]


def reference_rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def broken_rules(instance, solution):
    return {violation.rule for violation in staffopt.check(instance, solution).violations}


def some_of(draw, pairs):
    """Most of the pairs: sparse instances are nearly always trivial."""
    return [pair for pair in pairs if draw(st.integers(0, 3))]


def names(draw, prefix, most):
    return [f"{prefix}{index}" for index in range(draw(st.sampled_from([*range(most, -1, -1), most, most - 1])))]


@st.composite
def assignments(draw):
    workers, posts = names(draw, "W", 5), names(draw, "P", 5)
    cost = st.sampled_from(draw(st.sampled_from([[1, 2], [-3, 0, 0.1, 0.2, 0.3, 7], [1 / 3, 2 / 7, 5, 1e6]])))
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
        "workers": rows("name hours", *((w, draw(st.sampled_from([8, 10.1, 5, 12, 0]))) for w in workers)),
        "jobs": rows("name hours", *((j, draw(st.sampled_from([4, 1, 6.3, 9, 0]))) for j in jobs)),
        "costs": rows("worker job cost", *((w, j, draw(st.sampled_from([1, 2, 0, 4.5]))) for w, j in pairs)),
    }


TINY = {"assignment": assignments(), "workforce": workforces()}

DESKS = {
    "problem": "assignment",
    "costs": rows("worker post cost", ("Ann", "desk", 1), ("Ann", "gate", 4), ("Bo", "desk", 2), ("Bo", "yard", 9)),
}
OFFICE = {
    "problem": "workforce",
    "min_hours": 10,
    "max_jobs": 2,
    "max_workers": 2,
    "workers": rows("name hours", ("Ann", 60), ("Bo", 80), ("Cy", 40)),
    "jobs": rows("name hours", ("A", 30), ("B", 20), ("C", 10)),
    "costs": rows(
        "worker job cost", *((w, j, 5) for w in ("Ann", "Bo") for j in "ABC"), ("Cy", "A", 1), ("Cy", "B", 1)
    ),
}
