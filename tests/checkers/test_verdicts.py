"""What each checker says and scores, against values worked out by hand.

The tests also pin down the line between a rounding error and a broken rule.
"""

import math

import pytest

import staffopt
from staffopt.instances.solution import Solution
from staffopt.running.result import run_checker
from tests.checkers.test_checkers import BREACHES, THREE, breach
from tests.support import CALLS, DESKS, OFFICE, broken_rules, rows

ORDERED = {"problem": "ordered", "employees": THREE}
SLOTS = {"problem": "slots", "activities": 2, "employees": THREE}
# For each breach, the objective and the message
EXPECTED = {
    "teams": {
        "one_from_each": (1, "B1, B2 and P3 are not one from each group"),
        "compatible": (1, "G2 and P3 are not listed as compatible"),
        "one_team": (2, "B1 has 2 places in teams"),
    },
    "rotation": {
        "qualified": (0, "W1 is not qualified for T4"),
        "in_today": (0, "W3 is not in today"),
        "one_post": (2, "W1 has 2 posts"),
        "places": (2, "T2 has 2 workers, and places for 1"),
    },
    "ordered": {
        "scheduled_once": (None, "Bo has no times, and must have one"),
        "in_order": (3.999, "Ann at 8.001 must not come after Bo at 8"),
    },
    "slots": {
        "scheduled_once": (None, "Cy has 2 times, and must have one"),
        "preferred_time": (None, "an activity is held at 11, which nobody prefers"),
        "activity_count": (5, "the schedule has 1 distinct time, and must have 2"),
    },
    "routing": {
        "served_once": (70, "task tap is not served"),
        "one_technician": (122, "route 1 has several technicians: senior and junior"),
        "skills": (92, "task boiler needs gas, which junior on route 1 lacks"),
        "window": (92, "route 1 reaches task boiler at 120, it closes at 110"),
        "back_in_time": (
            91 + math.sqrt(85),
            "route 2 is back at the depot at 174.2195445, it closes at 160",
        ),
        "capacity": (61 + math.sqrt(85), "route 1 carries 9, the capacity is 8"),
        "head_count": (122, "2 routes go to junior, the most is 1"),
    },
    "assignment": {
        "allowed": (None, "Ann is not allowed at yard"),
        "one_post": (5, "Ann has 2 posts"),
        "one_worker": (3, "desk has 2 workers"),
        "pair_count": (1, "the solution has 1 pair, and must have 2"),
    },
    "workforce": {
        "qualified": (None, "Cy is not qualified for C"),
        "min_hours": (20, "Bo works 5 h on A, the least is 10"),
        "listed_once": (20, "Ann on A is listed 2 times"),
        "availability": (15, "Ann works 72 h, has 60"),
        "demand": (15, "A gets 29.99 h, needs 30"),
        "max_jobs": (15, "Ann has 3 jobs, the most is 2"),
        "max_workers": (11, "3 workers are hired, the most is 2"),
    },
}


def messages(instance, solution):
    return [
        violation.message for violation in staffopt.check(instance, solution).violations
    ]


def schedule(*times):
    return list(zip(["Ann", "Bo", "Cy"], times, strict=True))


@pytest.mark.parametrize(
    ("problem", "rule"),
    [(problem, rule) for problem in BREACHES for rule in EXPECTED[problem]],
)
def test_a_breach_is_scored_and_said_in_the_users_names(problem, rule):
    verdict = staffopt.check(*breach(problem, rule))
    objective, message = EXPECTED[problem][rule]
    assert (verdict.feasible, verdict.objective) == (False, pytest.approx(objective))
    assert verdict.violations[0].message == message


@pytest.mark.parametrize(
    ("ann", "more", "message"),
    [
        (
            {"max_duration": 14},
            {},
            "route 1 lasts 15 however late it leaves; the longest day of Ann is 14",
        ),
        ({"close": 59}, {}, "route 1 ends the shift of Ann at 60, it closes at 59"),
        (
            {"open": "00:56"},
            {},
            "route 1 reaches task leak at 01:01, it closes at 01:00",
        ),
        (
            {"open": 55.01, "close": "05:00"},
            {},
            "route 1 reaches task leak at 01:00, it closes at 01:00 (0.01 late)",
        ),
        ({"capacity": 1.5}, {"capacity": 9}, "route 1 carries 2, the capacity is 1.5"),
        (
            {"skills": "gas"},
            {"required_levels": [("leak", "gas", 2)]},
            "task leak needs gas at level 2; Ann on route 1 has 1",
        ),
    ],
)
def test_a_crews_rule_says_who_broke_it_and_by_how_much(ann, more, message):
    leak = {
        "name": "leak",
        "x": 3,
        "y": 4,
        "open": 50,
        "close": 60,
        "duration": 5,
        "demand": 2,
    }
    day = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0, "open": 0, "close": 300},
        "tasks": [leak],
    }
    verdict = staffopt.check(
        day | {"technicians": [{"name": "Ann"} | ann]} | more, [(1, "Ann", "leak")]
    )
    assert [violation.message for violation in verdict.violations] == [message]


