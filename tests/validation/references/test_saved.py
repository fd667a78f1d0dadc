"""A saved proof is used again, unless it is stale, edited or for another instance."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.running import provenance
from staffopt.running.result import make_result
from staffopt.validation import gaps
from tests.running.test_result import BEST, INSTANCE, INVALID, POOR
from tests.support import CALLS, DESKS, ROOT, TINY
from tests.validation.studies import roster_of

LIE = {
    "status": "optimal",
    "objective": 10,
    "bound": 10,
    "gap": 0,
    "solution": list(POOR),
}


@pytest.fixture
def proofs(monkeypatch):
    """The time limit and the start's objective of each run of `exact`."""
    made = []
    real = gaps.run_method

    def spy(instance, name, budget, start):
        made.append((budget.time_limit, start and start.objective))
        return real(instance, "brute", budget, start=start)

    monkeypatch.setattr(gaps, "run_method", spy)
    return made


def saved(solution, bound, seconds=5.0):
    return make_result(INSTANCE, "exact", Outcome(solution, bound), seconds).to_dict()


def test_a_proof_is_made_once(cli, proofs):
    staffopt.write(staffopt.read(DESKS), "desks.xlsx")
    Path("desks.json").write_text(json.dumps(DESKS | {"name": "renamed"}))
    Path("poor.json").write_text(json.dumps(list(POOR)))
    assert cli("solve", "desks.xlsx", "-o", "proof.json").code == 0
    found = cli(
        "gap",
        "desks.json",
        "--solution",
        "poor.json",
        "--reference",
        "proof.json",
        "--strict",
        "--json",
    ).json
    assert (
        proofs,
        found["reference"]["status"],
        found["entries"][0]["gap_at_most"],
    ) == ([], "optimal", 4 / 6)
    Path("gaps.json").write_text(json.dumps(found))
    assert (staffopt.gap(DESKS, reference="gaps.json").reference.bound, proofs) == (
        6,
        [],
    )


@pytest.mark.parametrize("problem", ["assignment", "rotation", "slots"])
@given(data=st.data())
def test_a_result_comes_back_as_it_was_saved(problem, data):
    instance = staffopt.read(data.draw(TINY[problem]))
    truth = staffopt.solve(instance, "brute")
    back = staffopt.gap(
        instance, reference=json.loads(json.dumps(truth.to_dict())), proof_time_limit=0
    ).reference
    assert (back.status, back.objective, back.secondary) == (
        truth.status,
        truth.objective,
        truth.secondary,
    )


@pytest.mark.parametrize(
    ("document", "why"),
    [
        (saved(POOR, 4) | LIE, "has been changed"),
        (saved(BEST, 6) | LIE, "has been changed"),
        (
            saved(POOR, 4) | LIE | {"seal": saved(POOR, 4)["seal"] | {"bound": 10}},
            "has been changed",
        ),
        (
            saved(POOR, 4) | {"seal": saved(POOR, 4)["seal"] | {"infeasible": True}},
            "has been changed",
        ),
        (saved(POOR, 4) | {"bound": "ten"}, "has been changed"),
        (saved(POOR, None) | LIE, "has been changed"),
        (saved(POOR, 10) | {"fingerprint": None}, "no fingerprint"),
        (saved(POOR, 4) | {"objective": 4}, "the checker finds 10"),
    ],
)
def test_an_edited_file_gives_only_a_start(proofs, document, why):
    found = staffopt.gap(DESKS, reference=document, proof_time_limit=7)
    assert (found.reference.objective, found.reference.bound, proofs) == (
        6,
        6,
        [(7, 10)],
    )
    assert why in found.notes[0]


def test_an_edited_second_bound_does_not_prove_a_poor_roster():
    instance, solutions = roster_of([(2, 1), (2, 7)])
    document = make_result(instance, "exact", Outcome(solutions[2, 7], 2, 0)).to_dict()
    assert document["status"] == "feasible"
    document["status"] = "optimal"
    document["seal"]["secondary_bound"] = 7
    found = staffopt.gap(instance, reference=document)
    assert found.reference.secondary == 1
    assert "has been changed" in found.notes[0]


@pytest.mark.parametrize("key", ["bound", "secondary_bound", "infeasible", "release"])
def test_the_checksum_covers_each_fact_of_the_seal(key):
    document = saved(BEST, 6)
    assert provenance.is_intact(document["seal"], document["fingerprint"])
    assert not provenance.is_intact(
        document["seal"] | {key: 7}, document["fingerprint"]
    )


def test_a_stated_status_counts_for_nothing_and_a_weakened_bound_is_a_bound():
    found = staffopt.gap(
        DESKS, reference=saved(POOR, 4) | {"status": "optimal", "bound": 3}
    )
    assert (found.reference.status, found.reference.bound) == ("feasible", 3)
    assert "it says optimal" in found.notes[0]


def test_the_optimum_of_an_edited_model_is_not_the_instances(tmp_path):
    model = staffopt.build_model(DESKS)
    model.x[0, 0].fix(1)  # Ann at the desk
    staffopt.write(
        edited := staffopt.solve(DESKS, model=model), tmp_path / "edited.json"
    )
    assert (edited.status, edited.objective) == ("optimal", 10)
    for reference in (edited, tmp_path / "edited.json"):
        found = staffopt.gap(DESKS, reference=reference)
        assert (found.reference.objective, "live model" in found.notes[0]) == (6, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rounding", "round"], "its rounding is exact, not round"),
        (["--first", 2], "another instance"),
        (["--setting", "capacity=9"], "another instance"),
        (["--rounding", "exact"], None),
    ],
)
def test_a_result_for_the_file_read_otherwise_is_refused(cli, options, message):
    Path("calls.json").write_text(json.dumps(CALLS))
    cli("solve", "calls.json", "-m", "brute", "-o", "proof.json")
    ran = cli("gap", "calls.json", "--reference", "proof.json", *options)
    assert (ran.code, (message or "") in ran.err) == (2 if message else 0, True)


