"""Each rule of each checker rejects a solution that breaks only that rule."""

import ast
from itertools import permutations

import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from tests.support import CALLS, DESKS, OFFICE, ROOT, broken_rules, rows

THREE = rows("name time weight", ("Ann", 9, 1), ("Bo", 8, 1), ("Cy", 12, 1))
ONE_WAY = [
    {
        "from": origin,
        "to": destination,
        "distance": "x" if (origin, destination) == ("boiler", "fuse") else 1,
    }
    for origin, destination in permutations(["depot", "boiler", "fuse", "tap"], 2)
]
# For each problem: an instance, the columns of a solution, and a solution for each rule
BREACHES = {
    "teams": (
        "example:schiff-table-1",
        "a b c",
        {
            "one_from_each": [("B1", "B2", "P3")],
            "compatible": [("B1", "G2", "P3")],
            "one_team": [("B1", "G1", "P3"), ("P3", "B1", "G1")],
        },
    ),
    "rotation": (
        staffopt.read("example:rotation").to_dict()
        | {"workers": rows("name", ["W1"], ["W2"])},
        "worker post",
        {
            "qualified": [("W1", "T4")],
            "in_today": [("W3", "T1")],
            "one_post": [("W1", "T1"), ("W1", "T2")],
            "places": [("W1", "T2"), ("W2", "T2")],
        },
    ),
    "ordered": (
        {"problem": "ordered", "employees": THREE},
        "employee time",
        {
            "scheduled_once": [("Ann", 8), ("Cy", 9)],
            "in_order": [("Bo", 8), ("Ann", 8.001), ("Cy", 9)],
        },
    ),
    "slots": (
        {"problem": "slots", "activities": 2, "employees": THREE},
        "employee time",
        {
            "scheduled_once": [("Ann", 8), ("Bo", 8), ("Cy", 9), ("Cy", 8)],
            "preferred_time": [("Ann", 8), ("Bo", 8), ("Cy", 11)],
            "activity_count": [("Ann", 8), ("Bo", 8), ("Cy", 8)],
        },
    ),
    "routing": (
        CALLS
        | {
            "technicians": [
                *CALLS["technicians"],
                {"name": "trainee", "skills": ["gas"]},
                {"name": "brief", "skills": ["power"], "max_duration": 24},
            ],
            "tasks": [
                *CALLS["tasks"][:2],
                CALLS["tasks"][2] | {"technicians": ["senior", "junior"]},
            ],
            "levels": [("senior", "gas", 2)],
            "required_levels": [("boiler", "gas", 2)],
        },
        "route technician task",
        {
            "level": [
                (1, "trainee", "boiler"),
                (2, "senior", "fuse"),
                (2, "senior", "tap"),
            ],
            "named": [
                (1, "senior", "boiler"),
                (1, "senior", "fuse"),
                (2, "trainee", "tap"),
            ],
            "max_duration": [
                (1, "senior", "boiler"),
                (1, "senior", "tap"),
                (2, "brief", "fuse"),
            ],
            "served_once": [(1, "senior", "boiler"), (1, "senior", "fuse")],
            "one_technician": [
                (1, "senior", "boiler"),
                (1, "junior", "fuse"),
                (2, "senior", "tap"),
            ],
            "skills": [
                (1, "junior", "boiler"),
                (1, "junior", "fuse"),
                (2, "senior", "tap"),
            ],
            "window": [
                (1, "senior", "fuse"),
                (1, "senior", "boiler"),
                (2, "junior", "tap"),
            ],
            "back_in_time": [
                (1, "senior", "boiler"),
                (2, "junior", "tap"),
                (2, "junior", "fuse"),
            ],
            "capacity": [
                (1, "senior", "boiler"),
                (1, "senior", "fuse"),
                (1, "senior", "tap"),
            ],
            "forbidden_road": [
                (1, "senior", "boiler"),
                (1, "senior", "fuse"),
                (2, "senior", "tap"),
            ],
            "head_count": [
                (1, "senior", "boiler"),
                (2, "junior", "fuse"),
                (3, "junior", "tap"),
            ],
        },
    ),
    "assignment": (
        DESKS,
        "worker post",
        {
            "allowed": [("Ann", "yard"), ("Bo", "desk")],
            "one_post": [("Ann", "desk"), ("Ann", "gate")],
            "one_worker": [("Ann", "desk"), ("Bo", "desk")],
            "pair_count": [("Ann", "desk")],
        },
    ),
    "workforce": (
        OFFICE,
        "worker job hours",
        {
            "qualified": [("Ann", "A", 30), ("Ann", "B", 20), ("Cy", "C", 10)],
            "min_hours": [
                ("Ann", "A", 25),
                ("Bo", "A", 5),
                ("Ann", "B", 20),
                ("Bo", "C", 10),
            ],
            "listed_once": [
                ("Ann", "A", 15),
                ("Ann", "A", 15),
                ("Ann", "B", 20),
                ("Bo", "C", 10),
            ],
            "availability": [("Ann", "A", 52), ("Ann", "B", 20), ("Bo", "C", 10)],
            "demand": [("Ann", "A", 29.99), ("Ann", "B", 20), ("Bo", "C", 10)],
            "max_jobs": [("Ann", "A", 30), ("Ann", "B", 20), ("Ann", "C", 10)],
            "max_workers": [("Ann", "A", 30), ("Cy", "B", 20), ("Bo", "C", 10)],
        },
    ),
}


def breach(problem, rule):
    """Return an instance, and a solution that breaks just this rule."""
    instance, columns, by_rule = BREACHES[problem]
    # Only this rule gets a travel table, since that replaces the coordinates.
    if rule == "forbidden_road":
        instance = instance | {"travel": ONE_WAY}
    return instance, rows(columns, *by_rule[rule])


@pytest.mark.parametrize(
    ("problem", "rule"),
    [(problem, rule) for problem in BREACHES for rule in BREACHES[problem][2]],
)
def test_a_rule_rejects_what_breaks_only_it(problem, rule):
    assert broken_rules(*breach(problem, rule)) == {rule}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_rule_has_such_a_case(problem):
    source = ast.parse((ROOT / f"staffopt/checkers/{problem}/checker.py").read_text())
    calls = [node for node in ast.walk(source) if isinstance(node, ast.Call)]
    rules = {
        call.args[0].value
        for call in calls
        if getattr(call.func, "id", "") == "Violation"
    }
    assert rules <= set(BREACHES[problem][2])


def test_every_violation_is_reported():
    violations = staffopt.check(OFFICE, []).violations
    assert [violation.rule for violation in violations] == ["demand"] * 3


def test_a_cost_that_a_row_claims_is_ignored():
    solution = rows("worker post cost", ("Ann", "gate", 0), ("Bo", "desk", 0))
    assert staffopt.check(DESKS, solution).objective == 6
