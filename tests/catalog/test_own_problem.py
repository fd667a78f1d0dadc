"""A user's problem is read, solved and checked, whichever of its parts they give."""

import pickle
from functools import partial

import pyomo.environ as pyo
import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.catalog.custom.instance import CHECKED_BY_THE_MODEL
from staffopt.running.provenance import fingerprint
from tests.catalog import cover
from tests.catalog.cover import WEEK

FORMS = {
    "pyomo": cover.problem(),
    "pulp": cover.problem(cover.in_pulp),
    "rows": cover.problem(**cover.AS_ROWS),
    "checked": cover.problem(**cover.CHECKED),
}


def week(form="pyomo", **changes):
    return staffopt.read(WEEK | changes, problem=FORMS[form])


def one_model(build, **more):
    problem = staffopt.Problem("tiny", model=lambda instance: build(), **more)
    return staffopt.read({}, problem=problem)


def test_our_problems_are_of_the_same_class():
    assert all(type(problem) is staffopt.Problem for problem in PROBLEMS.values())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_the_optimum_is_that_of_enumeration_and_survives_a_file(form, suffix, tmp_path):
    instance = week(form)
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == ("optimal", cover.optimum(instance))
    assert (CHECKED_BY_THE_MODEL in result.remarks) == (form != "checked")
    staffopt.write(result, tmp_path / f"plan{suffix}")
    verdict = staffopt.check(instance, tmp_path / f"plan{suffix}")
    assert (verdict.feasible, verdict.objective) == (True, result.objective)


@pytest.mark.parametrize("form", FORMS)
def test_every_plan_is_judged_as_the_independent_checker_does(form):
    instance = week(form)
    for rows in cover.plans(instance):
        shifts = {"x": {(row["person"], row["day"]): 1 for row in rows}}
        verdict = staffopt.check(
            instance, shifts if form in ("pyomo", "pulp") else rows
        )
        assert verdict.feasible == (not any(cover.check(instance, rows)))
        if verdict.feasible:
            assert verdict.objective == cover.objective(instance, rows)


@pytest.mark.parametrize("name", ["week.json", "week.xlsx", "week"])
def test_an_instance_survives_each_format(name, tmp_path):
    staffopt.write(week(), tmp_path / name)
    again = staffopt.read(tmp_path / name, problem=FORMS["pyomo"], strict=True)
    assert again.to_dict() == week().to_dict()
    assert [day["needed"] for day in again["days"]] == [2, 1, 1]


def test_a_violation_names_its_row():
    shifts = {"x": {"Ann,Mon": 1, "Ann,Tue": 1, "Ann,Wed": 1, "Bo,Mon": 1}}
    (violation,) = staffopt.check(week(), shifts).violations
    assert violation.rule == "workload"
    assert violation.message.startswith("workload[Ann] cannot hold")
    (violation,) = staffopt.check(
        week(), {"x": {"Ann,Mon": 1, "Bo,Mon": 1, "Bo,Wed": 1}}
    ).violations
    assert violation == ("cover", "cover[Tue]: its sum is 0, and must be at least 1")


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ({}, "names none of the model's variables"),
        ({"y": {"Ann": 1}}, "unknown variable 'y'"),
        ({"x": {("Bo", "Tue"): 1}}, "unknown index of x 'Bo,Tue'"),
        ({"x": {("Bo", "Mon"): "yes"}}, "expected a finite number"),
        ({"x": {("Bo", "Mon"): 1, "Bo,Mon": 1}}, "given twice"),
    ],
)
def test_a_solution_that_the_model_cannot_hold_is_refused(solution, cause):
    with pytest.raises(staffopt.InputError, match=cause):
        staffopt.check(week(), solution)


def test_a_name_that_its_table_lacks_is_refused_with_its_place():
    with pytest.raises(
        staffopt.InputError, match=r"available, row 1.*did you mean 'Ann'"
    ):
        week(available=[("Anne", "Mon")])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"check": lambda instance, rows: ["never"]}, "solution is invalid: never"),
        ({"objective": lambda instance, rows: 99}, "and the checker at 99"),
        ({"objective": lambda instance, rows: 1}, "the checker at 1"),
    ],
)
def test_a_checker_that_disagrees_with_the_model_is_a_contradiction(change, cause):
    instance = staffopt.read(WEEK, problem=cover.problem(**cover.CHECKED | change))
    with pytest.raises(staffopt.ContradictionError, match=cause):
        staffopt.solve(instance)


def knapsack(weight):
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(3), domain=pyo.Binary)
    m.worth = pyo.Objective(expr=sum(m.take.values()), sense=pyo.maximize)
    m.room = pyo.Constraint(expr=weight * sum(m.take.values()) <= 20)
    return m


def blend(weight):
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(3), domain=pyo.Binary)
    m.amount = pyo.Var(range(3), bounds=(0, 20))
    m.worth = pyo.Objective(expr=sum(m.take.values()), sense=pyo.maximize)
    m.least = pyo.Constraint(
        range(3), rule=lambda m, i: m.amount[i] >= weight * m.take[i]
    )
    m.room = pyo.Constraint(expr=sum(m.amount.values()) <= 20)
    return m


