"""Finished studies with chosen results, made without running a method."""

from pathlib import Path

import staffopt
from staffopt.formats.reading import read_solution
from staffopt.instances.outcome import Outcome
from staffopt.running.result import failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation.gaps import Gaps, best_of, entry_for
from staffopt.validation.study.tables import Study
from tests.support import rows


def choice_of(costs, sense="min"):
    """An instance in which Ann takes one post, with the solution that has each of these costs."""
    posts = {cost: f"post {index}" for index, cost in enumerate(dict.fromkeys(costs))}
    table = rows(
        "worker post cost", *(("Ann", post, cost) for cost, post in posts.items())
    )
    instance = staffopt.read(
        {"problem": "assignment", "name": "choice", "sense": sense, "costs": table}
    )
    return instance, {
        cost: read_solution(instance, [("Ann", post)]) for cost, post in posts.items()
    }


def roster_of(scores):
    """The same for rotation, where a score is the posts filled, 1 or 2, and the penalty."""
    posts = {
        penalty: f"post {index}"
        for index, penalty in enumerate(dict.fromkeys(p for _, p in scores))
    }
    pairs = [
        ("Bo", "spare", 0),
        *(("Ann", post, penalty) for penalty, post in posts.items()),
    ]
    tables = {"posts": rows("name count", *((post, 1) for _, post, _ in pairs))}
    instance = staffopt.read(
        {"problem": "rotation", "qualifications": rows("worker post penalty", *pairs)}
        | tables
    )
    return instance, {
        (n, p): read_solution(instance, [("Ann", posts[p]), ("Bo", "spare")][:n])
        for n, p in scores
    }


def gaps_of(runs, sense="min", best=None, bound=None):
    """`runs` has each method's scores, with None for a crash. The best is proved optimal, unless there is a bound."""
    scores = [
        score
        for sample in (*runs.values(), [best])
        for score in sample
        if score is not None
    ]
    if isinstance(scores[0], tuple):
        (instance, solutions), best = (
            roster_of(scores),
            min(scores, key=lambda score: (-score[0], score[1])),
        )
    else:
        (instance, solutions), best = (
            choice_of(scores, sense),
            {"min": min, "max": max}[sense](scores),
        )
    results = [
        failed(instance, method, "crash", "crashed", seed=seed)
        if score is None
        else make_result(
            instance, method, Outcome(solutions[score]), seconds=1.0 + seed, seed=seed
        )
        for method, sample in runs.items()
        for seed, score in enumerate(sample)
    ]
    reference = best_of(
        make_result(
            instance, "exact", Outcome(solutions[best], bound, complete=bound is None)
        ),
        results,
    )
    return Gaps(reference, tuple(entry_for(result, reference) for result in results))


def study_of(*instances):
    """Each instance is its Gaps, or the `runs` for them. They are named i0, i1 and so on."""
    gaps = {
        f"i{index}": each if isinstance(each, Gaps) else gaps_of(each)
        for index, each in enumerate(instances)
    }
    methods = {entry.method: {} for entry in gaps["i0"].entries}
    return Study(
        Path("results"),
        gaps,
        methods,
        Budget(60),
        len(gaps["i0"].entries) // len(methods),
        [],
        0,
    )
