"""Every plan that `check` accepts obeys every bound that we print or verify."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import problem_of
from staffopt.core import tolerances
from staffopt.core.errors import UnsuitableError
from tests import near_limits
from tests.support import broken_rules, rows

MISSES = st.builds(
    lambda digit, power: digit * 10.0**power, st.integers(1, 9), st.integers(-13, -6)
)
SIZES = st.sampled_from([20, 0.1, 480, 86_400])


def exact_results(instance):
    """Yield the result of each exact method that can take the instance."""
    for method in problem_of(instance).methods:
        if method.kind != "heuristic":
            with suppress(UnsuitableError):
                yield staffopt.solve(instance, method.name)


def assert_obeys(verdict, claim):
    """Assert that the bounds of a result or a verification admit a valid plan.

    The problem must be minimised, or have two objectives.
    """
    assert claim.status != "infeasible"
    if claim.secondary_bound is not None and claim.bound == verdict.objective:
        assert claim.secondary_bound <= verdict.secondary * (1 + tolerances.OPTIMALITY)
    elif verdict.secondary is None or claim.bound != verdict.objective:
        assert claim.bound <= verdict.objective * (1 + tolerances.OPTIMALITY)


@pytest.mark.parametrize("near", near_limits.LIMITS)
@settings(max_examples=8)
@given(miss=MISSES, size=SIZES)
def test_all_exact_methods_prove_the_optimum_that_the_checker_implies(near, miss, size):
    content, plan = near(miss, size)
    instance = staffopt.read(content)
    verdict = staffopt.check(instance, plan)
    assert verdict.feasible == (miss < tolerances.FEASIBILITY)
    optimum = staffopt.solve(instance, "brute").objective
    assert (optimum == pytest.approx(verdict.objective, rel=1e-3)) == verdict.feasible
    for result in exact_results(instance):
        assert result.status == "optimal", result.method
        assert result.bound == pytest.approx(optimum, rel=1e-8), result.method


@pytest.mark.parametrize("near", near_limits.OTHERS)
@settings(max_examples=8)
@given(miss=MISSES, size=SIZES)
def test_no_bound_cuts_off_a_valid_plan_in_the_other_problems(near, miss, size):
    content, plan = near(miss, size)
    instance = staffopt.read(content)
    verdict = staffopt.check(instance, plan)
    for result in exact_results(instance):
        if verdict.feasible:
            assert_obeys(verdict, result)
        assert_obeys(staffopt.check(instance, result), result)


@pytest.mark.parametrize("near", near_limits.LIMITS)
@pytest.mark.parametrize("miss", [1e-13, 1e-11, 1e-5])
def test_a_verified_bound_holds_for_the_best_valid_plan(near, miss, tmp_path):
    instance = staffopt.read(near(miss)[0])
    best = staffopt.check(instance, staffopt.solve(instance, "brute"))
    for method in problem_of(instance).formulations:
        with suppress(UnsuitableError):
            staffopt.certify(instance, tmp_path / "proof.vipr", method)
            verification = staffopt.verify(instance, tmp_path / "proof.vipr")
            assert verification.verified
            assert_obeys(best, verification)
            assert verification.status == "optimal" or miss < 1e-5


@pytest.mark.parametrize(
    "near", [near_limits.availability, near_limits.min_hours, near_limits.window]
)
@pytest.mark.parametrize("miss", [1e-12, 1e-10])
def test_no_heuristic_takes_what_the_checker_refuses(near, miss):
    instance = staffopt.read(near(miss)[0])
    for method in ("search", "aco" if instance.problem == "workforce" else "hsats"):
        assert staffopt.solve(instance, method, iterations=50).failure is None


def test_at_the_very_edge_an_algorithm_still_gives_a_valid_plan_and_a_valid_bound():
    content, plan = near_limits.capacity(1.005 * tolerances.FEASIBILITY)
    assert broken_rules(content, plan) == {"capacity"}
    result = staffopt.solve(content)
    assert (result.status, result.objective, result.bound) == ("feasible", 204, 103)


@pytest.mark.parametrize(
    "start", [1_790_000_000, 1_790_000_000_000, 1_790_000_000_000_000]
)
@pytest.mark.parametrize("is_depot_early", [True, False])
def test_a_whole_unit_late_is_never_a_rounding_error(start, is_depot_early):
    day = {
        "problem": "routing",
        "depot": {
            "x": 0,
            "y": 0,
            "open": 0 if is_depot_early else start - 50,
            "close": start + 9000,
        },
        "technicians": [{"name": "t", "salary": 500}],
        "tasks": rows(
            "name x y open close duration",
            ("a", 30, 0, start, start, 271),
            ("b", 60, 0, start + 300, start + 300, 9),
        ),
    }
    one_route = rows("route technician task", (1, "t", "a"), (1, "t", "b"))
    assert broken_rules(day, one_route) == {"window"}
    for method in ("exact", "brute", "search"):
        result = staffopt.solve(day, method, iterations=100)
        assert result.objective == 2 * 500 + 60 + 120


def test_hours_that_a_solver_printed_inexactly_are_valid_where_exact_ones_exist():
    content, plan = near_limits.availability(0)
    printed = [row | {"hours": 6.66666667} for row in plan]
    assert staffopt.check(content, printed).feasible
    impossible, _ = near_limits.availability(5e-10)
    (violation,) = staffopt.check(impossible, printed).violations
    assert violation.message == "own works 20.00000001 h, has 20"


def test_inexact_hours_cost_no_less_than_exact_ones():
    """Overworking the free worker by a relative 5e-9 would save 5% of the cost."""
    content = {
        "problem": "workforce",
        "min_hours": 0,
        "max_jobs": 1,
        "max_workers": 2,
        "cost_per": "hour",
        "workers": rows("name hours", ("free", 1e5), ("paid", 1)),
        "jobs": rows("name hours", ("job", 1e5 + 0.01)),
        "costs": rows("worker job cost", ("free", "job", 0), ("paid", "job", 100)),
    }
    plan = rows(
        "worker job hours", ("free", "job", 1e5 + 0.0005), ("paid", "job", 0.0095)
    )
    verdict = staffopt.check(content, plan)
    assert (verdict.feasible, verdict.objective) == (True, pytest.approx(1))


def test_a_second_objective_a_step_above_its_bound_is_not_proved():
    corners = rows(
        "name x y duration", ("a", 10, 0, 1), ("b", 0, 10, 1), ("c", 10, 10, 1)
    )
    square = {
        "problem": "routing",
        "rounding": "round",
        "objective": "routes",
        "depot": {"x": 0, "y": 0, "open": 0, "close": 500},
        "technicians": [{"name": "any", "salary": 9e10}],
        "tasks": [corner | {"open": 0, "close": 500} for corner in corners],
    }
    crossing = rows("route technician task", *((1, "any", task) for task in "abc"))
    for time_limit in (0, 0.001, 60):
        result = staffopt.solve(square, start=crossing, time_limit=time_limit)
        assert result.status != "optimal" or result.secondary == 9e10 + 40
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("name", "plan", "optimum", "rule"),
    [
        ("hours", "hours.cheap.csv", 102, "availability"),
        ("epoch", "epoch.late.csv", 2600, "window"),
        ("thirds", None, 2040, None),
    ],
)
def test_the_shared_claims_have_one_optimum(shared, name, plan, optimum, rule):
    folder = shared / "faults" / "claims"
    gaps = staffopt.gap(folder / f"{name}.json", cross_check=True)
    assert (gaps.reference.status, gaps.reference.objective) == ("optimal", optimum)
    if plan:
        assert broken_rules(folder / f"{name}.json", folder / plan) == {rule}


def test_the_shared_false_proofs_are_refused(shared):
    folder = shared / "faults" / "claims"
    verification = staffopt.verify(folder / "bike.json", folder / "bike.false.vipr")
    assert not verification.verified
    hurried = staffopt.solve(
        folder / "second-level.json",
        start=folder / "second-level.start.csv",
        time_limit=0.001,
    )
    assert hurried.status == "feasible" or hurried.secondary == 100000000400
