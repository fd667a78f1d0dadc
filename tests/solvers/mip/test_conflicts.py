"""Why a model has no optimum: rows that conflict, or an objective without limit."""

import pyomo.environ as pyo
import pytest

import staffopt
from tests.catalog import cover


@pytest.fixture
def solve_lp(tmp_path):
    def solve(objective, rows, rest=""):
        path = tmp_path / "model.lp"
        path.write_text(f"{objective}\nSubject To\n{rows}\n{rest}\nEnd\n")
        return staffopt.solve(path)

    return solve


@pytest.mark.parametrize(
    ("rows", "rest", "reason"),
    [
        (
            "a: x + y >= 5\nb: x - y <= 9\nc: x + y <= 4",
            "",
            "these rows cannot all hold: a and c",
        ),
        (
            "a: x + y >= 5\nb: y <= 2",
            "Bounds\nx <= 1",
            "these rows cannot all hold: a and b, given that x <= 1",
        ),
        (
            "a: x + y <= 9\nodd: 2 x - 2 y = 1",
            "General\nx y",
            "the row odd cannot hold, given that x is an integer and y is an integer",
        ),
        (
            "a: x + y <= 9",
            "Bounds\n3 <= x <= 2",
            "x has no value that is at least 3 and at most 2",
        ),
        (
            "a: x + y <= 9",
            "Bounds\n0.2 <= x <= 0.8\nGeneral\nx",
            "x has no integer value that is at least 0.2 and at most 0.8",
        ),
    ],
    ids=["rows", "bound", "integrality", "crossed bounds", "no integer"],
)
def test_a_conflict_names_just_what_it_needs(solve_lp, rows, rest, reason):
    result = solve_lp("Minimize\nx + y", rows, rest)
    assert (result.status, result.reason) == ("infeasible", reason)


@pytest.mark.parametrize(
    ("model", "row"), [(cover.in_pyomo, "cover[Mon]"), (cover.in_pulp, "cover_Mon")]
)
def test_a_users_rows_are_named_as_their_library_names_them(model, row):
    days = [{"name": "Mon", "needed": 4}, {"name": "Tue"}, {"name": "Wed"}]
    instance = staffopt.read(cover.WEEK | {"days": days}, problem=cover.problem(model))
    assert staffopt.solve(instance).reason.startswith(f"the row {row} cannot hold")


@pytest.mark.parametrize(
    "relation",
    [
        lambda m: pyo.Constraint.Infeasible,
        lambda m: 0 * m.hired["Ann"] >= 1,
        lambda m: m.closed >= 1,
    ],
    ids=["infeasible", "zero coefficient", "fixed variable"],
)
def test_a_row_that_is_always_false_keeps_its_name(relation):
    def build(instance):
        m = cover.in_pyomo(instance)
        m.closed = pyo.Var()
        m.closed.fix(0)
        m.sunday = pyo.Constraint(["late"], rule=lambda m, _: relation(m))
        return m

    result = staffopt.solve(staffopt.read(cover.WEEK, problem=cover.problem(build)))
    assert result.status == "infeasible"
    assert result.reason.startswith("the row sunday[late] cannot hold, as it has no")


@pytest.mark.parametrize(
    ("objective", "rest", "moves"),
    [
        ("Maximize\nx", "", "raising x and raising y"),
        ("Maximize\nx", "General\nx y", "raising x and raising y"),
        ("Minimize\nz - 1e-11 y", "Bounds\n1 <= z <= 2", "raising y"),
        ("Minimize\nx", "Bounds\nx free", "lowering x"),
    ],
)
def test_an_unbounded_model_gets_no_status(solve_lp, objective, rest, moves):
    with pytest.raises(staffopt.InputError, match=f"is unbounded: .*{moves}") as error:
        solve_lp(objective, "a: x - y <= 3", rest)
    assert "--method" not in str(error.value)


def test_a_model_with_a_ray_but_no_solution_is_infeasible(solve_lp):
    result = solve_lp("Maximize\nx", "odd: 2 y = 1", "General\nx y")
    assert result.status == "infeasible"
    assert "odd" in result.reason


def test_a_variable_that_only_rows_limit_is_not_taken_for_unbounded(solve_lp):
    result = solve_lp("Maximize\nx", "a: x - y <= 3\nb: y <= 4", "Bounds\nx free")
    assert (result.status, result.objective) == ("optimal", 7)
