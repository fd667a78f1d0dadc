"""Methods, gaps and cross-checks on a problem that a user defined."""

import shlex
import sys
import time

import pytest

import staffopt
from staffopt.catalog.custom.instance import CHECKED_BY_THE_MODEL
from staffopt.core.errors import UnsuitableError
from staffopt.running.solving import refusals_named
from tests.catalog import cover
from tests.catalog.cover import WEEK

# Ann and Bo cost 7 + 2 * 10 + 2 * 12.5 + 2 * 3. With Cy, a plan costs more.
BEST = [("Ann", "Mon"), ("Bo", "Mon"), ("Ann", "Tue"), ("Bo", "Wed")]
POOR = [("Ann", "Mon"), ("Bo", "Mon"), ("Cy", "Tue"), ("Bo", "Wed")]


def week(**definition):
    return staffopt.read(WEEK, problem=cover.problem(**definition))


def test_a_listed_method_runs_by_name_with_its_parameters(cli, knapsack):
    methods = ("-m", "greedy", "-m", "idle=greedy(most=0)")
    ran = cli("gap", "trip.json", *knapsack.option, *methods, "--json").json
    found = {entry["method"]: entry["objective"] for entry in ran["entries"]}
    assert (ran["reference"]["objective"], found) == (14, {"greedy": 10, "idle": 0})
    assert ran["entries"][0]["gap"] == pytest.approx(4 / 14)
    assert ran["reference"]["remarks"] == [CHECKED_BY_THE_MODEL]


def test_a_listed_method_gets_the_seed_and_is_killed_with_its_last_plan_kept():
    def slow(instance, seed):
        yield POOR
        if seed == 5:
            yield BEST
        time.sleep(60)

    instance = week(methods={"slow": slow}, **cover.CHECKED)
    result = staffopt.solve(instance, "slow", seed=5, time_limit=1)
    assert [point.objective for point in result.trace] == [81, 58, 58]


def test_a_yielded_mapping_with_a_bare_number_is_a_whole_solution():
    def improving(instance):
        for plan in (POOR, BEST):
            yield {"x": dict.fromkeys(plan, 1), "unused": 0}

    result = staffopt.solve(week(methods={"improving": improving}), "improving")
    assert [point.objective for point in result.trace] == [81, 58, 58]


def test_a_checker_that_fails_in_the_sandbox_is_not_blamed_on_the_method():
    def check(instance, rows):
        raise KeyError("shift")

    def improving(instance):
        yield BEST

    instance = week(**cover.CHECKED | {"check": check})
    with pytest.raises(staffopt.InputError, match=r"line \d+: KeyError.*in check of"):
        staffopt.solve(instance, improving)


def test_a_command_prints_the_values_of_variables(cli, knapsack):
    script = "import json; print(json.dumps({'take': {'fuel': 1}}))"
    command = shlex.join([sys.executable, "-c", script])
    ran = cli("gap", "trip.json", *knapsack.option, "--command", command, "--json")
    assert ran.json["entries"][0]["objective"] == 8


def test_a_name_must_mean_one_method_on_all_instances():
    instances = [
        week(methods={"mine": lambda _: BEST}),
        week(methods={"mine": lambda _, plan=POOR: plan}),
    ]
    with pytest.raises(staffopt.InputError, match="not the same method"):
        staffopt.study(instances, "mine", "unused")


def test_a_cross_check_runs_the_other_models_and_not_the_reference_again():
    instance = week(model={"first": cover.in_pyomo, "second": cover.in_pulp})
    gaps = staffopt.gap(instance, cross_check=True)
    found = {check.method: check.objective for check in gaps.cross_check}
    assert (found, gaps.caveats) == ({"second": 58, "scip": 58}, ())


def test_a_cross_check_finds_a_reference_model_that_is_too_tight():
    def always_with_cy(instance):
        m = cover.in_pyomo(instance)
        m.x["Cy", "Tue"].setlb(1)
        return m

    models = {"tight": always_with_cy, "right": cover.in_pyomo}
    with pytest.raises(staffopt.ContradictionError, match="right contradicts"):
        staffopt.gap(week(model=models, **cover.CHECKED), cross_check=True)


def test_a_cross_check_of_a_single_model_says_what_it_compared(monkeypatch):
    (caveat,) = staffopt.gap(week(), cross_check=True).caveats
    assert "tests the solver and not the model" in caveat

    monkeypatch.setattr("staffopt.validation.gaps.run_external_checks", lambda *_: [])
    (caveat,) = staffopt.gap(week(), cross_check=True).caveats
    assert "nothing independent was compared" in caveat


@pytest.mark.parametrize(
    ("methods", "ending"), [({}, "too large"), ({"mine": len}, "Use --method mine")]
)
def test_a_refusal_offers_only_a_method_that_exists(methods, ending):
    refusing = refusals_named(week(methods=methods), "exact")
    with pytest.raises(UnsuitableError, match=f"{ending}$"), refusing:
        raise UnsuitableError("too large")


def test_the_listing_has_the_users_methods_and_generator(cli, knapsack):
    listing = cli("list", "knapsack.py:problem", "--json").json
    assert listing["methods"][1] == {
        "name": "greedy",
        "summary": "Take the most valuable item that still fits",
        "parameters": {"most": 99},
    }
    assert (listing["name"], listing["generator"]) == ("knapsack", {"size": 10})
    assert staffopt.methods("knapsack.py") == {
        "knapsack": ["milp", "greedy", "nothing"]
    }


def test_a_generated_instance_has_its_size_and_can_be_read_again(cli, knapsack):
    cli("generate", "knapsack.py:problem", "--set", "size=3", "-o", "drawn.xlsx")
    assert len(staffopt.read("drawn.xlsx", problem="knapsack.py")["items"]) == 3
