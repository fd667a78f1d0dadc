"""The algorithms for ordered scheduling and for slots, which are all exact."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt

ORDERED = ["exact", "dp", "greedy", "segment-tree"]
SLOTS = ["dp", "deque"]


def instance(times, weights, **settings):
    employees = {
        "time": np.array(times, dtype=float),
        "weight": np.array(weights, dtype=float),
    }
    return staffopt.read(
        {
            "problem": "slots" if settings else "ordered",
            "employees": employees,
            **settings,
        }
    )


@given(
    st.lists(
        st.tuples(st.integers(-5, 25), st.integers(0, 4)), min_size=20, max_size=60
    ),
    st.integers(1, 6),
)
def test_every_algorithm_agrees_with_highs_beyond_the_reach_of_brute_force(
    employees, activities
):
    for methods, settings in ((ORDERED, {}), (SLOTS, {"activities": activities})):
        problem = instance(*zip(*employees, strict=True), **settings)
        truth = staffopt.solve(problem, "pulp:paper")
        for method in methods:
            result = staffopt.solve(problem, method)
            assert (result.status, result.objective) == (
                truth.status,
                truth.objective,
            ), method


@pytest.mark.parametrize("method", ORDERED)
def test_the_case_that_the_papers_step_5_gets_wrong(method):
    assert [
        row["time"] for row in staffopt.solve(instance([2, 3], [3, 3]), method).solution
    ] == [2, 3]


@pytest.mark.parametrize("times", [[0.5, 1], [0, 1e12]])
def test_dp_refuses_fractional_and_huge_times_and_names_another_method(times):
    with pytest.raises(staffopt.InputError, match="Use --method exact"):
        staffopt.solve(instance(times, [1, 1]), "dp")


@pytest.mark.parametrize(
    ("method", "settings"),
    [*((m, {}) for m in ORDERED), *((m, {"activities": 7}) for m in SLOTS)],
)
def test_timestamps_in_microseconds_cost_what_their_offsets_cost(method, settings):
    rng = np.random.default_rng(0)
    times = rng.integers(500, size=400)
    weights = rng.random(400)
    small, large = (
        staffopt.solve(instance(times + shift, weights, **settings), method)
        for shift in (0, 1.7e15)
    )
    assert large.objective == pytest.approx(small.objective, rel=1e-12)


@pytest.mark.parametrize("method", SLOTS)
def test_a_distant_heavy_employee_does_not_blur_the_others(method):
    rng = np.random.default_rng(1)
    times = 1.7e9 + rng.random(300)
    weights = rng.random(300)
    alone = staffopt.solve(instance(times - 1.7e9, weights, activities=9), method)
    joined = staffopt.solve(
        instance([0, *times], [1e9, *weights], activities=10), method
    )
    assert joined.objective == pytest.approx(alone.objective, rel=1e-12)


def test_more_activities_than_distinct_times_is_infeasible_with_the_reason():
    result = staffopt.solve(instance([4, 4, 9], [1, 1, 1], activities=3))
    assert (result.status, "only 2 distinct times" in result.reason) == (
        "infeasible",
        True,
    )


@pytest.mark.parametrize(
    ("problem", "methods"), [("ordered", ORDERED), ("slots", SLOTS)]
)
def test_every_algorithm_gives_the_reference_optima(shared, problem, methods):
    for case in (1, 2, 3):
        path = shared / f"cases/{problem}-{case}.json"
        optimum = staffopt.check(path, path.with_suffix(".solution.json")).objective
        for method in set(methods) - ({"dp"} if path.stem == "ordered-3" else set()):
            assert staffopt.solve(path, method).objective == pytest.approx(optimum), (
                case,
                method,
            )