@pytest.mark.parametrize("build", [knapsack, blend])
@pytest.mark.parametrize(
    "miss", [0, 1e-14, 1e-13, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-5]
)
def test_the_proof_and_the_check_have_one_definition_of_valid(build, miss):
    instance = one_model(partial(build, 20 / 3 * (1 + miss)))
    everything = {"take": dict.fromkeys(range(3), 1)}
    assert staffopt.check(instance, everything).feasible == (miss < 1e-12)
    result = staffopt.solve(instance)
    assert (result.status, result.objective) == ("optimal", 3 if miss < 1e-12 else 2)


def test_values_that_were_printed_inexactly_count_only_beside_exact_ones():
    printed = {
        "take": dict.fromkeys(range(3), 1),
        "amount": dict.fromkeys(range(3), 6.66666667),
    }
    assert staffopt.check(one_model(partial(blend, 20 / 3)), printed).objective == 3
    (violation,) = staffopt.check(
        one_model(partial(blend, 6.66666667)), printed
    ).violations
    assert violation.rule == "room"


def test_a_mistake_in_the_users_code_gets_its_file_and_line():
    def build(instance):
        return instance["people"][0]["salary"]

    instance = staffopt.read(WEEK, problem=cover.problem(build))
    line = build.__code__.co_firstlineno + 1
    cause = (
        rf"test_own_problem.py, line {line}: KeyError: 'salary' \(in the model of cover"
    )
    with pytest.raises(staffopt.InputError, match=cause):
        staffopt.solve(instance)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"tables": {"a": {"b": "people"}}}, "unknown table 'people'"),
        ({"tables": {"a": {"b": list}}}, "expected str, int, float, bool"),
        ({"settings": {"n": staffopt.Column(int, default=0.5)}}, "its default"),
        ({"settings": {"name": str}}, "no setting may be called 'name'"),
        ({"solution": {"a": int}}, "solution and decode go together"),
        ({"model": pyo.ConcreteModel()}, "expected a function"),
        ({"methods": {"exact": print}}, "are taken"),
        ({"name": "routing"}, "staffopt has a problem called 'routing'"),
    ],
)
def test_a_faulty_definition_is_refused_at_once(arguments, cause):
    with pytest.raises(staffopt.InputError, match=cause):
        staffopt.Problem(**{"name": "mine", "model": print} | arguments)


def test_the_fingerprint_follows_the_definition(monkeypatch):
    def fingerprint_with(weight):
        return fingerprint(one_model(partial(knapsack, weight)))

    assert fingerprint_with(7) == fingerprint_with(7) != fingerprint_with(6)
    before = fingerprint(week())
    monkeypatch.setattr(cover, "HIRING_FEE", 4)
    assert fingerprint(week()) != before


def test_a_result_can_be_pickled_and_keeps_its_problem():
    result = staffopt.solve(week())
    again = pickle.loads(pickle.dumps(result))
    assert again.solution == result.solution
    assert type(again.instance) is type(result.instance)


def test_a_heuristic_is_measured_in_its_own_process():
    def everyone(instance):
        days = [("Ann", "Mon"), ("Ann", "Wed"), ("Bo", "Mon"), ("Cy", "Tue")]
        return {"x": dict.fromkeys(days, 1)}

    gaps = staffopt.gap(week(), everyone)
    assert gaps.reference.objective == cover.optimum(week())
    assert gaps.entries[0].objective == 7 + 20 + 12.5 + 30 + 9


def test_the_command_line_takes_a_problem_from_a_file(cli):
    with open("mine.py", "w") as file:
        file.write(
            "from tests.catalog import cover\nprint('hi')\nweekly = cover.problem()\n"
        )
    staffopt.write(week(), "week.json")
    for name in ("mine.py:weekly", "mine.py:cover", "mine.py"):
        ran = cli("solve", "week.json", "--problem", name, "--json")
        assert ran.json["objective"] == cover.optimum(week())
    assert (
        "did you mean 'weekly'"
        in cli("solve", "week.json", "--problem", "mine.py:weekl").err
    )


def test_nothing_in_an_instance_makes_us_import_a_file(cli):
    with open("trap.py", "w") as file:
        file.write("open('imported', 'w')\n")
    with open("week.json", "w") as file:
        file.write('{"problem": "trap.py:cover"}')
    assert cli("solve", "week.json").code == 2
    with pytest.raises(FileNotFoundError):
        open("imported")  # noqa: SIM115


def test_a_pulp_solution_keeps_names_that_pulp_writes_with_underscores():
    instance = week(
        "pulp",
        people=[("Ann Lee", 10), ("Bo_2", 12)],
        days=[("06:00-14:00", 1)],
        available=[("Ann Lee", "06:00-14:00"), ("Bo_2", "06:00-14:00")],
    )
    solution = staffopt.solve(instance).solution
    assert solution == {"x": {("Ann Lee", "06:00-14:00"): 1}, "hired": {"Ann Lee": 1}}
    dearer = staffopt.check(instance, {"x": {("Bo_2", "06:00-14:00"): 1}})
    assert dearer.objective == 12 + cover.FIXED_COST + cover.HIRING_FEE
