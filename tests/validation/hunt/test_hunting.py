"""`hunt` finds and shrinks a counterexample to a method, but only if there is one."""

from pathlib import Path

import staffopt


def test_hunt_finds_a_small_roster_on_which_random_rank_is_not_optimal(cli):
    found = cli(
        "hunt", "rotation", "--method", "random-rank", "-o", "bad.json", "--json"
    ).json
    assert len(staffopt.read("bad.json").workers) <= 5
    best = staffopt.check("bad.json", "bad.solution.json")
    truth = staffopt.solve("bad.json", "brute")
    again = staffopt.solve("bad.json", "random-rank", seed=found["seed"])
    assert (
        (best.objective, best.secondary)
        == (truth.objective, truth.secondary)
        != (again.objective, again.secondary)
    )


def test_hunt_shrinks_an_invalid_method_to_the_least_instance_that_shows_it(cli):
    Path("all.py").write_text(
        "def pairs(instance):\n"
        "    return [(c['worker'], c['post']) for c in instance['costs']]"
    )
    assert (
        cli(
            "hunt", "assignment", "--method", "all.py:pairs", "-o", "bad.json", "--json"
        ).json["fault"]
        == "invalid"
    )
    assert len(staffopt.read("bad.json")["costs"]) <= 2


def test_hunt_finds_nothing_against_an_exact_method(cli):
    assert (
        cli(
            "hunt",
            "assignment",
            "-m",
            "hungarian",
            "--tries",
            50,
            "-o",
            "bad.json",
            "--json",
        ).json["found"]
        is False
    )
    assert not Path("bad.json").exists()
