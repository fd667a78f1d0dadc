"""An impossible instance is explained in the user's words."""

import pytest

import staffopt
from tests.support import CALLS, DESKS, OFFICE, rows

CROWDED = {
    "max_workers": 3,
    "workers": rows("name hours", ("Ann", 60), ("Bo", 50), ("Cy", 99)),
    "jobs": rows("name hours", ("A", 50), ("B", 40), ("C", 40), ("D", 10)),
    "costs": rows(
        "worker job cost",
        *((w, j, 1) for w in ("Ann", "Bo") for j in "ABC"),
        ("Cy", "D", 1),
    ),
}
SPECIALISTS = rows("worker job cost", ("Ann", "A", 1), ("Bo", "B", 1), ("Cy", "C", 1))
AT_ONCE = rows(
    "name x y open close duration", *((name, 3, 4, 110, 110, 5) for name in "abcd")
)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (
            OFFICE | CROWDED,
            "jobs A, B and C need 130 h; "
            "the workers qualified for them have 110 (Ann and Bo)",
        ),
        (OFFICE | {"costs": SPECIALISTS[:2]}, "nobody is qualified for job C"),
        (OFFICE | {"min_hours": 90}, "has the 90 h of min_hours"),
        (
            OFFICE | CROWDED | {"max_workers": 1},
            "the jobs need 140 h; the 1 worker who may be hired can give at most 99",
        ),
        (
            OFFICE | {"max_workers": 1},
            "there are 3 jobs to do; the 1 worker who may be hired can take 2",
        ),
        (
            OFFICE | {"costs": SPECIALISTS},
            "cannot all hold: "
            "availability (Nobody works more hours than they have), demand",
        ),
        (DESKS | {"count": 3}, "3 pairs must be made, but there are only 2 workers"),
        (
            DESKS
            | {
                "count": 3,
                "costs": rows(
                    "worker post cost",
                    *(("Ann", p, 1) for p in "xyz"),
                    ("Bo", "x", 1),
                    ("Cy", "x", 1),
                ),
            },
            "Bo and Cy are allowed only at x",
        ),
        (
            CALLS | {"tasks": AT_ONCE},
            "no two of the tasks a, b, c and d fit on one route, "
            "and only 3 technicians can",
        ),
    ],
)
def test_an_infeasible_instance_gets_its_reason(content, reason):
    result = staffopt.solve(content)
    assert result.status == "infeasible"
    assert reason in result.reason


def test_brute_force_lets_three_jobs_of_100_minutes_fill_five_hours():
    costs = [
        (worker, job, cost) for worker, cost in (("Ann", 1), ("Bo", 5)) for job in "abc"
    ]
    tables = {
        "workers": [("Ann", 5), ("Bo", 99)],
        "jobs": [(job, "1:40") for job in "abc"],
        "costs": costs,
    }
    instance = {
        "problem": "workforce",
        "min_hours": 0,
        "max_jobs": 9,
        "max_workers": 2,
    } | tables
    assert staffopt.solve(instance, "brute").objective == 3
