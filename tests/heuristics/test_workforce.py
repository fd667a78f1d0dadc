"""The ant colony for workforce planning, and the generator of its instances."""

import pytest

import staffopt


def test_the_ants_record_when_they_found_their_best():
    result = staffopt.solve("example:workforce", "aco")
    found = result.details["iterations_to_best"]
    assert 1 <= found <= result.details["iterations"] == 100
    assert (
        staffopt.solve("example:workforce", "aco", iterations=found).objective
        == result.objective
    )
    assert 0 < result.seconds_to_best <= result.seconds


@pytest.mark.parametrize("method", ["aco-quarter", "aco-half", "aco-restart"])
def test_local_search_rescues_infeasible_ants(method):
    instance = staffopt.generate("workforce", seed=1, load=0.85, structured=False)
    plain, hybrid = (
        staffopt.solve(instance, name, iterations=1, ants=2000)
        for name in ("aco", method)
    )
    assert hybrid.details["feasible_ants"] > plain.details["feasible_ants"]


def test_ants_that_find_nothing_prove_nothing(shared):
    result = staffopt.solve(shared / "cases/workforce-3.json", "aco")
    assert (result.status, result.objective) == ("unknown", None)


@pytest.mark.parametrize("structured", [True, False])
def test_the_generator_keeps_to_table_1_and_to_the_load(structured):
    instance = staffopt.generate("workforce", seed=5, structured=structured, load=0.9)
    assert (len(instance.workers), len(instance.jobs), instance.max_workers) == (
        20,
        20,
        10,
    )
    assert 50 <= instance.worker_hours.min() <= instance.worker_hours.max() <= 70
    assert (instance.job_hours % instance.min_hours == 0).all() == structured
    assert instance.job_hours.sum() == pytest.approx(
        0.9 * 10 * instance.worker_hours.mean(), rel=0.02
    )
