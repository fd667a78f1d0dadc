"""Whatever the size of the numbers, an exact method makes no false claim.

It also nearly always proves the optimum.
"""

from contextlib import suppress

import pytest
from hypothesis import settings

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.core.errors import UnsuitableError
from tests.magnitudes import QUANTITIES, stretched


def assert_no_false_claim(result, optimum):
    instance = result.instance
    assert result.status != "infeasible"
    if result.bound is not None:
        overshoot = result.bound - optimum
        if instance.maximise:
            overshoot = -overshoot
        assert overshoot <= instance.tolerance(optimum)
    if result.status == "optimal":
        assert abs(result.objective - optimum) <= instance.tolerance(optimum)


@pytest.mark.parametrize("problem", QUANTITIES)
def test_every_exact_method_answers_to_brute_force(problem):
    names = [
        method.name
        for method in PROBLEMS[problem].methods
        if method.kind != "heuristic"
    ]
    names.remove("brute")
    proved = []
    for seed in range(settings().max_examples):
        instance = stretched(problem, seed)
        truth = staffopt.solve(instance, "brute")
        for name in names:
            with suppress(UnsuitableError):
                result = staffopt.solve(instance, name)
                proved.append(result.status == truth.status)
                if truth.solution is None:
                    assert result.solution is None, (seed, name)
                    continue
                assert_no_false_claim(result, truth.objective)
                if result.status == "optimal" and truth.secondary is not None:
                    expected = pytest.approx(truth.secondary, rel=1e-8, abs=0)
                    assert result.secondary == expected, (seed, name)
    assert sum(proved) >= 0.9 * len(proved) >= 2 * settings().max_examples


@pytest.mark.parametrize("method", ["exact", "milp:paper", "pulp:paper", "milp:tight"])
@pytest.mark.parametrize(
    ("case", "optimum"), [(1, 600.039), (2, 600.00039), (3, 3000000000.049)]
)
def test_many_hours_do_not_hide_close_costs(shared, case, optimum, method):
    result = staffopt.solve(shared / f"faults/numbers/hours-{case}.json", method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=1e-14)
