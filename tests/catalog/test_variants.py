"""A variant reads what its base reads, judges honestly, and borrows sound bounds."""

import pickle

import pandas as pd
import pyomo.environ as pyo
import pytest

import staffopt
from staffopt import Column
from staffopt.catalog import PROBLEMS
from staffopt.catalog.variants import base_methods
from staffopt.models import limits
from tests.support import rows

COSTS = [("Ann", "desk", 1), ("Ann", "gate", 4), ("Bo", "desk", 2), ("Bo", "gate", 3)]
BEST = [("Ann", "desk"), ("Bo", "gate")]
OTHER = [("Ann", "gate"), ("Bo", "desk")]
SOLOMON = """\
TINY
VEHICLE
NUMBER CAPACITY
2 50
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 3 4 10 0 50 5
2 6 8 10 0 60 5
"""


def change_nothing(instance, m):
    pass


def forbid(instance, m):
    bans = [
        (instance.workers.index(row["worker"]), instance.posts.index(row["post"]))
        for row in instance["bans"]
    ]

    @m.Constraint(m.PAIRS, doc="Nobody takes a post from which they are banned.")
    def banned(m, *pair):
        return m.x[pair] <= 0 if pair in bans else pyo.Constraint.Skip


def broken_bans(instance, solution):
    return [f"{row['worker']} is banned" for row in solution if row in instance["bans"]]


def total(instance, solution):
    return staffopt.check(instance.base, solution).objective


def with_bans(*bans, model=forbid, **options):
    tables = {"bans": {"worker": "workers", "post": "posts"}}
    problem = staffopt.variant(
        "assignment", "bans", tables=tables, model=model, **options
    )
    return staffopt.read({"costs": COSTS, "bans": list(bans)}, problem=problem)


def extended(base, **declarations):
    return staffopt.variant(base, "extended", model=change_nothing, **declarations)


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ""])
@pytest.mark.parametrize("base", PROBLEMS)
def test_an_example_of_the_base_is_read_and_survives_a_file(base, suffix, tmp_path):
    example = staffopt.read(f"example:{base}")
    first_table = next(t.name for t in example.schema.tables if t.required)
    problem = extended(
        base,
        tables={first_table: {"bonus": Column(float, 2)}, "extras": {"text": str}},
        settings={"limit": Column(int, 3)},
    )
    instance = staffopt.read(f"example:{base}", problem=problem)
    assert isinstance(instance, type(example))
    assert (instance["extras"], instance["limit"]) == ([], 3)
    assert instance[first_table][0]["bonus"] == 2
    assert "no table 'extras', which is read as empty" in instance.notes[-1]
    assert instance.base.to_dict() == example.to_dict()

    path = tmp_path / f"instance{suffix}"
    staffopt.write(instance, path)
    assert staffopt.read(path, problem=problem).to_dict() == instance.to_dict()


def test_an_instance_of_the_base_becomes_one_of_the_variant_but_not_the_reverse():
    instance = staffopt.read(staffopt.read("example:slots"), problem=extended("slots"))
    assert instance.problem == "extended"
    with pytest.raises(staffopt.InputError, match="its problem is extended"):
        staffopt.read(instance, problem="slots")
    with pytest.raises(staffopt.InputError, match="but --problem says extended"):
        staffopt.read("example:ordered", problem=extended("slots"))


def test_an_added_column_without_a_default_must_be_there():
    problem = extended("workforce", tables={"workers": {"fee": float}})
    with pytest.raises(staffopt.InputError, match=r"workers.*'fee' is missing"):
        staffopt.read("example:workforce", problem=problem)


def test_a_tuple_may_end_before_the_added_columns():
    problem = extended("assignment", tables={"costs": {"risk": Column(float)}})
    costs = [("Ann", "desk", 1), ("Bo", "desk", 2, 0.5)]
    instance = staffopt.read({"costs": costs}, problem=problem)
    assert [row["risk"] for row in instance["costs"]] == [None, 0.5]


def test_a_name_in_an_added_table_must_be_one_of_the_base():
    with pytest.raises(staffopt.InputError, match=r"bans, row 1, worker.*'Anne'"):
        with_bans(("Anne", "desk"))


def test_a_matrix_and_a_data_frame_are_read_with_an_added_column(tmp_path):
    problem = extended("assignment", tables={"costs": {"risk": Column(float, 0)}})
    matrix = tmp_path / "costs.csv"
    matrix.write_text(",desk,gate\nAnn,1,4\nBo,2,3\n")
    or_library = tmp_path / "assign2.txt"
    or_library.write_text("2\n1 4\n2 3\n")
    frame = pd.DataFrame(COSTS, columns=["worker", "post", "cost"])
    for source in (matrix, or_library, frame):
        instance = staffopt.read(source, problem=problem)
        assert instance.problem == "extended"
        assert staffopt.solve(instance).objective == 4


