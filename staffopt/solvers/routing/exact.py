"""Routing to a proof: branch, cut and price, fed with solutions from `search` and from its own columns."""

import math
from contextlib import suppress

from staffopt.checkers.routing.checker import check, repaired
from staffopt.core import clock
from staffopt.core.errors import UnsuitableError
from staffopt.core.parameters import Parameters
from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher, start_of
from staffopt.heuristics.routing.search.tuning import ITERATIONS
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.solution import Solution
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.rounds import Round
from staffopt.solvers.routing.tree.best_first import Tree
from staffopt.solvers.routing.tree.objective import Goal
from staffopt.solvers.routing.tree.schedule import first_iterations
from staffopt.solvers.threads import on_one_thread


class Options(Parameters, frozen=True):
    steps: bool = False  # put each round of column generation into the result's details


@on_one_thread()
def exact(instance: Routing, run: Run, parameters: Options) -> Outcome:
    rounds: list[Round] | None = [] if parameters.steps else None
    outcome = (
        _prove(instance, run, rounds)
        if instance.tasks
        else Outcome(instance.solution_of([]), complete=True)
    )
    if rounds is not None:
        outcome.details["rounds"] = [entry.in_names(instance) for entry in rounds]
    return outcome


def _prove(instance: Routing, run: Run, rounds: list[Round] | None) -> Outcome:
    searcher, goal = (
        Searcher(instance),
        Goal(instance, not instance.counts_routes, rounds),
    )
    if goal.bound_quickly(run) == math.inf:
        return Outcome(bound=math.inf)
    given = start_of(instance, run)
    if _is_too_large_for_a_tree(instance):
        routes = searcher.improve(
            run.part(), ITERATIONS * len(instance.tasks) ** 2, given or ()
        )
        return Outcome(_solution(instance, routes), goal.bound)

    found = searcher.improve(
        run.part(traced=given is None), first_iterations(instance.data)
    )
    start = min(
        (routes for routes in (given, found) if routes is not None),
        key=goal.cost_of,
        default=None,
    )
    stage = run.part(tuning.COUNTING_SHARE if instance.counts_routes else 1)
    trees = [goal.explored(searcher, start, goal.route_counts(start, stage), stage)]
    if instance.counts_routes and (fewest := trees[0].best) is not None:
        money, stage = Goal(instance, True, rounds), run.part(traced=False)
        money.bound_quickly(stage)
        route_counts = range(math.ceil(trees[0].bound - 1e-6), len(fewest) + 1)
        trees.append(money.explored(searcher, fewest, route_counts, stage))
    outcome = _outcome(instance, trees)
    if (
        any(tree.is_stuck for tree in trees)
        and len(instance.tasks) <= tuning.FEW_TASKS
        and not run.expired
    ):
        return _finish_with_arcs(instance, outcome, run)
    return outcome


def _is_too_large_for_a_tree(instance: Routing) -> bool:
    tasks = len(instance.tasks)
    return (
        tasks > tuning.MOST_TASKS
        or len(instance.technicians) * tasks**2 > tuning.MOST_ARCS
    )


def _outcome(instance: Routing, trees: list[Tree]) -> Outcome:
    nodes = sum(tree.nodes for tree in trees)
    outcome = Outcome(
        _solution(instance, trees[-1].best), trees[0].bound, details={"nodes": nodes}
    )
    if len(trees) > 1:
        outcome.secondary_bound = trees[1].bound
    return outcome


def _finish_with_arcs(instance: Routing, so_far: Outcome, run: Run) -> Outcome:
    with clock.paused():  # only now, as Pyomo takes a second to load
        from staffopt.models.routing.tight import tight
        from staffopt.models.routing.variables import decode, encode
        from staffopt.solvers.mip import milp

    with suppress(UnsuitableError):
        outcome = milp.improve(
            instance, tight, decode, encode, run, so_far.solution, repair=repaired
        )
        return _best_of_both(instance, so_far, outcome)
    return so_far


def _best_of_both(instance: Routing, trees: Outcome, model: Outcome) -> Outcome:
    """A model that is stopped early may have a dearer plan or a lower bound."""
    solutions = (trees.solution, model.solution)
    return Outcome(
        min(solutions, key=lambda solution: _objectives(instance, solution)),
        _highest(trees.bound, model.bound),
        _highest(trees.secondary_bound, model.secondary_bound),
        details=model.details or trees.details,
    )


def _objectives(instance: Routing, solution: Solution | None) -> tuple[float, float]:
    """Both objectives are infinite for a plan that is missing or invalid."""
    if solution is not None:
        verdict = check(instance, solution)
        if verdict.feasible and verdict.objective is not None:
            return verdict.objective, verdict.secondary or 0.0
    return math.inf, math.inf


def _highest(*bounds: float | None) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def _solution(instance: Routing, routes: list[Route] | None) -> Solution | None:
    return None if routes is None else instance.solution_of(routes)
