"""`explain`, `export` and live models on users' problems, variants and model files."""

import csv
import json

import pyomo.environ as pyo
import pytest

import staffopt
from staffopt.teaching import families
from tests.catalog import cover
from tests.formats.model_files import samples
from tests.support import ROOT

HIRING = f"{ROOT}/examples/cover.py:problem"
CONFLICTS = f"{ROOT}/examples/conflicts.py:problem"
BOTH = {"first": cover.in_pyomo, "second": cover.in_pulp}
AWKWARD = ["a b", "a-b", "a_b", "Zoë $x_1$ <b>&%", "Ωμέγα", "日本", "中国"]

in_each_library = pytest.mark.parametrize("model", [cover.in_pyomo, cover.in_pulp])


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def week(model=cover.in_pyomo, **more):
    return staffopt.read(cover.WEEK, problem=cover.problem(model, **more))


def awkward_names():
    people = [(name, 10 + rank, 100 + 7 * rank) for rank, name in enumerate(AWKWARD)]
    return staffopt.read({"people": people, "hours_needed": 35}, problem=HIRING)


@in_each_library
def test_an_instance_gets_an_outline_and_a_solve(model):
    instance = week(model)
    explained = staffopt.explain(instance)
    outline = explained.to_dict()["outline"]
    rows = {each["name"]: each["rows"] for each in outline["constraints"]}
    assert rows == {"cover": 3, "workload": 3}
    columns = {each["name"]: each["columns"] for each in outline["variables"]}
    assert columns == {"x": 7, "hired": 3}
    assert outline["objective"].endswith("(6 more terms) + 7")
    assert explained.formulations[0]["objective"] == cover.optimum(instance)
    assert "no test of the model" in str(explained)


def test_several_models_are_compared_and_each_has_its_tree(tmp_path):
    instance = week(BOTH)
    compared = staffopt.explain(instance).formulations
    grown = staffopt.explain(instance, tree="tree.svg", plot="lp.svg").trees
    for rows in (compared, grown):
        optima = {row["method"]: row["objective"] for row in rows}
        assert optima == dict.fromkeys(BOTH, cover.optimum(instance))
    assert (tmp_path / "lp.svg").exists()


@in_each_library
def test_the_relaxation_groups_by_family(model):
    (relaxation,) = staffopt.explain(week(model), "exact", relaxation=True).relaxations
    # Each of the four shifts costs its wage and half a hiring fee. Ann takes two.
    assert relaxation["lp_bound"] == 7 + 2 * 10 + 2 * 12.5 + 4 * 1.5
    assert {each["family"] for each in relaxation["variables"]} == {"x", "hired"}
    assert {each["family"] for each in relaxation["prices"]} == {"cover", "workload"}


@in_each_library
def test_dropping_a_family_shows_the_rows_that_break(model):
    explained = staffopt.explain(week(model), drop="workload")
    facts = explained.to_dict()
    # Ann takes three shifts and Bo one, and nobody is paid a fee.
    assert facts["model_objective"] == 7 + 3 * 10 + 12.5
    assert [each["rule"][:8] for each in facts["violations"]] == ["workload"] * 2
    assert "Ann,Tue" in str(explained)


def test_a_users_checker_judges_what_a_dropped_family_lets_through():
    explained = staffopt.explain(week(**cover.CHECKED), drop="workload")
    assert "Ann works too much" in str(explained)


def test_an_unknown_family_is_refused():
    with pytest.raises(staffopt.InputError, match="did you mean 'workload'"):
        staffopt.explain(week(cover.in_pulp), drop="worklaod")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["max_hours_Ann", "max_days_Ann"], ["max_hours", "max_days"]),
        (["one_post_Eve", "one_post_Flo", "budget"], ["one_post"] * 2 + ["budget"]),
        (["flow[a_1]", "c_e_link(2)_", "cap_3_x"], ["flow", "c_e_link", "cap"]),
        (["R0001", "_C2", "17"], ["R", "_C", "17"]),
    ],
)
def test_families_come_from_flat_names(names, expected):
    labels = [(name, None) for name in names]
    family_of = families.of_flat_rows(labels, {"Ann"})
    assert [family_of[label] for label in labels] == expected