def test_a_benchmark_takes_its_options_and_a_crew_with_a_declared_lunch(tmp_path):
    tasks = tmp_path / "tiny.txt"
    tasks.write_text(SOLOMON)
    crew = tmp_path / "crew.csv"
    crew.write_text("name,Lunch\nAnn,30\n")
    with pytest.raises(staffopt.InputError, match="asks for a break"):
        staffopt.read(tasks, technicians=crew)

    problem = extended("routing", tables={"technicians": {"lunch": float}})
    instance = staffopt.read(tasks, problem=problem, technicians=crew, first=1)
    assert instance["technicians"] == [{"name": "Ann", "lunch": 30}]
    assert (instance.problem, len(instance.tasks)) == ("extended", 1)

    crew.write_text("name,Lunch (min),rest\nAnn,30,5\n")
    with pytest.raises(staffopt.InputError, match="'rest' asks for a break") as refusal:
        staffopt.read(tasks, problem=problem, technicians=crew)
    assert "Lunch" not in str(refusal.value)


def test_first_drops_the_added_rows_that_name_a_dropped_task():
    problem = extended("routing", tables={"order": {"a": "tasks", "b": "tasks"}})
    content = staffopt.read("example:routing").to_dict()
    a, b, c = (row["name"] for row in content["tasks"][:3])
    content["order"] = [(a, b), (a, c)]
    instance = staffopt.read(content, problem=problem, first=2)
    assert instance["order"] == [{"a": a, "b": b}]


def test_routes_keep_their_formats_and_a_map_but_get_no_timetable(tmp_path):
    (tmp_path / "tiny.txt").write_text(SOLOMON)
    instance = staffopt.read(tmp_path / "tiny.txt", problem=extended("routing"))
    result = staffopt.solve(instance)
    assert result.timetable is None
    assert len(staffopt.plot(result).axes) == 1
    staffopt.write(result, tmp_path / "tiny.sol")
    assert staffopt.check(instance, tmp_path / "tiny.sol").objective == 20


def test_a_cost_under_another_rounding_rule_is_recognised(tmp_path):
    (tmp_path / "tiny.txt").write_text(SOLOMON.replace("2 6 8", "2 6 9"))
    (tmp_path / "tiny.sol").write_text("Route #1: 1 2\nCost 22\n")
    instance = staffopt.read(tmp_path / "tiny.txt", problem=extended("routing"))
    verdict = staffopt.check(instance, tmp_path / "tiny.sol")
    assert "--rounding round" in verdict.notes[0]


def test_rotate_refuses_to_draw_without_the_added_rules():
    with pytest.raises(staffopt.InputError, match="would ignore what extended adds"):
        staffopt.rotate("example:roster", problem=extended("rotation"), dry_run=True)


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ({"tables": {"workers": {"hours": float}}}, "a column 'hours' already"),
        ({"settings": {"max_jobs": int}}, "a setting 'max_jobs' already"),
        ({"settings": {"jobs": int}}, "no setting may be called 'jobs'"),
        ({"tables": {"pairs": {"a": "people"}}}, "unknown table 'people'"),
        ({"methods": {"aco": total}}, "a method 'aco' already"),
        ({"only_restricts": "no"}, "expected True or False"),
    ],
)
def test_a_declaration_that_clashes_with_the_base_is_refused(declarations, message):
    with pytest.raises(staffopt.InputError, match=message):
        extended("workforce", **declarations)


def test_a_mistake_in_the_edit_is_reported_with_its_line():
    def edit(instance, m):
        m.total_cost.expr += m.x["Ann", "desk"]

    line = edit.__code__.co_firstlineno + 1
    with pytest.raises(staffopt.InputError, match=f"test_variants.py, line {line}: "):
        staffopt.solve(with_bans(model=edit))


def test_an_edit_may_not_turn_the_sense():
    def edit(instance, m):
        m.total_cost.sense = pyo.maximize

    with pytest.raises(staffopt.InputError, match="keeps the sense"):
        staffopt.solve(with_bans(model=edit))


def test_a_solution_meets_the_checker_of_the_base_and_then_the_model():
    instance = with_bans(("Ann", "desk"))
    assert staffopt.check(instance, BEST[1:]).violations[0].rule == "pair_count"
    verdict = staffopt.check(instance, BEST)
    assert verdict.violations[0].message.startswith("banned[Ann, desk]")
    assert "no test of the model" in verdict.remarks[0]
    assert staffopt.check(instance, OTHER).objective == 6


def test_with_a_check_no_output_calls_the_model_its_own_judge():
    instance = with_bans(("Ann", "desk"), check=broken_bans)
    assert staffopt.check(instance, BEST).violations[0].message == "Ann is banned"
    assert staffopt.solve(instance).remarks == []


