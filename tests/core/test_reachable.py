"""An edit changes a function's reachable code unless it cannot affect the function."""

import pytest

from staffopt.core.user_files.reachable import reachable_code

MAIN = """\
def build(instance):
    return wage(instance) * RATE + rules.extra() + len(RULES) + FEES["a"]

import rules
from pay import hourly as wage, weekly
RATE = 1.5
ROUNDS = 100
RULES = []
FEES = {"a": 11}

@RULES.append
def rest(m):
    return "rest"

def greedy(instance):
    return weekly(ROUNDS)

METHODS = {"greedy": greedy}
problem = staffopt.Problem("p", tables={"t": 1}, model=build, methods=METHODS)
if __name__ == "__main__":
    FEES["a"] = 12
    staffopt.study(files, greedy, runs=30)
"""
FILES = {
    "main.py": MAIN,
    "pay.py": "def hourly(i):\n    return 20\ndef weekly(i):\n    return 800\n",
    "rules.py": "def extra():\n    return 77\n",
}


def code_of_build(*edits):
    sources = {}
    for name, text in FILES.items():
        for old, new in edits:
            text = text.replace(old, new)
        sources[name] = text.encode()
    return reachable_code(sources, "main.py", 1)


@pytest.mark.parametrize(
    "edit",
    [
        ("1.5", "2.5"),
        ("return 20", "return 21"),
        ("return 77", "return 78"),
        ("hourly as wage", "weekly as wage"),
        ('"rest"', '"sleep"'),
        ("= 12", "= 13"),
        ('{"t": 1}', "{}"),
    ],
)
def test_an_edit_that_may_affect_the_function_counts(edit):
    assert code_of_build(edit) != code_of_build()


@pytest.mark.parametrize(
    "edit",
    [
        ("= 100", "= 200"),
        ("return 800", "return 900"),
        ("weekly(ROUNDS)", "None"),
        ("import rules", "import random, rules  # A comment"),
        ("methods=METHODS", "methods={}, draw=greedy"),
        ("runs=30", "runs=50"),
    ],
)
def test_an_edit_to_a_heuristic_or_its_use_does_not_count(edit):
    assert code_of_build(edit) == code_of_build() is not None


@pytest.mark.parametrize(
    "edit", [("rules.extra()", "globals()[name]()"), ("def build(", "def build((")]
)
def test_there_is_no_telling_after_reflection_or_a_syntax_error(edit):
    assert code_of_build(edit) is None
