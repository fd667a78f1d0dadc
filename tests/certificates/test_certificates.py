"""`certify` claims the true optimum, and `verify` accepts no other claim."""

import random
import re
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import problem_of
from staffopt.certificates.vipr.rationals import rational, rational_cost
from staffopt.certificates.vipr.verification import rules, verifying
from staffopt.certificates.vipr.writing import certifying
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.instances.outcome import Outcome
from staffopt.running.result import make_result
from staffopt.solvers.mip.relaxation import Duals, Relaxation
from tests.crews import FEATURES, crew_instance
from tests.magnitudes import stretched
from tests.support import CALLS, DESKS, OFFICE, TINY, rows

# Its proof branches.
SHIFTS = {
    "problem": "workforce",
    "min_hours": 4,
    "max_jobs": 2,
    "max_workers": 3,
    "workers": rows("name hours", ("Ann", 13), ("Bo", 9), ("Cy", 12)),
    "jobs": rows("name hours", ("A", 10), ("B", 11), ("C", 8)),
    "costs": rows(
        "worker job cost",
        *(
            (w, j, 3 + (5 * a + 3 * b) % 7)
            for a, w in enumerate(["Ann", "Bo", "Cy"])
            for b, j in enumerate("ABC")
        ),
    ),
}
STORED = Path(__file__).with_name("shifts.vipr")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("certificates") / "proof.vipr"


@pytest.fixture
def from_nothing(monkeypatch):
    """`exact` finds no solution, so the branch-and-bound has to."""
    monkeypatch.setattr(
        certifying,
        "run_method",
        lambda instance, name, _: make_result(instance, name, Outcome()),
    )


def assert_certified(instance, path, method=None):
    truth = staffopt.solve(instance, "brute")
    claim = staffopt.certify(instance, path, method)
    found = staffopt.verify(instance, path)
    assert (found.verified, found.status, found.reason) == (
        True,
        truth.status,
        claim.reason,
    )
    levels = (found.objective, found.bound), (found.secondary, found.secondary_bound)
    for values, true in zip(levels, (truth.objective, truth.secondary), strict=True):
        if true is None:
            assert values == (None, None)
        else:
            assert values == pytest.approx((true, true), rel=1e-8, abs=0)
    assert_plain_vipr(path.read_text())
    return claim


def assert_plain_vipr(text):
    """Assert what the format's own checker for 1.0 asks beyond the specification."""
    heading, *lines = text.splitlines()
    assert (heading[:2], lines[0]) == ("% ", "VER 1.0")
    assert not re.search(r"[%.]|\{ sol", "\n".join(lines[1:]))
    assert all(
        str(Fraction(word)) == word for word in set(re.findall(r"\S+/\S+", text))
    )
    derivations = text.partition("\nDER ")[2].splitlines()[1:]
    assert all(line.count("{") == 1 for line in derivations)
    assert (" G 1 0 { " if "RTP infeas" in text else " OBJ { ") in derivations[-1]


def forged(path, text, instance=SHIFTS):
    path.write_text(text)
    return staffopt.verify(instance, path)


