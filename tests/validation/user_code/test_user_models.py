"""A student's own formulation: the verdict on it, and the hunt for its bug."""

import json
from dataclasses import replace
from pathlib import Path

import pulp
import pyomo.environ as pyo
import pytest

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.mip.compiling import compile_model
from staffopt.teaching.judging import judged
from tests.support import CALLS, DESKS, OFFICE

STUDENT = """
import pulp

def build(instance, big_m=1000, availability=True):
    cost = {(row["worker"], row["job"]): row["cost"] for row in instance["costs"]}
    m = pulp.LpProblem("plan")
    on = {p: m.add_variable("on_%s_%s" % p, cat="Binary") for p in cost}
    hours = {p: m.add_variable("hours_%s_%s" % p, lowBound=0) for p in cost}
    names = [row["name"] for row in instance["workers"]]
    hired = {name: m.add_variable("hired_" + name, cat="Binary") for name in names}
    m += pulp.lpSum(cost[p] * (hours if instance.hourly else on)[p] for p in cost)
    m += pulp.lpSum(hired.values()) <= instance["max_workers"]
    for p in cost:
        m += hours[p] <= big_m * on[p]
        m += hours[p] >= instance["min_hours"] * on[p]
    for row in instance["workers"]:
        mine = [p for p in cost if p[0] == row["name"]]
        jobs_taken = pulp.lpSum(on[p] for p in mine)
        m += jobs_taken <= instance["max_jobs"] * hired[row["name"]]
        if availability:
            m += pulp.lpSum(hours[p] for p in mine) <= row["hours"]
    for row in instance["jobs"]:
        m += pulp.lpSum(hours[p] for p in cost if p[1] == row["name"]) >= row["hours"]
    return m

def broken(instance):
    return instance["wrokers"]

def rows(instance):
    return []
"""


@pytest.fixture
def student(cli):
    Path("student.py").write_text(STUDENT)
    return cli


def one_variable(low, high, sense=pyo.minimize, domain=pyo.Integers):
    m = pyo.ConcreteModel()
    m.v = pyo.Var(bounds=(low, high), domain=domain)
    m.value = pyo.Objective(expr=m.v, sense=sense)
    return compile_model(m)


OPTIMAL = {"status": "optimal", "objective": 6.0, "bound": 6.0}
OPEN = {"status": "feasible", "objective": 6.0, "bound": 4.0}
NONE = {"status": "infeasible", "objective": None, "bound": None}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("known", "low", "high", "verdict"),
    [
        (OPTIMAL, 6, 9, "agrees"),
        (OPTIMAL, 5, 9, "too loose"),
        (OPTIMAL, 7, 9, "too tight"),
        (OPTIMAL, None, 9, "too loose"),
        (OPTIMAL, 6.2, 6.8, "too tight"),
        (OPTIMAL, 9, 6, "too tight"),
        (OPEN, 3, 9, "too loose"),
        (OPEN, 4, 9, "undecided"),
        (OPEN, 6, 9, "undecided"),
        (OPEN, 7, 9, "too tight"),
        (NONE, 6, 9, "too loose"),
        (NONE, 6.2, 6.8, "agrees"),
        (NONE | {"status": "unknown"}, 6, 9, "undecided"),
    ],
)
def test_a_verdict_says_only_what_the_bounds_and_solutions_prove(
    sign, known, low, high, verdict
):
    signed = {
        key: sign * value if isinstance(value, float) else value
        for key, value in known.items()
    }
    reference = replace(
        staffopt.solve(DESKS | {"sense": "min" if sign > 0 else "max"}), **signed
    )
    limits = [limit and sign * limit for limit in (low, high)][::sign]
    assert (
        judged("m", one_variable(*limits, sense=sign), reference, Run()).verdict
        == verdict
    )


def test_a_model_that_ran_out_of_time_or_the_wrong_way_is_undecided():
    reference = staffopt.solve(DESKS)
    assert judged("m", one_variable(7, 9), reference, Run(0)).verdict == "undecided"
    assert (
        "it maximises"
        in judged("m", one_variable(0, 6, pyo.maximize), reference, Run()).reason
    )