def test_a_verdict_as_json_and_in_a_notebook():
    valid = staffopt.check(DESKS, [("Ann", "gate"), ("Bo", "desk")])
    invalid = staffopt.check(DESKS, [("Ann", "gate")])
    assert valid.to_dict() == {
        "feasible": True,
        "objective": 6,
        "secondary": None,
        "violations": [],
        "notes": [],
        "ignored": [],
        "remarks": [],
    } | dict.fromkeys(["unserved", "timetable", "routes"])
    assert invalid.to_dict()["violations"] == [
        {"rule": "pair_count", "message": EXPECTED["assignment"]["pair_count"][1]}
    ]
    assert ">valid, objective 6<" in valid._repr_html_()
    assert all(words in invalid._repr_html_() for words in (">invalid<", "pair_count"))


def test_listed_triples_allow_only_themselves_in_any_order():
    people = rows(
        "name group",
        *((name, name[0]) for name in ("B1", "G1", "P1", "P2", "G2", "B2")),
    )
    triples = rows("a b c", ("B1", "G1", "P2"), ("B1", "G2", "P1"), ("B2", "G1", "P1"))
    instance = {"problem": "teams", "people": people, "triples": triples}
    assert (
        messages(instance, [("P2", "B1", "G1")])
        == messages(instance, [("B1", "G2", "P1")])
        == []
    )
    assert messages(instance, [("B2", "G2", "B2"), ("B1", "G1", "P1")]) == [
        "B2, B2 and G2 are not one from each group",
        "B1, G1 and P1 are not listed as compatible",
        "B2 has 2 places in teams",
    ]


def test_a_roster_scores_the_posts_filled_and_the_penalties_of_the_allowed_pairs():
    instance = {
        "problem": "rotation",
        "posts": rows("name count", ("desk", 2), ("gate", 1), ("yard", 1)),
        "qualifications": rows(
            "worker post penalty",
            ("Ann", "desk", 0.1),
            ("Bo", "desk", 0.2),
            ("Cy", "yard", 7),
        ),
    }
    valid = staffopt.check(instance, [("Ann", "desk"), ("Bo", "desk")])
    invalid = staffopt.check(instance, [("Ann", "desk"), ("Bo", "gate")])
    assert (valid.feasible, valid.objective, valid.secondary) == (True, 2, 0.3)
    assert (invalid.feasible, invalid.objective, invalid.secondary) == (False, 1, 0.1)


def test_dissatisfaction_is_weighted_and_an_activity_is_paid_for_once():
    employees = rows(
        "name time weight employer_cost",
        ("Ann", 9, 2, 100),
        ("Bo", 8, 3, 10),
        ("Cy", 12, 5, 1000),
    )
    assert (
        staffopt.check(SLOTS | {"employees": employees}, schedule(8, 8, 9)).objective
        == 2 + 15 + 110
    )


@pytest.mark.parametrize(
    ("times", "rules"), [((9, 8, 12), {"activity_count"}), ((9, 9, 12), set())]
)
def test_too_many_activities_are_a_breach(times, rules):
    assert broken_rules(SLOTS, schedule(*times)) == rules


def test_a_time_that_is_no_number_counts_as_none():
    instance = staffopt.read(ORDERED)
    verdict = run_checker(
        instance, Solution(instance, employee=[0, 1, 2], time=[8, 9, math.nan])
    )
    assert (verdict.objective, verdict.violations) == (
        None,
        (("scheduled_once", "Cy has no times, and must have one"),),
    )


def test_each_employee_out_of_order_is_held_against_the_latest_before():
    assert messages(ORDERED, schedule(9, 7, 8)) == [
        "Ann at 9 must not come after Bo at 7",
        "Ann at 9 must not come after Cy at 8",
    ]
    assert messages(ORDERED, schedule(7, 9, 8)) == [
        "Bo at 9 must not come after Cy at 8"
    ]
    assert messages(ORDERED, [("Ann", 9), ("Cy", 8)])[1:] == [
        "Ann at 9 must not come after Cy at 8"
    ]


