"""Finished studies with chosen results, made without running a method."""

from pathlib import Path

import staffopt
from staffopt.formats.reading import read_solution
from staffopt.instances.outcome import Outcome
from staffopt.running.result import failed, make_result
from staffopt.running.solving import Budget
from staffopt.validation.gap_entries import entry_for
from staffopt.validation.gaps import Gaps
from staffopt.validation.references.best_known import best_of
from staffopt.validation.study.tables import Study
from tests.support import rows


def choice_of(costs, sense="min"):
    """Return an instance in which Ann takes one post, and a solution for each cost."""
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
    """Return a rotation instance, and a solution for each score.

    A score is the number of posts filled, 1 or 2, and the penalty.
    """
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
    """Return the Gaps of runs with these scores.

    `runs` has each method's scores, with None for a crash. The best score is proved
    optimal, unless a bound is given.
    """
    scores = [
        score
        for sample in (*runs.values(), [best])
        for score in sample
        if score is not None
    ]
    if isinstance(scores[0], tuple):
        instance, solutions = roster_of(scores)
        best = min(scores, key=lambda score: (-score[0], score[1]))
    else:
        instance, solutions = choice_of(scores, sense)
        best = min(scores) if sense == "min" else max(scores)

    def result_of(method, seed, score):
        if score is None:
            return failed(instance, method, "crash", "crashed", seed=seed)
        outcome = Outcome(solutions[score])
        return make_result(instance, method, outcome, seconds=1.0 + seed, seed=seed)

    results = [
        result_of(method, seed, score)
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
    """Return a study of instances named i0, i1 and so on.

    Each instance is given as its Gaps, or as the `runs` that `gaps_of` takes.
    """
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