def test_one_step_in_a_huge_cost_is_a_difference():
    reference = staffopt.solve(
        {"problem": "assignment", "costs": [("Ann", "desk", 10**10)]}
    )
    assert (
        judged("m", one_variable(10**10 - 1, None), reference, Run()).verdict
        == "too loose"
    )


@pytest.mark.parametrize(
    ("change", "verdict"),
    [(0, "agrees"), (-1, "too loose"), (1, "too tight"), (None, "agrees")],
)
def test_the_second_level_is_judged_where_the_model_has_one(change, verdict):
    reference = staffopt.solve(CALLS | {"objective": "routes"}, "brute")
    m = pulp.LpProblem("two")
    m += m.add_variable("routes", lowBound=reference.objective) * 1
    if change is not None:
        m.secondary = m.add_variable("cost", lowBound=reference.secondary + change)
    found = judged("m", compile_model(m), reference, Run())
    assert (found.verdict, "not compared" in found.reason) == (verdict, change is None)


def test_gap_sets_models_beside_ours_and_reports_those_that_fail(student):
    Path("office.json").write_text(json.dumps(OFFICE))
    names = [
        "student.py:build",
        "small=student.py:build(big_m=15)",
        "student.py:broken",
        "student.py:rows",
    ]
    models = student(
        "gap", "office.json", "--json", *(f"--model={name}" for name in names)
    ).json["models"]
    right, small, broken, junk = models
    assert [model["verdict"] for model in models] == [
        "agrees",
        "too tight",
        "undecided",
        "undecided",
    ]
    assert right["lp_bound"] < right["ours"]["lp_bound"] <= right["objective"] == 11
    assert (small["model"], right["rows"], right["columns"]) == ("small", 26, 19)
    assert (broken["failure"], junk["failure"]) == ("crash", "garbage")
    assert "'wrokers'; did you mean 'workers'?" in broken["reason"]
    assert "(student.py, line 27)" in broken["reason"]
    assert (
        "did you mean 'big_m'"
        in student("gap", "office.json", "--model", "student.py:build(bigm=1)").err
    )


def test_explain_shows_a_students_solution_and_relaxation(student):
    Path("office.json").write_text(
        json.dumps(
            OFFICE | {"workers": [row | {"hours": 35} for row in OFFICE["workers"]]}
        )
    )
    shown = student(
        "explain",
        "office.json",
        "--model",
        "mine=student.py:build(availability=false)",
        "--relaxation",
    ).out
    assert (
        "mine: too loose: it reaches cost 7, but the optimum is 11\n"
        "  its solution: hired_" in shown
    )
    assert "mine: LP bound" in shown


@pytest.mark.parametrize(
    ("bug", "fault"), [("availability=false", "too loose"), ("big_m=25", "too tight")]
)
def test_hunt_catches_a_missing_constraint_and_a_small_big_m_on_a_tiny_instance(
    student, bug, fault
):
    found = student(
        "hunt",
        "workforce",
        "--model",
        f"student.py:build({bug})",
        "-o",
        "bug.json",
        "--json",
    ).json
    instance = staffopt.read("bug.json")
    assert found["fault"] == found["models"][0]["verdict"] == fault
    assert len(instance.workers) + len(instance.jobs) <= 4
    assert instance.pair_cost.all()
    assert (
        staffopt.check(instance, found["solution"]).objective
        == staffopt.solve(instance, "brute").objective
    )
    assert found["models"][0]["objective"] != found["reference"]["objective"]


def test_without_a_file_hunt_gives_the_instance_itself(student):
    found = student(
        "hunt", "workforce", "--model", "student.py:rows", "--tries", 1, "--json"
    ).json
    assert (found["instance"], found["solution"]) == (None, None)
    assert (
        staffopt.solve(found["content"], "brute").objective
        == found["reference"]["objective"]
    )


def test_an_lp_bound_is_the_lps_own_value():
    assert (
        judged("m", one_variable(54, 99), staffopt.solve(DESKS), Run()).lp_bound == 54
    )
