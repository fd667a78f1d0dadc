"""The ruin-and-recreate search for routing."""

import pytest

import staffopt

SHAPES = {
    "routing": {"tasks": 40},
    "workforce": {"load": 0.95, "structured": False},
    "teams": {"n": 60, "q": 0.1},
}


@pytest.mark.parametrize("problem", SHAPES)
def test_an_iteration_budget_repeats_however_the_work_is_sliced(problem, monkeypatch):
    instance = staffopt.generate(problem, **SHAPES[problem])
    first = staffopt.solve(instance, "search", iterations=2000, seed=3)
    monkeypatch.setattr(
        "staffopt.core.run.Run.chunks",
        lambda _, total: ((at, 125) for at in range(0, total, 125)),
    )
    assert (
        staffopt.solve(instance, "search", iterations=2000, seed=3).solution
        == first.solution
    )


@pytest.mark.parametrize(
    ("problem", "papers"),
    [("routing", "hsats"), ("workforce", "aco-half"), ("teams", "aco")],
)
def test_search_is_no_worse_than_the_papers_heuristic(problem, papers):
    instance = staffopt.generate(
        problem, **SHAPES[problem] | ({"load": 0.8} if problem == "workforce" else {})
    )
    ours = staffopt.solve(instance, "search", iterations=20_000)
    theirs = staffopt.solve(instance, papers, iterations=100)
    assert (ours.objective - theirs.objective) * (
        -1 if instance.maximise else 1
    ) <= 1e-9