@pytest.mark.parametrize(("span", "tolerance"), [(4, 4e-9), (1e5, 1e-6)])
def test_a_rounding_error_in_the_order_is_forgiven_but_gains_nothing(span, tolerance):
    instance = ORDERED | {
        "employees": rows(
            "name time weight", ("Ann", 0, 1), ("Bo", -span, 1), ("Cy", 0, 1)
        )
    }
    forgiven = staffopt.check(instance, schedule(0, -tolerance, 0))
    assert (forgiven.feasible, forgiven.objective) == (True, span)
    assert broken_rules(instance, schedule(0, -1.1 * tolerance, 0)) == {"in_order"}


def test_hours_are_paid_by_the_hour_where_the_instance_says_so():
    plan = [("Cy", "A", 30), ("Ann", "B", 20), ("Ann", "C", 10)]
    verdicts = [
        staffopt.check(OFFICE | {"cost_per": unit}, plan)
        for unit in ("assignment", "hour")
    ]
    assert [(verdict.feasible, verdict.objective) for verdict in verdicts] == [
        (True, 11),
        (True, 180),
    ]


@pytest.mark.parametrize(("available", "tolerance"), [(40, 4e-7), (0, 1e-11)])
def test_a_rounding_error_in_hours_is_forgiven(available, tolerance):
    tables = {
        "workers": [("Ann", available)],
        "jobs": [("A", available)],
        "costs": [("Ann", "A", 1)],
    }
    instance = OFFICE | tables | {"min_hours": 0}
    assert broken_rules(instance, [("Ann", "A", available + tolerance)]) == set()
    assert broken_rules(instance, [("Ann", "A", available + 1.1 * tolerance)]) == {
        "availability"
    }


@pytest.mark.parametrize("again", [(2, "senior", "fuse"), (1, "senior", "fuse")])
def test_a_task_served_twice_is_a_breach(again):
    visits = [
        (1, "senior", "boiler"),
        (1, "senior", "fuse"),
        again,
        (3, "junior", "tap"),
    ]
    assert messages(CALLS | {"capacity": 20}, visits) == [
        "task fuse is visited 2 times"
    ]


def test_a_route_may_use_all_of_a_window_the_capacity_and_the_crew():
    visits = [(1, "senior", "boiler"), (1, "senior", "fuse"), (2, "senior", "tap")]
    boiler, fuse, tap = CALLS["tasks"]

    def rules(close=115, capacity=8, back=151):
        tasks = [boiler, fuse | {"close": close}, tap]
        depot = CALLS["depot"] | {"close": back}
        return broken_rules(
            CALLS | {"tasks": tasks, "capacity": capacity, "depot": depot}, visits
        )

    assert rules() == rules(115 - 3e-12, 8 - 1e-12, 151 - 1e-11) == set()
    assert rules(115 - 4e-12, 8 - 2e-12, 151 - 1.3e-11) == {
        "window",
        "capacity",
        "back_in_time",
    }


def test_waiting_for_a_task_to_open_delays_the_rest():
    tasks = rows(
        "name x y open close duration",
        ("late", 3, 4, 130, 140, 0),
        ("early", 6, 8, 100, 134, 0),
    )
    visits = [(1, "junior", "late"), (1, "junior", "early")]
    assert messages(CALLS | {"tasks": tasks}, visits) == [
        "route 1 reaches task early at 135, it closes at 134"
    ]


def test_a_task_at_the_depot_can_be_served_at_the_very_opening():
    task = {
        "name": "here",
        "x": 0,
        "y": 0,
        "open": 0,
        "close": 0,
        "duration": 0,
        "demand": 0,
    }
    instance = CALLS | {
        "depot": {"x": 0, "y": 0, "open": 0, "close": 9},
        "tasks": [task],
        "capacity": 0,
    }
    assert messages(instance, [(1, "junior", "here")]) == []


def test_a_route_follows_the_travel_table_in_its_own_direction():
    travel = rows(
        "from to distance time", ("depot", "far", 1, 30), ("far", "depot", 2, 31)
    )
    instance = CALLS | {
        "tasks": [
            {"name": "far", "x": 0, "y": 0, "open": 100, "close": 130, "duration": 0}
        ],
        "travel": travel,
    }
    assert staffopt.check(instance, [(1, "junior", "far")]).objective == 23
    assert messages(instance, [(1, "junior", "far")]) == [
        "route 1 is back at the depot at 161, it closes at 160"
    ]
