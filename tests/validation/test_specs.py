"""The text that names a method is split into its parts, and is never evaluated."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.validation.specs import command_spec, method_spec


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
