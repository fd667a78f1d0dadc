"""Certificates of users' own problems, of variants and of model files."""

import tempfile
from pathlib import Path

import pyomo.environ as pyo
import pytest
from hypothesis import given

import staffopt
from tests.catalog import cover, programs
from tests.catalog.programs import assert_true_claim, changed_programs, instance_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.vipr"


def proved(instance, path, method=None):
    """Return what `verify` accepts, which must be what `certify` claimed."""
    claim = staffopt.certify(instance, path, method)
    verification = staffopt.verify(instance, path)
    assert verification.verified, verification.reason
    assert verification.reason == claim.reason
    return verification


def week(*model, **more):
    return staffopt.read(cover.WEEK, problem=cover.problem(*model, **more))


CHANGES = (*programs.HARMLESS, programs.bounded_by_cost, programs.big_m)


@given(programs.ordinary_programs() | changed_programs(CHANGES))
def test_a_small_program_is_decided_as_enumeration_decides_it(program):
    with tempfile.TemporaryDirectory() as folder:
        verification = proved(program.instance(), Path(folder, "proof.vipr"))
    assert verification.status in ("optimal", "infeasible")
    assert_true_claim(verification, program)


@pytest.mark.parametrize("more", [{}, cover.AS_ROWS, cover.CHECKED])
def test_each_form_of_solution_is_proved_with_its_constant(more, path):
    instance = week(**more)
    verification = proved(instance, path)
    assert verification.objective == verification.bound == cover.optimum(instance)
    remarks = " ".join(verification.remarks)
    assert "about your model" in remarks
    assert ("no test of the model" in remarks) == ("check" not in more)


def test_the_file_remembers_which_model_it_is_about(path):
    instance = week({"first": cover.in_pyomo, "zweite_größe": cover.in_pulp})
    verification = proved(instance, path, "zweite_größe")
    assert verification.method == "zweite_größe"
    assert verification.bound == cover.optimum(instance)


def test_any_names_give_a_file_of_plain_words(path):
    keys = ["a b", "a_b", 'q"%', "Zoë", "", "line\nbreak", 1, "1", "n" * 3000]
    keys += ["n" * 3001, ("a_b", "c"), ("a", "b_c")]

    def model(instance):
        m = pyo.ConcreteModel()
        m.keys_ = pyo.Set(initialize=keys, dimen=None)
        m.x = pyo.Var(m.keys_, domain=pyo.Binary)
        m.level = pyo.Var(bounds=(0.5, 1))
        total = sum(cost * m.x[key] for cost, key in enumerate(keys))
        m.cost = pyo.Objective(expr=m.level + total)
        m.level_min = pyo.Constraint(expr=(3, sum(m.x.values()), 4))
        return m

    assert proved(instance_of(model), path).bound == 0.5 + 0 + 1 + 2
    assert path.read_bytes().isascii()


def free_variables(instance, second_row=True):
    """The rows meet at z = 1/8, and neither bounds a variable by itself."""
    m = pyo.ConcreteModel()
    m.z = pyo.Var()
    m.w = pyo.Var()
    m.cost = pyo.Objective(expr=m.z)
    m.first = pyo.Constraint(expr=7 * m.z >= 3 * m.w + 2)
    if second_row:
        m.second = pyo.Constraint(expr=17 * m.z >= -3 * m.w + 1)
    return m


def test_variables_need_no_bounds_where_the_dual_values_can_be_made_exact(path):
    verification = proved(instance_of(free_variables), path)
    assert verification.objective == verification.bound == 1 / 8


def test_an_unbounded_model_is_refused_by_the_variable(path):
    instance = instance_of(lambda instance: free_variables(instance, second_row=False))
    with pytest.raises(staffopt.InputError, match="variable z has no lower bound"):
        staffopt.certify(instance, path)
    assert not path.exists()


def test_the_rounding_of_a_coefficient_proves_no_infeasibility(path):
    def model(instance):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(domain=pyo.Integers, bounds=(0, 7))
        m.cost = pyo.Objective(expr=m.x)
        m.whole = pyo.Constraint(expr=m.x / 7 >= 1)
        return m

    instance = instance_of(model)
    assert proved(instance, path).bound == 7
    program, _, _ = path.read_text().partition("RTP")
    # In fractions, 7 * 0.14285714285714285 is less than 1.
    seventh = "2857142857142857/20000000000000000"
    path.write_text(
        f"{program}RTP infeas\nSOL 0\nDER 1\nD G 1 0 {{ lin 2 2 1 1 -{seventh} }} -1\n"
    )
    assert "no more than rounding" in staffopt.verify(instance, path).reason


@pytest.mark.parametrize("bounds", [(5, 4), (0.2, 0.8)])
def test_bounds_without_an_integer_between_them_prove_infeasibility(bounds, path):
    def model(instance):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(domain=pyo.Integers, bounds=bounds)
        m.cost = pyo.Objective(expr=m.x)
        return m

    assert proved(instance_of(model), path).status == "infeasible"


