"""A proof must survive the rounding of its model's rows, and a Ctrl-C."""

import os
import signal
from fractions import Fraction
from pathlib import Path

import pytest

import staffopt
from staffopt.certificates.vipr import statement
from staffopt.certificates.vipr.verification.rules import RESTS_ON_ROUNDING, Certificate
from staffopt.certificates.vipr.verification.tokens import Rejected, Tokens
from staffopt.certificates.vipr.writing import certifying, derivations, solutions
from staffopt.certificates.vipr.writing.derived_rows import format_vector
from staffopt.core.run import Run
from staffopt.formats import reading
from staffopt.formats.files import disk
from tests import near_limits
from tests.certificates.test_certificate_rules import ROUNDED, SPLIT, bound, text
from tests.support import rows

RELEASED = Path(__file__).with_name("released")


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*.vipr")), ids=lambda path: path.stem
)
def test_a_certificate_of_release_0_2_verifies(path):
    instance = RELEASED / f"{path.name.partition('.')[0]}.json"
    optimum = staffopt.solve(instance, "brute")
    found = staffopt.verify(instance, path)
    assert (found.verified, found.status) == (True, "optimal")
    assert (found.bound, found.secondary_bound) == pytest.approx(
        (optimum.objective, optimum.secondary)
    )


def slack_of(written, cover):
    """The row `cover` says 2x + 2y >= 3, and the proofs are of a bound on x + y."""
    return (
        Certificate(Tokens(written.encode(), Run()))
        .check({"cover": Fraction(cover)})
        .slack
    )


def test_a_slack_passes_through_each_rule():
    half = "a G 3/2 OBJ { lin 1 2 1/2 } -1"
    assert slack_of(bound("3/2", half), "1/5") == Fraction(1, 10)
    assert slack_of(bound("29/20", half), "1/5") == Fraction(1, 20)
    assert slack_of(text(ROUNDED), "9/10") == 0
    assert slack_of(text(ROUNDED), 1) == 1
    assert slack_of(text(*SPLIT), "9/10") == 0
    with pytest.raises(Rejected, match="rests on a difference"):
        slack_of(text(*SPLIT), 1)


def test_a_proof_from_a_row_that_was_rounded_against_a_valid_plan_is_refused(tmp_path):
    """The lorry's capacity less the cart's is rounded up, so the cart loses some."""
    content = {
        "problem": "routing",
        "depot": {"x": 0, "y": 0, "open": 0, "close": 50},
        "tasks": rows(
            "name x y open close duration demand technicians",
            ("box", 3, 0, 0, 50, 1, 0.3, "cart"),
            ("sand", 0, 4, 0, 50, 1, 4e7, "lorry"),
        ),
        "technicians": rows("name count capacity", ("cart", 1, 0.3), ("lorry", 1, 4e7)),
    }
    assert staffopt.solve(content, "brute").objective == 14
    model = statement.Statement(staffopt.read(content), "milp:tight", Run())
    number = {row.name: index for index, row in enumerate(model.constraints)}
    lacking = model.constraints[number["own_capacity_1"]].terms[
        model.variables.index("x_1_0_0")
    ]
    multipliers = {
        number["own_capacity_1"]: -1,
        number["carried_1_min"]: 1,
        number["served_once_1"]: lacking,
    }
    proof = [
        "RTP infeas",
        "SOL 0",
        "DER 1",
        f"absurd G 1 0 {{ lin {format_vector(multipliers)} }} -1",
        "",
    ]
    path = tmp_path / "false.vipr"
    path.write_text("\n".join([*certifying._program_lines(model), *proof]))

    assert Certificate(Tokens(path.read_bytes(), Run())).check().is_infeasible
    found = staffopt.verify(content, path)
    assert not found.verified
    assert found.reason.endswith(RESTS_ON_ROUNDING)


def test_a_bound_that_gives_way_with_the_rows_is_refused(monkeypatch):
    monkeypatch.setattr(statement, "rounded_up", lambda amount: Fraction(1, 1000))
    found = staffopt.verify(
        RELEASED / "hourly.json", RELEASED / "hourly.milp-tight.vipr"
    )
    assert not found.verified
    assert found.reason.endswith(RESTS_ON_ROUNDING)


@pytest.mark.parametrize(
    ("owner", "stage"),
    [
        (reading, "read"),
        (statement, "compile_model"),
        (certifying, "run_method"),
        (solutions, "refine_to_exact"),
        (certifying.Tree, "grow"),
        (derivations.Derivations, "prove"),
        (disk, "write_text"),
    ],
)
def test_ctrl_c_at_any_stage_leaves_a_certificate(cli, monkeypatch, owner, stage):
    content, _ = near_limits.hourly_availability(0.1)
    staffopt.write(staffopt.read(content), "plan.json")
    original = getattr(owner, stage)

    def interrupted_once(*arguments, **keywords):
        monkeypatch.setattr(owner, stage, original)
        os.kill(os.getpid(), signal.SIGINT)
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, stage, interrupted_once)
    assert cli("certify", "plan.json", "-o", "proof.vipr").code == 0
    assert getattr(owner, stage) is original
    found = staffopt.verify("plan.json", "proof.vipr")
    assert found.verified
    assert found.bound <= staffopt.solve(content, "brute").objective + 1e-9
