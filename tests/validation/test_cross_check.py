"""An external solver's solutions can contradict our proofs, but its claims cannot."""

import math

import pytest

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.solvers.mip import scip
from staffopt.solvers.mip.matrix import Answer
from tests.support import DESKS, rows


@pytest.mark.parametrize("claim", [math.inf, 8])
def test_a_false_claim_of_scip_is_set_aside(monkeypatch, claim):
    monkeypatch.setattr(scip, "solve", lambda *_: Answer(None, claim))
    gaps = staffopt.gap(DESKS, cross_check=True)
    assert (gaps.reference.objective, gaps.cross_check[-1].status) == (6, "unknown")
    assert "set aside" in gaps.cross_check[-1].reason


def test_a_solution_of_scip_still_contradicts_a_false_optimum_of_ours(monkeypatch):
    poor = (
        staffopt.gap(
            DESKS, solutions=[rows("worker post", ("Ann", "desk"), ("Bo", "yard"))]
        )
        .entries[0]
        .result
    )
    monkeypatch.setattr("staffopt.validation.gaps.run_built_in_checks", lambda *_: [])
    monkeypatch.setattr(
        "staffopt.solvers.assignment.exact",
        lambda _, run: Outcome(poor.solution, complete=True),
    )
    with pytest.raises(staffopt.ContradictionError, match="scip contradicts exact"):
        staffopt.gap(DESKS, cross_check=True)


@pytest.mark.parametrize(
    ("name", "optimum"), [("large-times", 1000000034), ("large-costs", 2999999999977)]
)
def test_the_known_false_contradictions_are_gone(cli, shared, name, optimum):
    ran = cli("gap", shared / f"faults/numbers/{name}.json", "--cross-check", "--json")
    assert (ran.code, ran.json["reference"]["objective"]) == (0, optimum)
