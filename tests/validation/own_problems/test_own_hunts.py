"""Hunts on a problem that a user defined."""

import shlex

import numpy as np
import pyomo.environ as pyo
import pytest

import staffopt
from staffopt.catalog.custom.instance import CHECKED_BY_THE_MODEL
from staffopt.core.run import Run
from staffopt.validation.hunt.shrinking import shrink
from staffopt.validation.hunt.varying import varied

WITHOUT_GENERATOR = ("    generate=generate,\n", "")
FIRST_LINE = '    """Pack the most valuable items."""\n'
HUNT = ("hunt", "knapsack.py:problem", "-m", "greedy")

# Sites and people share their names, and tasks refer to people, who refer to sites.
FIRM = staffopt.Problem(
    "firm",
    tables={
        "sites": {"name": str},
        "people": {"name": str, "site": "sites", "boss": staffopt.Column("people")},
        "tasks": {"person": "people", "hours": int},
    },
    settings={"head_office": "sites"},
    model=print,
)


def firm(size):
    names = [str(number) for number in range(size)]
    content = {
        "head_office": names[-1],
        "sites": [{"name": name} for name in names],
        "people": [(name, names[-1 - int(name)], "0") for name in names],
        "tasks": [(name, 8) for name in names],
    }
    return staffopt.read(content, problem=FIRM)


def test_the_printed_command_shows_the_counterexample_again(cli, knapsack):
    ran = cli(*HUNT, "-o", "small.json")
    assert CHECKED_BY_THE_MODEL in ran.out
    replay = shlex.split(ran.out.rpartition("to see it again: staffopt")[2])
    assert cli(*replay, "--json").json["entries"][0]["gap"] > 0

    instance = staffopt.read("small.json", problem="knapsack.py")
    assert len(instance["items"]) <= 4
    assert staffopt.check(instance, "small.solution.json").feasible


def test_without_a_generator_a_given_instance_is_varied(cli, knapsack):
    knapsack.edit(*WITHOUT_GENERATOR)
    assert "--like" in cli(*HUNT).err
    found = cli(*HUNT, "--like", "trip.json", "--json").json
    assert (found["fault"], len(found["content"]["items"])) == ("not optimal", 3)


def test_a_model_that_raises_on_small_instances_does_not_end_the_hunt(cli, knapsack):
    knapsack.edit(FIRST_LINE, FIRST_LINE + '    instance["items"][3]\n')
    found = cli(*HUNT, "--json").json
    assert len(found["content"]["items"]) == 4
    assert "knapsack.py, line 18: IndexError" in found["notes"][0]


def test_a_generator_that_sometimes_raises_is_passed_over_with_a_note(cli, knapsack):
    knapsack.edit("    values = rng", "    assert rng.random() < 0.5\n    values = rng")
    ran = cli("hunt", "knapsack.py", "-m", "milp", "--tries", "12", "--json").json
    assert (ran["found"], ran["remarks"]) == (False, [CHECKED_BY_THE_MODEL])
    assert "AssertionError (in generate of knapsack)" in ran["notes"][0]


def test_a_model_that_always_raises_is_an_error_and_no_clean_bill(cli, knapsack):
    knapsack.edit('["capacity"])', '["capacty"])')
    ran = cli(*HUNT, "--tries", "5")
    assert ran.code == 2
    assert "knapsack.py, line 24: KeyError" in ran.err


def test_a_hunt_among_infeasible_instances_says_that_it_compared_nothing(cli, knapsack):
    knapsack.edit('"capacity": 10', '"capacity": -1')
    assert "only 0 of the 3 instances" in cli(*HUNT, "--tries", "3").err


def test_a_contradiction_on_a_generated_instance_comes_with_that_instance(knapsack):
    knapsack.edit("    model=build,", "    model=build, check=lambda *_: 'never',")
    with pytest.raises(staffopt.ContradictionError, match=r'never.*"capacity": 10'):
        staffopt.hunt("knapsack.py", "greedy")


def test_shrinking_follows_references_and_not_names_that_are_merely_equal():
    def has_the_second_person(instance):
        return any(row["person"] == "1" for row in instance["tasks"])

    smallest = shrink(firm(4), has_the_second_person, Run())
    assert smallest["sites"] == [{"name": "2"}, {"name": "3"}]
    assert smallest["people"] == [{"name": "1", "site": "2", "boss": None}]
    assert smallest["tasks"] == [{"person": "1", "hours": 0}]


def test_varied_instances_are_small_valid_and_unlike_each_other():
    rng = np.random.default_rng(0)
    drawn = [varied(firm(8), rng, 5) for _ in range(40)]
    assert max(len(instance["people"]) for instance in drawn) <= 5
    hours = {row["hours"] for instance in drawn for row in instance["tasks"]}
    assert 8 in hours
    assert len(hours) > 2


def test_a_base_heuristic_is_caught_breaking_a_variants_rule():
    def keep_apart(instance, m):
        m.apart = pyo.ConstraintList()
        for row in instance["banned"]:
            worker = instance.workers.index(row["worker"])
            post = instance.posts.index(row["post"])
            m.apart.add(m.x[worker, post] == 0)

    tables = {"banned": {"worker": str, "post": str}}
    problem = staffopt.variant("assignment", "bans", tables=tables, model=keep_apart)
    costs = [("A", "p", 1), ("A", "q", 5), ("B", "p", 5), ("B", "q", 1)]
    like = {"costs": costs, "banned": [("A", "p")]}
    found = staffopt.hunt(problem, "hungarian", like=like, tries=50)
    assert found.entries[0].result.failure == "invalid"
    assert len(found.reference.instance["banned"]) == 1


def test_a_model_file_is_thinned_out_like_any_instance(cli, tmp_path):
    def idle(instance):
        yield {row["name"]: 0 for row in instance["variables"]}

    path = tmp_path / "plan.lp"
    path.write_text("Maximize\n 3 x + 2 y\nSubject To\n c: x + y <= 4\nEnd\n")
    found = staffopt.hunt("mip", idle, like=path, tries=50)
    assert (found.entries[0].objective, found.reference.objective) == (0, 1)
    assert len(found.reference.instance["variables"]) == 1
