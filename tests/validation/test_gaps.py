"""The reference and the gaps to it, from made-up answers, so that no solver runs."""

import re
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

import staffopt
from staffopt.core.run import Point
from staffopt.instances.outcome import Outcome
from staffopt.running.result import failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation import gaps
from staffopt.validation.gap_entries import GapEntry, entry_for
from staffopt.validation.references.best_known import best_of
from tests.running.test_result import BEST, INSTANCE, INVALID, POOR, judged
from tests.validation.studies import choice_of, gaps_of, roster_of

BUDGET = Budget(9, iterations=4, seed=3)


@pytest.fixture
def measure(monkeypatch):
    """Run `gaps.measure` with stand-ins for `exact`, the methods and cross-checks."""

    def answering(answer, *expected):
        def stand_in(*arguments, start=None):
            assert arguments == (INSTANCE, *expected)
            return answer

        return stand_in

    def run(exact, results=(), solutions=(), ours=(), outside=(), **options):
        for_the_proof = Budget(9, seed=3)  # a proof is not cut short by --iterations
        monkeypatch.setattr(
            gaps, "run_method", answering(exact, "exact", for_the_proof)
        )
        monkeypatch.setattr(gaps, "run_built_in_checks", answering(ours, for_the_proof))
        monkeypatch.setattr(
            gaps, "run_external_checks", answering(outside, for_the_proof)
        )
        monkeypatch.setattr(
            gaps, "exact_compiled_meanwhile", {"assignment": nullcontext()}.get
        )
        methods = [
            SimpleNamespace(
                run=answering(r, BUDGET),
                name=r.method,
                is_exact=r.method == "exact",
                shown_parameters=lambda _: {},
            )
            for r in results
        ]
        return gaps.measure(INSTANCE, methods, solutions, BUDGET, **options)

    return run


@pytest.mark.parametrize(
    "claim", [Outcome(POOR, complete=True), Outcome(complete=True), Outcome(bound=8)]
)
def test_one_methods_solution_is_held_against_anothers_claim(claim):
    with pytest.raises(staffopt.ContradictionError, match="lucky contradicts exact"):
        best_of(make_result(INSTANCE, "exact", claim), [judged(BEST, name="lucky")])


def test_without_a_proof_the_gap_is_an_interval_from_the_best_solution_to_the_bound():
    poor = judged(POOR, 4)
    reference = best_of(poor, [judged(BEST)])
    assert (reference.status, reference.objective, reference.bound) == (
        "feasible",
        6,
        4,
    )
    entry = entry_for(poor, reference)
    assert (entry.gap, entry.gap_at_most) == pytest.approx((4 / 6, 6 / 4))


def test_without_a_bound_the_gap_has_no_upper_end():
    entry = entry_for(judged(POOR), judged(BEST))
    assert (entry.gap, entry.gap_at_most) == (4 / 6, None)


def test_a_gap_to_an_optimum_of_zero_is_null_and_the_difference_is_given():
    (entry,) = gaps_of({"a": [3]}, best=0).entries
    assert (entry.gap, entry.gap_at_most, entry.difference, entry.is_best) == (
        None,
        None,
        3,
        False,
    )


@pytest.mark.parametrize(
    ("sense", "objective", "bounds", "bound"),
    [("min", 5, (1, 3, 2), 3), ("max", 7, (9, 8, 10), 8)],
)
def test_the_reference_joins_the_best_solution_and_the_tightest_bound(
    sense, objective, bounds, bound
):
    instance, solutions = choice_of([5, 6, 7], sense)
    first = Outcome(solutions[6], bounds[0], details={"nodes": 2})
    exact = make_result(instance, "exact", first, 2.5, 4, [Point(1, 6, None)])
    others = [
        make_result(instance, f"finds {c}", Outcome(solutions[c], b))
        for c, b in zip((5, 7), bounds[1:], strict=True)
    ]
    reference = best_of(exact, others)
    assert (reference.method, reference.objective, reference.bound) == (
        "exact",
        objective,
        bound,
    )
    assert reference.details == {"nodes": 2, "solution_from": f"finds {objective}"}
    assert (reference.seconds, reference.seed, reference.trace[0]) == (
        2.5,
        4,
        (1, 6, None),
    )


def test_another_methods_bound_can_prove_the_solution_of_exact():
    assert best_of(judged(BEST, 4), [judged(POOR, 6)]).status == "optimal"


@pytest.mark.parametrize(("sense", "cost"), [("min", 0.5), ("max", -0.5)])
def test_an_objective_of_zero_is_a_solution_like_any_other(sense, cost):
    instance, solutions = choice_of([0, cost, -cost], sense)
    results = {
        value: make_result(instance, "method", Outcome(solution))
        for value, solution in solutions.items()
    }
    assert [
        best_of(results[cost], [results[other]]).objective for other in (0, -cost)
    ] == [0, -cost]
    assert best_of(results[0], [results[-cost]]).objective == -cost


@pytest.mark.parametrize(
    "proof", [Outcome(BEST, complete=True), Outcome(complete=True)]
)
def test_a_proof_is_the_reference_and_that_of_exact_comes_first(proof):
    exact, other = (make_result(INSTANCE, name, proof) for name in ("exact", "other"))
    assert best_of(exact, [other]) is exact
    assert best_of(judged(), [judged(), other]) is other


