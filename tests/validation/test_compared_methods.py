"""Compared methods keep their own labels and parameters, and report how they fail."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

import staffopt
from staffopt.catalog import PROBLEMS
from staffopt.running.solving import Budget
from staffopt.validation.compared_methods import compared_methods
from tests.support import DESKS

MINE = """
def solve(instance, post="yard", note=None):
    if post == "yard":
        return [("Ann", "desk"), ("Bo", post)]
    return [("Ann", post), ("Bo", "desk")]
"""


def test_each_setting_keeps_its_own_value_and_set_fills_the_rest():
    teams = PROBLEMS["teams"]
    few, many, plain = compared_methods(
        [teams], ["few=aco(ants=2)", "aco(ants=9)", "aco"], {"ants": "5", "r": "0.5"}
    )
    assert [
        (each.name, each.shown_parameters(teams)) for each in (few, many, plain)
    ] == [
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


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (MemoryError(), "crashed: out of memory"),
        (MemoryError("cannot allocate 9 GiB"), "crashed: cannot allocate 9 GiB"),
    ],
)
def test_a_run_that_exhausts_the_memory_says_so(error, reason):
    """Python's own MemoryError has no message."""

    def call(task):
        raise error

    (method,) = compared_methods([PROBLEMS["assignment"]], ["hungarian"], {})
    sandbox = SimpleNamespace(call=call)
    result = method.run_in_sandbox(staffopt.read(DESKS), Budget(1), sandbox)
    assert (result.failure, result.reason) == ("crash", reason)