@pytest.mark.parametrize("problem", TINY)
@settings(max_examples=settings.default.max_examples // 2)
@given(data=st.data())
def test_the_certified_value_is_that_of_brute_force(problem, path, data):
    instance = staffopt.read(data.draw(TINY[problem]))
    assert_certified(
        instance,
        path,
        data.draw(st.sampled_from(list(problem_of(instance).formulations))),
    )


@pytest.mark.usefixtures("from_nothing")
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_and_proves_both_levels_of_a_crew_by_itself(path, seed):
    assert_certified(
        crew_instance(seed, FEATURES[seed % 2 :: 1 + seed % 3], tasks=4), path
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_routes_are_proved_and_then_their_cost(path, seed):
    assert_certified(crew_instance(seed, ["fewest_routes"], tasks=5), path)


@pytest.mark.parametrize("problem", ["assignment", "rotation", "workforce", "slots"])
def test_numbers_of_any_size(path, problem):
    for seed in range(4):
        assert_certified(stretched(problem, seed), path)


@pytest.mark.parametrize(
    ("number", "value"), [(1, "600.039"), (2, "600.00039"), (3, "3000000000.049")]
)
def test_what_floating_point_got_wrong_is_proved_exactly(shared, path, number, value):
    instance = shared / f"faults/numbers/hours-{number}.json"
    staffopt.certify(instance, path)
    assert staffopt.verify(instance, path).verified
    assert f"RTP range {Fraction(value)} {Fraction(value)}\n" in path.read_text()


def test_a_number_is_read_as_it_was_meant_and_no_two_alike():
    assert [rational(value) for value in (0.1, 100 / 60, 1e9 + 0.044)] == [
        Fraction(1, 10),
        Fraction(5, 3),
        Fraction("1000000000.044"),
    ]
    assert rational(1e12 + 0.0005) != rational(1e12 + 0.0007)
    assert rational_cost(0.1 + 0.2) == Fraction(3, 10) != rational(0.1 + 0.2)


def tight_fit(hours, available):
    jobs = [f"J{k}" for k in range(round(available / hours))]
    return OFFICE | {
        "min_hours": 0,
        "max_jobs": 9,
        "workers": rows("name hours", ("Ann", available), ("Bo", 99)),
        "jobs": rows("name hours", *((job, hours) for job in jobs)),
        "costs": rows(
            "worker job cost",
            *((w, job, cost) for w, cost in (("Ann", 1), ("Bo", 5)) for job in jobs),
        ),
    }


def test_hours_in_minutes_add_up_exactly(path):
    assert (
        staffopt.certify(tight_fit(100 / 60, 5), path).reason
        == "cost 3 is exactly the optimum"
    )


def test_a_solution_that_only_the_checkers_tolerance_admits_is_never_proved_away(path):
    claim = staffopt.certify(tight_fit(10 / 7, 10), path)
    assert staffopt.verify(tight_fit(10 / 7, 10), path).bound == claim.bound == 7
    assert claim.status != "optimal"
    assert "not in exact arithmetic" in claim.notes[-1]


def test_wrong_duals_weaken_the_bound_and_never_falsify_it(path, monkeypatch):
    honest = Relaxation.solve
    rng = np.random.default_rng(0)

    def lying(*arguments):
        found = honest(*arguments)
        noise = rng.uniform(0.5, 1.5, len(found.duals.values))
        return found._replace(
            bound=found.bound + 1,
            duals=Duals(found.duals.rows, found.duals.values * noise),
        )

    monkeypatch.setattr(Relaxation, "solve", lying)
    staffopt.certify(SHIFTS, path)
    found = staffopt.verify(SHIFTS, path)
    assert (found.verified, found.status) == (True, "feasible")
    assert found.bound < found.objective == staffopt.solve(SHIFTS, "brute").objective


def test_a_search_that_is_cut_short_proves_the_bound_that_it_reached(path, monkeypatch):
    bounds = []
    for nodes in (1, 41):
        monkeypatch.setattr(certifying, "MOST_NODES", nodes)
        staffopt.certify("example:workforce", path, "milp:paper")
        found = staffopt.verify("example:workforce", path)
        assert (found.verified, found.status, found.objective) == (
            True,
            "feasible",
            541,
        )
        bounds.append(found.bound)
    assert 231 == bounds[0] < bounds[1] < 541  # HiGHS's LP bound is 230.29
    monkeypatch.setattr(certifying, "SEARCH_SHARE", 0)
    staffopt.certify("example:workforce", path)
    assert staffopt.verify("example:workforce", path).bound == 0


def test_whatever_certify_writes_fits_in_the_memory_of_verify(tmp_path, monkeypatch):
    outcomes = set()
    for most in range(200, 800, 50):
        for module in (rules, certifying):
            monkeypatch.setattr(module, "MOST_HELD", most)
        try:
            staffopt.certify(OFFICE, path := tmp_path / f"{most}.vipr")
        except staffopt.InputError as refusal:
            outcomes.add(("larger model than verify takes" in str(refusal), "refused"))
        else:
            outcomes.add((staffopt.verify(OFFICE, path).verified, "written"))
    assert outcomes == {(True, "refused"), (True, "written")}


def test_a_proof_of_the_first_level_alone_is_not_called_optimal(path):
    instance = CALLS | {"objective": "routes"}
    claim = staffopt.certify(instance, path)
    text = path.read_text()
    low = Fraction(re.search(r"RTP range (\S+)", text)[1])
    found = forged(
        path, re.sub(r"RTP range \S+", f"RTP range {low - 1}", text), instance
    )
    assert (found.verified, found.status, found.bound) == (
        True,
        "feasible",
        claim.objective,
    )
    assert found.secondary_bound == pytest.approx(claim.secondary - 1)


def test_a_stored_certificate_verifies_without_a_solver(monkeypatch):
    monkeypatch.delattr(highspy, "Highs")
    found = staffopt.verify(SHIFTS, STORED)
    assert (found.verified, found.bound) == (
        True,
        staffopt.solve(SHIFTS, "brute").objective,
    )
    assert "uns" in STORED.read_text()


def test_no_changed_word_makes_a_false_bound_pass(path):
    """The proof claims one more than the truth, and is then patched at random."""
    truth = int(staffopt.verify(SHIFTS, STORED).bound)
    head, proof = STORED.read_text().split("\nDER ")
    head = re.sub(r"(?s)RTP .*", f"RTP range {truth + 1} inf SOL 0", head)
    text = f"{head}\nDER " + proof.replace(f"G {truth} OBJ", f"G {truth + 1} OBJ")
    words = re.split(r"(\s+)", text)
    rng = random.Random(0)
    assert not forged(path, text).verified
    for place in rng.sample(range(0, len(words), 2), 150):
        word = rng.choice(
            [
                "0",
                "1",
                "-1",
                "999",
                "G",
                "L",
                "E",
                "asm",
                "rnd",
                f"-{words[place]}",
                f"{words[place]}0",
            ]
        )
        found = forged(path, "".join([*words[:place], word, *words[place + 1 :]]))
        assert not found.verified or found.bound <= truth, (place, word)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (r"demand_0 G 10 ", "demand_0 G 11 ", "demand_0 differs"),
        (r"demand_0 G", "demand_0 E", "demand_0 differs"),
        (r"(availability_1 .*) -9\b", r"\1 -8", "availability_1 differs"),
        (r"x_0_0_max L 1", "x_0_0_max L 0", "x_0_0_max differs"),
        (r"max_workers", "extra", "max_workers is missing"),
        (
            r"(?s)CON (\d+)(.*?)RTP",
            lambda m: f"CON {int(m[1]) + 1}{m[2]}extra G 1 0\nRTP",
            "more constraints",
        ),
        (
            r"INT (\d+)\n",
            lambda m: f"INT {int(m[1]) + 1}\n9 ",
            "integer variables differ",
        ),
        (r"OBJ min", "OBJ max", "other direction"),
        (r"OBJ min\n9 0 3 ", "OBJ min\n9 0 4 ", "objective differs"),
        (r"x_0_0\nx_0_1\n", "x_0_1\nx_0_0\n", "objective differs"),
        (r"x_0_0\n", "x_0_1\n", "variables differ"),
        (r"milp:tight", "milp:paper", "differs"),
        (r"milp:tight", "exact", "no formulation 'exact'"),
    ],
)
def test_a_changed_model_is_not_the_instances(path, old, new, why):
    found = forged(path, re.sub(old, new, STORED.read_text(), count=1))
    assert (found.verified, found.bound, found.objective) == (False, None, None)
    assert why in found.reason