def test_a_problem_alone_uses_its_generator_or_says_what_to_pass():
    explained = staffopt.explain(HIRING)
    assert explained.to_dict()["outline"]["variables"][0]["columns"] == 10
    assert "generator draws" in staffopt.explain(HIRING, relaxation=True).notes[0]
    with pytest.raises(staffopt.InputError, match="explain INSTANCE --problem"):
        staffopt.explain(cover.problem())


def test_users_names_stay_text(tmp_path):
    explained = staffopt.explain(awkward_names(), drop="cover", relaxation=False)
    outlined = staffopt.explain(awkward_names())
    assert r"\$x\_1\$" in outlined.text("latex")
    assert r"\<b\>" in outlined.text("markdown")
    assert "&lt;b&gt;&amp;%" in outlined._repr_html_()
    assert "$x_1$" not in explained.text("latex")
    json.dumps(staffopt.explain(awkward_names(), tree="t.svg", plot="p.svg").to_dict())


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_has_distinct_legal_names_and_a_key_to_them(suffix):
    instance = awkward_names()
    staffopt.export(instance, f"model{suffix}", key="key.csv")
    assert staffopt.solve(f"model{suffix}").objective == 100 + 107 + 128
    with open("key.csv", encoding="utf-8-sig") as file:
        key = {row["name"]: row["index 1"] for row in csv.DictReader(file)}
    exported = staffopt.read(f"model{suffix}")["variables"]
    assert [key[row["name"]] for row in exported] == AWKWARD


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_file_is_exported_in_either_format(suffix):
    instance = samples.read(samples.LP.replace(" y", " one").replace("room", "obj"))
    staffopt.export(instance, f"copy{suffix}")
    assert staffopt.solve(f"copy{suffix}").objective == samples.OPTIMUM
    with pytest.raises(staffopt.InputError, match="would destroy the instance"):
        staffopt.export(instance, "plan.lp")


def test_dropping_a_row_of_a_file_may_leave_it_unbounded():
    explained = staffopt.explain(samples.read(samples.LP), drop="room")
    assert "the objective has no limit" in str(explained)


@pytest.mark.parametrize("method", BOTH)
def test_an_edited_model_is_solved_as_it_stands(method):
    instance = week(BOTH)
    model = staffopt.build_model(instance, method)
    if method == "first":
        model.hired["Bo"].fix(0)
    else:
        model += model.variablesDict()["hired_Bo"] == 0, "without_Bo"
    result = staffopt.solve(instance, model=model)
    assert (result.status, result.objective) == ("optimal", 7 + 20 + 60 + 6)


def test_a_model_from_the_users_own_function_is_taken_if_it_is_the_only_one():
    instance = week()
    result = staffopt.solve(instance, model=cover.in_pyomo(instance))
    assert result.objective == cover.optimum(instance)
    with pytest.raises(staffopt.InputError, match="several models"):
        staffopt.solve(week(BOTH), model=cover.in_pyomo(instance))


def test_a_model_file_can_be_edited_in_pyomo():
    instance = samples.read(samples.LP)
    model = staffopt.build_model(instance)
    model.fewer = pyo.Constraint(expr=model.x["x"] <= 2)
    result = staffopt.solve(instance, model=model)
    assert (result.status, result.objective) == ("optimal", 4 * 2 + 2 * 2 + 9)


def test_a_variant_shows_its_bases_mathematics_and_its_own_rows():
    explained = staffopt.explain(CONFLICTS)
    assert "Nobody works more hours than they have." in str(explained)
    described = {note["name"] for note in explained.notes}
    rows = explained.to_dict()["outline"]["constraints"]
    assert {each["name"] for each in rows} > described & {each["name"] for each in rows}
