"""The printed mathematics matches the code, and every family of rows has an effect."""

import re

import pytest
from matplotlib.mathtext import MathTextParser

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.running.solving import Budget
from staffopt.solvers.mip.compiling import compile_model
from staffopt.teaching import explaining
from tests.support import CALLS, OFFICE, rows

MODELS = [
    (name, method.name)
    for name, problem in PROBLEMS.items()
    for method in problem.methods
    if method.kind == "model"
]
PYOMO_MODELS = [
    (problem, method) for problem, method in MODELS if method.startswith("milp")
]


def routing(*tasks, **more):
    depot = {"x": 0, "y": 0, "open": 0, "close": 200}
    return {
        "problem": "routing",
        "depot": depot,
        "tasks": rows("name x y open close duration demand", *tasks),
        **more,
    }


WITNESSES = {
    "workforce": [
        OFFICE,
        OFFICE | {"max_jobs": 1},
        OFFICE | {"min_hours": 25, "cost_per": "hour"},
    ],
    "rotation": [
        {
            "problem": "rotation",
            "posts": rows("name count", ("gate", 1), ("desk", 1)),
            "qualifications": rows("worker post", ("Ann", "gate"), ("Ann", "desk")),
        }
    ],
    "routing": [
        CALLS,
        routing(
            *((name, 3, 4, 0, 200, 20) for name in "abc"),
            technicians=rows("name max_duration", ("all", 55)),
        ),
        routing(
            *((name, 3, 4, 0, 200, 1, 2) for name in "abc"),
            technicians=rows("name salary capacity", ("small", 1, 4), ("large", 50, 6)),
        ),
        routing(("a", 30, 40, 0, 200, 0), ("b", 30, 40, 0, 200, 0)),
        routing(*((name, 3, 4, 0, 200, 1, 2) for name in "abc"), capacity=4),
        routing(
            ("a", 3, 4, 10, 10, 5),
            ("b", 3, 4, 10, 10, 5),
            technicians=rows("name salary count", ("cheap", 1, 1), ("dear", 50, 1)),
        ),
    ],
}


def instances_of(problem, method):
    found = [
        staffopt.read(source)
        for source in [*WITNESSES.get(problem, []), f"example:{problem}"]
    ]
    return [
        instance
        for instance in found
        if "paper" not in method or not getattr(instance, "extensions", None)
    ]


def families(problem, method):
    return [
        note
        for note in explaining.notes(PROBLEMS[problem], method)[1]
        if note.section == "Constraints"
    ]


@pytest.mark.parametrize(("problem", "method"), PYOMO_MODELS)
def test_a_family_changes_some_optimum_unless_marked_redundant_or_strengthening(
    problem, method
):
    def matters(family, instance):
        found = explaining.drop(instance, [family], Budget(), method)
        return found["model_objective"] != pytest.approx(
            found["reference"]["objective"]
        )

    for note in families(problem, method):
        assert any(
            matters(note.name, instance) for instance in instances_of(problem, method)
        ) == (note.role == "essential"), note.name


@pytest.mark.parametrize(("problem", "method"), MODELS)
def test_the_notes_describe_exactly_the_rows_of_the_model(problem, method):
    built = {
        family
        for instance in instances_of(problem, method)
        for family in compile_model(staffopt.build_model(instance, method)).families
    }
    assert built == {note.name for note in families(problem, method)}


@pytest.mark.parametrize(("problem", "method"), [*PYOMO_MODELS, ("routing", "exact")])
def test_the_mathematics_parses_and_prints_in_every_format(cli, problem, method):
    for note in explaining.notes(PROBLEMS[problem], method)[1]:
        assert note.sentence
        MathTextParser("path").parse(
            "$" + note.latex.replace(r"\le ", r"\leq ").replace(r"\ge ", r"\geq ") + "$"
        )
    printed = {
        style: cli("explain", problem, "-m", method, "--format", style).out
        for style in ("text", "markdown", "latex")
    }
    assert "\\" not in printed["text"]
    assert (
        "```math" in printed["markdown"],
        r"\begin{itemize}" in printed["latex"],
    ) == (True, True)


def test_the_tight_formulation_has_the_better_lp_bound(cli):
    paper, pulp, tight = cli("explain", "example:workforce", "--json").json[
        "formulations"
    ]
    assert paper["lp_bound"] == pytest.approx(pulp["lp_bound"])
    assert paper["lp_bound"] < tight["lp_bound"] <= tight["objective"]


def test_the_checker_shows_what_a_dropped_family_prevented(cli):
    shown = cli("explain", "example:workforce", "--drop", "availability").out
    assert re.search(r"claims 531\n.*\n  availability: \w+ works \d+ h, has", shown)
    assert "did you mean 'demand'" in cli("explain", "workforce", "--drop", "demnd").err
    assert (
        "Subtract 5 from the uncovered"
        in cli("explain", "example:assignment", "-m", "hungarian").out
    )
