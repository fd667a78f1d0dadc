"""Routes as plain lists mean what the same routes mean as rows."""

import numpy as np
import pytest

import staffopt
from tests.support import CALLS, rows


def line_of(names, **more):
    """Put tasks at 1, 2, 4, 8... on a line. A route in order costs twice its last."""
    tasks = rows(
        "name x y open close duration",
        *((name, 2**i, 0, 0, 999, 0) for i, name in enumerate(names)),
    )
    return {
        "problem": "routing",
        "depot": {"x": 0, "y": 0, "open": 0, "close": 999},
        "tasks": tasks,
    } | more


@pytest.mark.parametrize(
    ("names", "routes"),
    [
        ("abcdef", [["a", "b", "c"], ["d", "e", "f"]]),
        ("abcdef", [[1, 2, 3], [], (4, 5, 6)]),
        (
            "abcdef",
            [["depot", "a", "b", "c", "depot"], ["depot", "depot"], ["d", "e", "f"]],
        ),
        ("123456", [[0, 1, 2, 3, 0], [0, 4.0, 5.0, 6.0, 0]]),
        ("123456", np.array([[1, 2, 3], [4, 5, 6]])),
        ("654321", [[6, 5, 4], [3, 2, 1]]),
        ("456789", [[1, 2, 3], [4, 5, 6]]),
    ],
)
def test_tasks_go_by_name_or_by_their_place_in_the_arrays(names, routes):
    verdict = staffopt.check(line_of(names), routes)
    assert (verdict.feasible, verdict.objective) == (True, 2 * 4 + 2 * 32)


def test_rows_of_three_numbers_are_still_rows():
    instance = line_of("123456", technicians=rows("name count", ("2", 9), ("5", 9)))
    assert (
        staffopt.check(instance, [(1, 2, task) for task in range(1, 7)]).objective
        == 2 * 32
    )
    assert staffopt.check(instance, [(1, 2, 3), (4, 5, 6)]).objective == 2 * 4 + 2 * 32


def test_each_route_gets_the_cheapest_technician_who_can_do_it():
    verdict = staffopt.check(CALLS, [["boiler", "tap"], ["fuse"]])
    assert [route["technician"] for route in verdict.routes] == ["senior", "junior"]


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[0, 1], [2]], "route 1: 0 is no task: they count from 1"),
        ([["a"], ["x"]], "route 2"),
    ],
)
def test_a_stranger_is_named_with_its_route(routes, message):
    with pytest.raises(staffopt.InputError, match=message):
        staffopt.check(line_of("abc"), routes)