@pytest.mark.parametrize("only_restricts", [False, True])
def test_a_model_that_disagrees_with_the_check_is_a_contradiction(only_restricts):
    options = {"check": broken_bans, "only_restricts": only_restricts}
    instance = with_bans(("Ann", "desk"), model=change_nothing, **options)
    with pytest.raises(staffopt.ContradictionError, match="Ann is banned"):
        staffopt.solve(instance)


def test_an_exact_algorithm_of_the_base_is_only_a_heuristic():
    for method in ("hungarian", "base"):
        assert staffopt.solve(with_bans(), method).status == "feasible"
        result = staffopt.solve(with_bans(("Ann", "desk")), method)
        assert (result.failure, result.bound) == ("invalid", None)


def test_a_heuristic_of_the_base_keeps_its_parameters_and_its_iterations():
    instance = staffopt.read("example:workforce", problem=extended("workforce"))
    options = {"iterations": 2, "ants": 3, "seed": 1}
    result = staffopt.solve(instance, "aco", **options)
    assert result.solution == staffopt.solve(instance.base, "aco", **options).solution


def test_an_optimum_of_the_base_that_survives_is_proved_without_the_model():
    def unused(instance, m):
        raise AssertionError("the model is not needed")

    options = {"check": broken_bans, "objective": total, "only_restricts": True}
    result = staffopt.solve(with_bans(("Bo", "desk"), model=unused, **options))
    assert (result.status, result.objective) == ("optimal", 4)
    assert result.details["bound_from"] == "base"
    assert "rests on the statement only_restricts" in result.remarks[0]


def test_the_model_takes_over_where_the_optimum_of_the_base_does_not_survive():
    result = staffopt.solve(with_bans(("Ann", "desk"), only_restricts=True))
    assert (result.status, result.objective) == ("optimal", 6)
    assert result.details["bound_from"] == "model"


def test_the_bound_of_the_base_stands_where_the_model_is_too_large(monkeypatch):
    monkeypatch.setattr(base_methods, "LARGEST_USEFUL_MODEL", 0)
    monkeypatch.setattr("staffopt.catalog.variants.instance.QUICK_MODEL", 0)
    monkeypatch.setattr(limits, "LARGEST_MODEL", 0)
    result = staffopt.solve(with_bans(("Ann", "desk"), only_restricts=True))
    assert (result.status, result.bound) == ("unknown", 4)
    assert "check and objective" in result.reason


def discount(instance, m):
    m.total_cost.expr -= 5 * m.x[0, 1]


def test_without_the_statement_no_bound_of_the_base_is_used():
    result = staffopt.solve(with_bans(model=discount))
    assert (result.status, result.objective) == ("optimal", 1)


def test_a_plan_that_became_cheaper_disproves_the_statement():
    instance = with_bans(model=discount, only_restricts=True)
    with pytest.raises(staffopt.ContradictionError, match=r"only_restricts.* 1 .* 6 "):
        staffopt.check(instance, OTHER)
    with pytest.raises(staffopt.ContradictionError, match="only_restricts"):
        staffopt.gap(instance, cross_check=True)


def test_an_infeasible_base_makes_the_variant_infeasible_with_its_reason():
    problem = extended("workforce", only_restricts=True)
    content = staffopt.read("example:workforce").to_dict() | {"max_workers": 1}
    result = staffopt.solve(staffopt.read(content, problem=problem))
    assert result.status == "infeasible"
    assert result.reason == staffopt.solve(content).reason


def test_the_statement_is_part_of_the_definition():
    digests = {
        extended("slots", only_restricts=each).digest() for each in (True, False)
    }
    assert len(digests) == 2


def test_the_generator_of_the_base_serves_if_the_added_data_may_be_left_out():
    problem = extended("slots", tables={"pairs": {"a": "employees"}})
    instance = staffopt.generate(problem, employees=4, activities=2)
    expected = staffopt.generate("slots", employees=4, activities=2)
    assert instance.base.to_dict() == expected.to_dict()
    with pytest.raises(staffopt.InputError, match="no generator"):
        staffopt.generate(extended("slots", settings={"limit": int}))


def test_a_generator_may_build_on_that_of_the_base():
    def generate(rng, size):
        content = staffopt.generate("ordered", employees=size).to_dict()
        return content | {"pairs": rows("text", ("one",))}

    problem = extended("ordered", tables={"pairs": {"text": str}}, generate=generate)
    instance = staffopt.generate(problem, size=3)
    assert (len(instance.employees), instance["pairs"]) == (3, [{"text": "one"}])


def test_a_result_can_be_pickled():
    result = staffopt.solve(with_bans(("Ann", "desk"), only_restricts=True))
    again = pickle.loads(pickle.dumps(result))
    assert staffopt.check(again.instance, again.solution).objective == 6