@pytest.mark.parametrize(
    "other",
    [
        DESKS,
        OFFICE,
        SHIFTS | {"max_workers": 4},
        SHIFTS | {"cost_per": "hour"},
        SHIFTS | {"min_hours": 4 - 1e-15},
        SHIFTS
        | {"costs": [SHIFTS["costs"][0] | {"cost": 3 - 1e-12}, *SHIFTS["costs"][1:]]},
    ],
)
def test_a_certificate_holds_for_no_other_instance(other):
    assert "its model is not this instance's" in staffopt.verify(other, STORED).reason


@pytest.mark.parametrize(
    ("verdict", "why"),
    [
        (
            Verdict(1.0, (Violation("demand", "A is short"),)),
            "refuses its solution: A is short",
        ),
        (Verdict(1.0, ()), "worth"),
    ],
)
def test_the_checker_has_the_last_word_on_the_solution(monkeypatch, verdict, why):
    monkeypatch.setattr(verifying, "run_checker", lambda *_: verdict)
    found = staffopt.verify(SHIFTS, STORED)
    assert not found.verified
    assert why in found.reason


def test_the_commands(cli):
    written = cli("certify", "example:rotation", "-o", "a.vipr", "--json").json
    assert (written["status"], written["bytes"]) == (
        "optimal",
        Path("a.vipr").stat().st_size,
    )
    assert (
        "verified: yes, for milp:paper\nbound: 7\nobjective: 7\n"
        in cli("verify", "example:rotation", "a.vipr").out
    )
    wrong = cli("verify", "example:roster", "a.vipr", "--json")
    assert (wrong.code, wrong.json["verified"], wrong.json["bound"]) == (1, False, None)
    assert cli("verify", "example:rotation", "none.vipr").code == 2
    Path("b.vipr").write_text(Path("a.vipr").read_text(), "utf-16")
    assert "plain ASCII" in cli("verify", "example:rotation", "b.vipr").out

    impossible = ("example:slots", "--setting", "activities=12")
    assert cli("certify", *impossible, "-o", "a.vipr").code == 0
    assert cli("verify", *impossible, "a.vipr", "--json").json["status"] == "infeasible"
    late = cli("certify", "example:slots", "-o", "a.vipr", "--time-limit", 0)
    assert (
        late.code,
        "not built within 0 s" in late.err,
        "still there" in late.err,
    ) == (2, True, True)
    assert "must end in .vipr" in cli("certify", "example:slots", "-o", "a.json").err
