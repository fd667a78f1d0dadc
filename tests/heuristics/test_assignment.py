"""The Hungarian method, held against Klimek's example and published optima."""

import pytest

import staffopt
from tests.support import reference_rows


def test_klimeks_table_5_costs_54_with_the_published_posts():
    result = staffopt.solve("example:assignment", "hungarian")
    assert (result.status, result.objective) == ("optimal", 54)
    assert [row["post"] for row in result.solution] == [
        "P1",
        "P2",
        "P4",
        "P5",
        "P3",
        "P7",
        "P6",
    ]


def test_the_steps_are_those_of_klimeks_section_5():
    steps = staffopt.solve("example:assignment", "hungarian", steps=True).details[
        "steps"
    ]
    second_rows = [step["matrix"][1] for step in steps if not step["covered_rows"]]
    assert second_rows == [
        [11, 12, 0, 21, 20, 37, 30],
        [10, 7, 0, 21, 20, 37, 30],
        [5, 2, 0, 16, 15, 32, 25],
        [
            3,
            0,
            0,
            14,
            13,
            32,
            23,
        ],  # the paper prints 30, though a line covers that column
    ]


@pytest.mark.parametrize("method", ["exact", "hungarian"])
def test_the_or_library_optima(shared, method):
    for row in reference_rows(shared / "data/assignment/optima.csv"):
        result = staffopt.solve(
            shared / f"data/assignment/{row['instance']}.txt", method
        )
        assert (result.status, result.objective) == ("optimal", int(row["optimum"]))
