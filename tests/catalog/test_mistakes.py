"""A mistake in a user's file is reported with their file, its line and the cause."""

from pathlib import Path

import pytest

FILE = """\
import pyomo.environ as pyo
import staffopt

def build(instance):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.cost = pyo.Objective(expr=m.x)
    m.enough = pyo.Constraint(expr=m.x >= instance["needed"])
    return m

problem = staffopt.Problem("least", settings={"needed": int}, model=build)
"""
MISTAKES = [
    ("build(instance):", "build(instance)", "line 4: SyntaxError"),
    ("import staffopt", "import staffopt, absent", "line 2: ModuleNotFoundError"),
    ("build(instance):", "build():", "line 4: the model 'milp' is called with"),
    ('["needed"]', '["neded"]', "line 8: KeyError: \"unknown table or setting 'neded'"),
    ("return m", "pass", "line 4: expected a Pyomo or PuLP model"),
    ("m.x >=", "m.x * m.x >=", "line 4: the model is not a linear program"),
    (": int", ": list", "line 11: settings, needed: expected str, int"),
    ("model=build", "model=build, check=build", "line 4: check is called with"),
]


@pytest.mark.parametrize(("right", "wrong", "message"), MISTAKES)
def test_a_mistake_is_reported_at_its_line(cli, right, wrong, message):
    Path("least.py").write_text(FILE.replace(right, wrong))
    Path("three.json").write_text('{"needed": 3}')
    ran = cli("solve", "three.json", "--problem", "least.py")
    assert ran.code == 2
    assert f"least.py, {message}" in ran.err
    assert "Traceback" not in ran.err


def test_a_hunt_saves_the_instance_on_which_model_and_checker_disagree(cli):
    more = (
        "model=build, check=lambda instance, solution: ['never valid'], "
        "generate=lambda rng, size: {'needed': size}"
    )
    Path("least.py").write_text(FILE.replace("model=build", more))
    ran = cli("hunt", "least.py", "--method", "milp", "-o", "found.json")
    assert ran.code == 3
    assert "saved in found.json" in " ".join(ran.err.split())
    assert cli("solve", "found.json", "--problem", "least.py").code == 3