def test_a_seal_does_not_move_to_another_instance(proofs):
    dearer = staffopt.solve(
        DESKS | {"costs": [row | {"cost": 5} for row in DESKS["costs"]]}
    ).to_dict()
    moved = dearer | LIE | {"fingerprint": provenance.fingerprint(INSTANCE)}
    assert (dearer["bound"], staffopt.gap(DESKS, reference=moved).reference.bound) == (
        10,
        6,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(BEST, 6) | {"solution": list(INVALID)}, "invalid solution"),
        (
            saved(BEST, 6) | {"solution": [{"worker": "Zed", "post": "desk"}]},
            "unknown worker",
        ),
        (DESKS, "no saved result"),
        ([1], "no saved result"),
    ],
)
def test_what_is_no_reference_is_refused_by_name(tmp_path, content, message):
    (file := tmp_path / "odd.json").write_text(json.dumps(content))
    with pytest.raises(staffopt.InputError, match=f"odd.json: .*{message}"):
        staffopt.gap(DESKS, reference=file)


def test_a_solution_that_beats_a_saved_bound_is_a_contradiction():
    with pytest.raises(staffopt.ContradictionError):
        staffopt.gap(DESKS, solutions=[BEST], reference=saved(POOR, 10))


def test_a_bound_from_another_release_is_named_as_such(monkeypatch, caplog):
    document = saved(BEST, 6)
    monkeypatch.setattr(provenance, "release", lambda: "later")
    assert staffopt.gap(DESKS, reference=document).reference.status == "optimal"
    assert "another release" in caplog.text


def test_a_result_of_a_released_version_gives_its_solution(proofs):
    found = staffopt.gap(
        CALLS, reference=ROOT / "tests/validation/released/result-c71ae21.json"
    )
    assert (proofs, found.reference.status, "no fingerprint" in found.notes[0]) == (
        [(60, 92)],
        "optimal",
        True,
    )


@pytest.mark.parametrize(("limit", "runs"), [(None, []), (5, []), (6, [(6, 10)])])
def test_an_unfinished_proof_goes_on_only_with_more_time_than_it_had(
    proofs, limit, runs
):
    found = staffopt.gap(DESKS, reference=saved(POOR, 4), proof_time_limit=limit)
    assert (proofs, found.reference.bound) == (runs, 6 if runs else 4)


def test_a_new_solution_can_meet_a_saved_bound(proofs):
    found = staffopt.gap(
        DESKS, solutions=[BEST], reference=saved(POOR, 6), proof_time_limit=99
    )
    assert (found.reference.status, proofs) == ("optimal", [])


def test_the_proof_has_its_own_budget_and_begins_from_the_best(proofs):
    staffopt.gap(
        DESKS, solutions=[INVALID, POOR, BEST], time_limit=1, proof_time_limit=30
    )
    assert proofs == [(30, 6)]
    with pytest.raises(staffopt.InputError, match="proof's time limit"):
        staffopt.gap(DESKS, proof_time_limit=-1)


def test_solve_begins_from_a_file_and_refuses_an_invalid_one(cli):
    for name, content in {
        "desks": DESKS,
        "poor": list(POOR),
        "bad": list(INVALID),
    }.items():
        Path(f"{name}.json").write_text(json.dumps(content))
    idle = cli(
        "solve", "desks.json", "--start", "poor.json", "--time-limit", 0, "--json"
    ).json
    assert (idle["status"], idle["objective"], idle["details"]) == (
        "feasible",
        10,
        {"solution_from": "poor.json"},
    )
    assert (
        cli(
            "solve", "desks.json", "--start", "poor.json", "-m", "milp:paper", "--json"
        ).json["objective"]
        == 6
    )
    refused = cli("solve", "desks.json", "--start", "bad.json")
    assert (refused.code, "bad.json: it cannot be a start: invalid" in refused.err) == (
        2,
        True,
    )


def test_a_heuristic_that_cannot_use_a_start_says_so(caplog):
    best = staffopt.solve("example:rotation")
    assert (
        staffopt.solve("example:rotation", "priority", start=best).secondary
        == best.secondary
    )
    assert "priority does not begin from a solution" in caplog.text


@pytest.mark.parametrize("method", ["search", "exact"])
def test_teams_are_sought_from_the_start(method, caplog):
    instance = staffopt.generate("teams", 1)
    start = staffopt.solve(instance, "aco", iterations=1)
    shuffled = [
        dict(zip("abc", list(row.values())[::-1], strict=True))
        for row in start.solution
    ][:0:-1]
    idle = staffopt.solve(instance, method, start=shuffled, iterations=0)
    assert (idle.objective >= len(shuffled) > 5, "solution_from" in idle.details) == (
        True,
        False,
    )
    assert staffopt.solve(
        instance, method, start=shuffled, iterations=200
    ).objective > len(shuffled)
    assert "does not begin" not in caplog.text


def test_a_saved_infeasibility_keeps_its_reason():
    pairs = [
        ("Ann", "desk", 1),
        ("Bo", "desk", 1),
        ("Cy", "gate", 1),
        ("Cy", "yard", 1),
    ]
    instance = {"problem": "assignment", "count": 3, "costs": pairs}
    reference = staffopt.gap(instance, reference=staffopt.solve(instance)).reference
    assert (
        "saved_in" in reference.details,
        "Ann and Bo are allowed only at desk" in reference.reason,
    ) == (True, True)