@pytest.mark.parametrize("exact", [judged(), judged(None, 4), judged(BEST, 4)])
def test_exact_stands_where_nobody_adds_to_it(exact):
    assert best_of(exact, [judged()]) is exact


def test_the_fullest_roster_with_the_least_penalty_is_best_and_can_meet_both_bounds():
    instance, solutions = roster_of([(2, 0.5), (2, 0), (1, 0)])
    exact = make_result(instance, "exact", Outcome(solutions[2, 0.5], 2, 0))
    reference = best_of(
        exact,
        [
            make_result(instance, "other", Outcome(solutions[score]))
            for score in ((1, 0), (2, 0))
        ],
    )
    assert (reference.status, reference.objective, reference.secondary) == (
        "optimal",
        2,
        0,
    )


def test_a_bound_on_the_penalty_binds_only_rosters_that_meet_the_first_bound():
    instance, solutions = roster_of([(2, 3), (1, 3)])
    exact = make_result(instance, "exact", Outcome(solutions[1, 3], 2, 4))
    assert best_of(exact, []) is exact
    with pytest.raises(
        staffopt.ContradictionError,
        match=r"^lucky contradicts exact: .* 3 beats the bound 4",
    ):
        best_of(exact, [make_result(instance, "lucky", Outcome(solutions[2, 3]))])


def test_a_roster_is_best_only_on_both_levels():
    entries = gaps_of({"a": [(2, 0.3), (2, 0.1 + 0.2), (2, 2.3), (1, 0.3)]}).entries
    assert [entry.secondary_gap for entry in entries] == [0, 0, pytest.approx(2), None]
    assert [entry.is_best for entry in entries] == [True, True, False, False]


def test_best_is_within_the_tolerance():
    entries = gaps_of({"a": [1 / 3, 1 / 3 + 1e-9, 1 / 3 + 1e-8, None]}).entries
    assert [entry.is_best for entry in entries] == [True, True, False, False]


def test_the_document_has_an_entry_for_each_method_and_solution(measure):
    exact = judged(BEST, complete=True, name="exact")
    found = measure(
        exact,
        [judged(POOR, name="poor")],
        [("bad.csv", INVALID)],
        ours=[exact],
        outside=[exact],
    )
    document = found.to_dict()
    poor, bad = document.pop("entries")
    assert document == {
        "reference": exact.to_dict(),
        "cross_check": [],
        "models": [],
        "notes": [],
        "ignored": [],
    }
    assert poor == (
        {
            "method": "poor",
            "feasible": True,
            "objective": 10,
            "secondary": None,
            "gap": 4 / 6,
            "gap_at_most": 4 / 6,
        }
        | {
            "secondary_gap": None,
            "difference": 4,
            "error": None,
            "status": "feasible",
            "seconds": 0,
        }
        | {"seconds_to_best": 0, "failure": None, "details": {}, "violations": []}
    )
    assert (bad["method"], bad["feasible"], bad["failure"]) == (
        "bad.csv",
        False,
        "invalid",
    )
    assert (bad["error"][:16], bad["violations"][0]["rule"]) == (
        "invalid solution",
        "pair_count",
    )
    assert "status" not in GapEntry("bare", False).to_dict()


def test_gaps_in_a_notebook():
    page = gaps_of(
        {"a": [(2, 3)], "b": [(1, 1)], "c": [None]}, best=(2, 1)
    )._repr_html_()
    assert " ".join(re.findall(r">([^<>]+)<", page)) == (
        "instance: optimal 2 method objective secondary gap gap_at_most secondary_gap "
        "error a 2 3 0.00% 0.00% 2 b 1 1 50.00% 50.00% c crashed"
    )


def test_exact_as_a_compared_method_is_not_run_again_unless_it_failed(measure):
    compared = judged(BEST, complete=True, name="exact")
    again = judged(BEST, complete=True, name="exact")
    assert measure(again, [judged(POOR), compared]).reference is compared
    assert (
        measure(again, [failed(INSTANCE, "exact", "crash", "crashed")]).reference
        is again
    )


def test_the_built_in_cross_checks_can_contradict(measure):
    with pytest.raises(staffopt.ContradictionError, match="exact contradicts brute"):
        measure(
            judged(BEST, name="exact"),
            ours=[judged(POOR, complete=True, name="brute")],
            cross_check=True,
        )


def test_an_outside_solution_counts_but_its_proof_does_not(measure):
    scip = judged(BEST, complete=True, name="scip")
    found = measure(judged(POOR, 4), outside=[scip], cross_check=True)
    assert (found.reference.status, found.reference.objective) == ("feasible", 6)
    assert found.reference.details == {"solution_from": "scip"}
    assert found.to_dict()["cross_check"] == [scip.summary()]


def test_an_outside_claim_is_set_aside_only_where_a_solution_disproves_it(measure):
    scip = make_result(INSTANCE, "scip", Outcome(complete=True), seconds=2)
    assert measure(judged(), outside=[scip], cross_check=True).cross_check == (scip,)
    (check,) = measure(judged(BEST), outside=[scip], cross_check=True).cross_check
    assert (check.problem, check.method, check.status, check.seconds) == (
        "assignment",
        "scip",
        "unknown",
        2,
    )
    assert "valid solution of 6" in check.reason