def edited(edit):
    def model(instance):
        m = cover.in_pyomo(instance)
        edit(m)
        return m

    return {"model": model}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (edited(lambda m: m.cost.set_value(m.cost.expr + 1)), "constant differs"),
        (edited(lambda m: m.cover["Wed"].deactivate()), "more constraints"),
        (edited(lambda m: m.hired["Cy"].setlb(1)), "hired_Cy_min differs"),
        ({"check": lambda instance, rows: "no"}, "checker refuses"),
        ({"objective": lambda instance, rows: 1}, "1 to the checker"),
        ({"objective": lambda instance, rows: 99}, "99 to the checker"),
    ],
)
def test_a_certificate_does_not_hold_for_a_changed_definition(change, cause, path):
    staffopt.certify(week(**cover.CHECKED), path)
    verification = staffopt.verify(week(**cover.CHECKED | change), path)
    assert not verification.verified
    assert cause in verification.reason


@pytest.mark.parametrize("value", [1, 99])
def test_no_certificate_is_written_where_model_and_objective_disagree(value, path):
    instance = week(**cover.CHECKED | {"objective": lambda instance, rows: value})
    with pytest.raises(staffopt.ContradictionError, match="disagree"):
        staffopt.certify(instance, path)
    assert not path.exists()


def test_rows_may_be_numbered_in_another_order(path):
    def instance_with(order):
        def model(instance):
            m = pyo.ConcreteModel()
            m.x = pyo.Var([1, 2], domain=pyo.NonNegativeIntegers)
            m.cost = pyo.Objective(expr=m.x[1] + m.x[2])
            m.rule = pyo.ConstraintList()
            for k in order:
                m.rule.add(m.x[k] >= k)
            return m

        return instance_of(model)

    staffopt.certify(instance_with([1, 2]), path)
    assert staffopt.verify(instance_with([2, 1]), path).bound == 3


@pytest.mark.parametrize("base", ["assignment", "rotation", "slots"])
def test_a_variants_certificate_is_not_about_its_base(base, path):
    same = staffopt.variant(base, "same", model=lambda instance, m: None)
    original = staffopt.read(f"example:{base}")
    instance = staffopt.read(f"example:{base}", problem=same)
    assert proved(instance, path).bound == staffopt.solve(original).objective
    assert "about the problem 'same'" in staffopt.verify(original, path).reason
    staffopt.certify(original, path)
    assert not staffopt.verify(instance, path).verified


def test_a_certificate_does_not_rest_on_only_restricts(path):
    """A fee raises the optimum of 54, and a discount disproves the statement."""

    def with_fee(fee):
        def add_fee(instance, m):
            (objective,) = m.component_data_objects(pyo.Objective, active=True)
            objective.set_value(objective.expr + fee)

        fees = staffopt.variant("assignment", "fee", model=add_fee, only_restricts=True)
        return staffopt.read("example:assignment", problem=fees)

    verification = proved(with_fee(10), path)
    assert verification.objective == verification.bound == 64
    assert "only_restricts" not in " ".join(verification.remarks)
    with pytest.raises(staffopt.ContradictionError, match="only_restricts"):
        staffopt.certify(with_fee(-10), path)


RANGED = """NAME ranged
ROWS
 N cost
 G band
COLUMNS
 M 'MARKER' 'INTORG'
 x cost -3 band 2
 M 'MARKER' 'INTEND'
 y cost -1 band 1
RHS
 rhs band 1 cost -5
RANGES
 range band 6.5
BOUNDS
 PL bound x
ENDATA
"""


def test_a_model_file_with_a_ranged_row_is_proved(tmp_path, path):
    """With 2 x + y at most 7.5, the best is x = 3 and y = 1.5."""
    (tmp_path / "ranged.mps").write_text(RANGED)
    assert proved(tmp_path / "ranged.mps", path).bound == 5 - 9 - 1.5


def test_only_the_command_line_names_the_file_to_run(cli):
    Path("mine.py").write_text(
        "import pathlib\n"
        "from tests.catalog import cover\n"
        "pathlib.Path('ran').touch()\n"
        "print('loading')\n"
        "problem = cover.problem()\n"
    )
    staffopt.write(week(), "week.json")
    mine = ("--problem", "mine.py:problem")
    assert cli("certify", "week.json", "-o", "p.vipr", *mine, "--json").json["remarks"]
    assert "about your model" in cli("verify", "week.json", "p.vipr", *mine).out

    Path("ran").unlink()
    text = Path("p.vipr").read_text()
    Path("p.vipr").write_text(text.replace("problem cover", "problem mine.py:problem"))
    assert cli("verify", "week.json", "p.vipr").code == 2
    assert cli("verify", "example:assignment", "p.vipr").code == 1
    assert not Path("ran").exists()
