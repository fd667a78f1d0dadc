"""What a release stored keeps opening, and never makes a false optimum.

The files in `released/` were written by the release in their names. Never regenerate
them.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.running import provenance
from staffopt.running.result import make_result
from staffopt.validation.study import store
from tests.running.test_result import BEST, INSTANCE, INVALID, POOR
from tests.support import DESKS, ROOT

FALSE_CLAIMS = {"bound": Outcome(POOR, 10), "infeasibility": Outcome(complete=True)}


@pytest.fixture
def released(cli):
    shutil.copytree(ROOT / "tests/validation/released", ".", dirs_exist_ok=True)
    Path("old").mkdir()
    with closing(sqlite3.connect("old/study.sqlite")) as database:
        database.executescript(Path("proofs-fa4db75.sql").read_text())


def sealed_by_another_release(outcome):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(provenance, "release", lambda: "earlier")
        return make_result(INSTANCE, "exact", outcome).to_dict()


def score(result):
    return result.status, result.objective, result.secondary


def said(found, words):
    return any(words in note for note in found.notes)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("calls", ("optimal", 92, None)),
        ("roster", ("optimal", 2, 6)),
        ("crowded", ("infeasible", None, None)),
    ],
)
def test_a_released_proof_takes_the_place_of_a_new_one(released, name, expected):
    found = staffopt.gap(f"{name}.json", reference=f"{name}-fa4db75.json")
    assert score(found.reference) == expected
    assert found.reference.details["saved_in"] == f"{name}-fa4db75.json"
    assert (
        [note for note in found.notes if "another release" in note] == found.notes != []
    )


def test_a_released_study_keeps_its_two_level_and_infeasible_proofs(
    released, quick_study
):
    instances = ["roster.json", "crowded.json"]
    resumed = staffopt.study(instances, "brute", "old", runs=1)
    assert quick_study == []
    borrowed = staffopt.study(instances, "brute", "new", runs=1, reference="old")
    assert [job.role for job in quick_study] == ["run", "run"]
    for done in (resumed, borrowed):
        assert [score(gaps.reference) for gaps in done.gaps.values()] == [
            ("optimal", 2, 6),
            ("infeasible", None, None),
        ]


def test_a_released_false_proof_of_a_second_objective_is_made_again(released):
    """The file says 160 around a rectangle of 30 by 40, whose perimeter is 140."""
    found = staffopt.gap("dear.json", reference="dear-fa4db75.json")
    assert score(found.reference) == ("optimal", 1, 5e10 + 140)
    assert said(found, "its proof falls short")


def test_a_released_solution_that_the_checker_rejects_is_no_reference(released, cli):
    """The release gave Ann both jobs, at a cost of 2. They exceed her hours."""
    found = cli(
        "gap", "overtime.json", "--reference", "overtime-fa4db75.json", "--json"
    ).json
    assert (found["reference"]["status"], found["reference"]["objective"]) == (
        "optimal",
        51,
    )
    assert "checker rejects it" in found["notes"][0]


@pytest.mark.parametrize("folder", ["new", "old"])
def test_a_released_study_whose_solutions_are_rejected_proves_again(
    released, quick_study, folder
):
    reference = "old" if folder == "new" else None
    done = staffopt.study("overtime.json", "brute", folder, runs=1, reference=reference)
    assert score(done.gaps["overtime.json"].reference) == ("optimal", 51, None)
    assert said(done, "checker rejects it")
    assert staffopt.study("overtime.json", "brute", folder, runs=1).new_runs == 0


def test_a_rejected_solution_takes_its_bound_with_it():
    found = staffopt.gap(
        DESKS,
        reference=sealed_by_another_release(Outcome(POOR, 10))
        | {"solution": list(INVALID)},
    )
    assert (score(found.reference), said(found, "checker rejects it")) == (
        ("optimal", 6, None),
        True,
    )


@pytest.mark.parametrize("claim", FALSE_CLAIMS)
@pytest.mark.parametrize("disproof", [{"solutions": [BEST]}, {"cross_check": True}])
def test_a_beaten_claim_of_another_release_is_proved_again(claim, disproof):
    found = staffopt.gap(
        DESKS, reference=sealed_by_another_release(FALSE_CLAIMS[claim]), **disproof
    )
    assert (score(found.reference), said(found, "disproves its claim")) == (
        ("optimal", 6, None),
        True,
    )
    assert "saved_in" not in found.reference.details


def test_a_bound_that_is_saved_again_is_still_the_other_releases():
    passed_on = staffopt.gap(
        DESKS, reference=sealed_by_another_release(Outcome(POOR, 10))
    ).to_dict()
    assert (
        staffopt.gap(DESKS, solutions=[BEST], reference=passed_on).reference.objective
        == 6
    )


@pytest.mark.parametrize("claim", FALSE_CLAIMS)
@pytest.mark.parametrize("release", ["earlier", provenance.release()])
def test_a_studys_beaten_proof_is_replaced_only_if_another_release_made_it(
    tmp_path, quick_study, claim, release
):
    key = store.instance_key(INSTANCE)
    facts = {
        "instance": key,
        "role": "reference",
        "parameters": "{}",
        "seed": "0",
        "time_limit": 60,
    }
    facts["versions"] = json.dumps({"release": release})
    with store.opened(tmp_path) as stored:
        proof = make_result(INSTANCE, "exact", FALSE_CLAIMS[claim])
        stored.add_runs([store.row_of(store.reference_key(key), facts, proof)])
    if release != "earlier":
        with pytest.raises(staffopt.ContradictionError):
            staffopt.study(DESKS, "hungarian", tmp_path, runs=1)
        return
    done = staffopt.study(DESKS, "hungarian", tmp_path, runs=1)
    assert [job.role for job in quick_study] == ["run", "reference"]
    assert [score(gaps.reference) for gaps in done.gaps.values()] == [
        ("optimal", 6, None)
    ]
    assert said(done, "disproves its claim")
