"""Methods with labels and parameters of their own."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.validation.compared_methods import compared_methods
from staffopt.validation.specs import command_spec, method_spec
from tests.support import DESKS

MINE = """
def solve(instance, post="yard", note=None):
    return [("Ann", "desk"), ("Bo", post)] if post == "yard" else [("Ann", post), ("Bo", "desk")]
"""


@pytest.mark.parametrize(
    ("text", "spec"),
    [
        ("milp:paper", (None, "milp:paper", {})),
        ("hsats(t0=5)", (None, "hsats", {"t0": 5})),
        (
            "Zuo (2019) = hsats( t0=-.5, on=true )",
            ("Zuo (2019)", "hsats", {"t0": -0.5, "on": True}),
        ),
        (
            "noisy=mine.py:solve(noise=0.9, mode=fast)",
            ("noisy", "mine.py:solve", {"noise": 0.9, "mode": "fast"}),
        ),
        (
            "old (2)/mine.py:f(a='x=y.py:g)', b=[1, 2])",
            (None, "old (2)/mine.py:f", {"a": "x=y.py:g)", "b": [1, 2]}),
        ),
        (r"C:\my\mine.py:f", (None, r"C:\my\mine.py:f", {})),
    ],
)
def test_a_method_is_taken_apart(text, spec):
    assert method_spec(text) == spec


def test_an_equals_sign_in_a_path_is_no_label(cli):
    Path("n=5").mkdir()
    Path("n=5/mine.py").touch()
    assert method_spec("n=5/mine.py:f") == (None, "n=5/mine.py:f", {})
    assert command_spec("mine=prog --n=5 {instance}") == (
        "mine",
        "prog --n=5 {instance}",
        {},
    )
    assert command_spec("prog --n=5") == (None, "prog --n=5", {})


@pytest.mark.parametrize(
    "arguments",
    [
        "a=open('made', 'w')",
        "a=1+1",
        "5",
        "a=1, a=2",
        "**b",
        "a=1)(b=2",
        "a=1e999",
        "a={1}",
        "a=",
        "a=(1",
    ],
)
def test_nothing_is_evaluated(cli, arguments):
    with pytest.raises(staffopt.InputError, match="--method"):
        method_spec(f"m({arguments})")
    assert not Path("made").exists()


@given(
    st.recursive(
        st.integers() | st.text(max_size=6) | st.booleans() | st.none(),
        st.lists,
        max_leaves=4,
    )
)
def test_a_literal_comes_through_as_it_is(value):
    assert method_spec(f"label=mine.py:f(a={value!r})") == (
        "label",
        "mine.py:f",
        {"a": value},
    )


def test_each_setting_keeps_its_own_value_and_set_fills_the_rest():
    teams = PROBLEMS["teams"]
    few, many, plain = compared_methods(
        [teams], ["few=aco(ants=2)", "aco(ants=9)", "aco"], {"ants": "5", "r": "0.5"}
    )
    assert [(each.name, each.stated(teams)) for each in (few, many, plain)] == [
        ("few", {"ants": 2, "r": 0.5}),
        ("aco(ants=9)", {"ants": 9, "r": 0.5}),
        ("aco", {"ants": 5, "r": 0.5}),
    ]


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        (["a=hungarian", "a=brute"], "two methods are called 'a'"),
        (["hungarian(stpes=true)"], "did you mean 'steps'"),
        (["hungarian(steps=7)"], "parameter steps"),
        (["mine.py:solve(psot=gate)"], "no parameter 'psot'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(cli, methods, message):
    Path("mine.py").write_text(MINE)
    with pytest.raises(staffopt.InputError, match=message):
        compared_methods([PROBLEMS["assignment"]], methods, {})


def test_two_settings_in_one_study_and_a_new_label_repeats_nothing(cli, quick_study):
    Path("mine.py").write_text(MINE)
    Path("desks.json").write_text(json.dumps(DESKS))

    def study(label):
        methods = [
            "-m",
            f"{label}=mine.py:solve(post=gate, note='5')",
            "-m",
            "mine.py:solve(post=yard)",
        ]
        return cli(
            "study", "desks.json", *methods, "--runs", 1, "-o", "out", "--json"
        ).json

    assert [
        (row["method"], row["mean_gap"], row["parameters"])
        for row in study("good")["methods"]
    ] == [
        ("good", 0, {"post": "gate", "note": "5"}),
        ("mine.py:solve(post=yard)", 4 / 6, {"post": "yard"}),
    ]
    again = study("better")
    assert (again["new_runs"], again["runs"][0]["method"]) == (0, "better")


def test_a_method_that_is_only_labelled_exact_proves_nothing():
    found = staffopt.gap("example:rotation", "exact=priority")
    assert (found.entries[0].result.status, found.reference.status) == (
        "feasible",
        "optimal",
    )
