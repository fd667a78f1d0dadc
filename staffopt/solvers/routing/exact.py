"""The entry point: a first solution from `search`, then a tree for each objective."""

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
from staffopt.solvers.routing.tree.objective import Objective
from staffopt.solvers.routing.tree.schedule import first_search_iterations
from staffopt.solvers.threads import on_one_thread

INTEGRALITY_TOLERANCE = 1e-6  # for rounding up a bound on the number of routes


class Options(Parameters, frozen=True):
    """With `steps`, the result's details list each round of column generation."""

    steps: bool = False


@on_one_thread()
def exact(instance: Routing, run: Run, parameters: Options) -> Outcome:
    """Return the best solution and bound that branch-cut-and-price finds in time."""
    rounds: list[Round] | None = [] if parameters.steps else None
    if instance.tasks:
        outcome = _prove(instance, run, rounds)
    else:
        outcome = Outcome(instance.solution_of([]), complete=True)
    if rounds is not None:
        outcome.details["rounds"] = [entry.in_names(instance) for entry in rounds]
    return outcome


def _prove(instance: Routing, run: Run, rounds: list[Round] | None) -> Outcome:
    """Solve an instance that has tasks, and log column generation in `rounds`."""
    searcher = Searcher(instance)
    objective = Objective(instance, is_money=not instance.counts_routes, rounds=rounds)
    if objective.bound_quickly(run) == math.inf:
        return Outcome(bound=math.inf)

    given = start_of(instance, run)
    if _is_too_large_for_a_tree(instance):
        iterations = ITERATIONS * len(instance.tasks) ** 2
        routes = searcher.improve(run.part(), iterations, given or ())
        return Outcome(_solution(instance, routes), objective.bound)

    iterations = first_search_iterations(instance.data)
    found = searcher.improve(run.part(traced=given is None), iterations)
    candidates = [routes for routes in (given, found) if routes is not None]
    start = min(candidates, key=objective.cost_of, default=None)

    stage = run.part(tuning.ROUTE_COUNT_TIME_SHARE if instance.counts_routes else 1)
    route_counts = objective.route_counts(start, stage)
    trees = [objective.minimise(searcher, start, route_counts, stage)]
    if instance.counts_routes and trees[0].best is not None:
        trees.append(_minimise_cost_second(instance, trees[0], searcher, run, rounds))

    outcome = _outcome(instance, trees)
    if _needs_the_arc_model(instance, trees, run):
        return _finish_with_the_arc_model(instance, outcome, run)
    return outcome


def _is_too_large_for_a_tree(instance: Routing) -> bool:
    tasks = len(instance.tasks)
    arcs = len(instance.technicians) * tasks**2
    return tasks > tuning.MAX_TASKS or arcs > tuning.MAX_ARCS


def _minimise_cost_second(
    instance: Routing,
    first_tree: Tree,
    searcher: Searcher,
    run: Run,
    rounds: list[Round] | None,
) -> Tree:
    """Minimise the cost over the numbers of routes that the first tree left open."""
    start = first_tree.best
    assert start is not None
    objective = Objective(instance, is_money=True, rounds=rounds)
    stage = run.part(traced=False)
    objective.bound_quickly(stage)
    min_routes = math.ceil(first_tree.bound - INTEGRALITY_TOLERANCE)
    route_counts = range(min_routes, len(start) + 1)
    return objective.minimise(searcher, start, route_counts, stage)


def _outcome(instance: Routing, trees: list[Tree]) -> Outcome:
    """Report the last tree's solution, and each tree's bound."""
    solution = _solution(instance, trees[-1].best)
    nodes = sum(tree.node_count for tree in trees)
    outcome = Outcome(solution, trees[0].bound, details={"nodes": nodes})
    if len(trees) > 1:
        outcome.secondary_bound = trees[1].bound
    return outcome


def _needs_the_arc_model(instance: Routing, trees: list[Tree], run: Run) -> bool:
    """Tell whether a tree is stuck on an instance that a MIP on arcs might finish."""
    is_stuck = any(tree.is_stuck for tree in trees)
    is_small = len(instance.tasks) <= tuning.ARC_MODEL_MAX_TASKS
    return is_stuck and is_small and not run.expired


def _finish_with_the_arc_model(instance: Routing, so_far: Outcome, run: Run) -> Outcome:
    """Give the remaining time to `milp:tight`, from the trees' best solution."""
    # These imports wait until they are needed, as Pyomo takes a second to load.
    with clock.paused():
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
    """Take the better solution and the higher bounds of the trees and the arc model.

    A model that is stopped early may be worse than the trees in either respect.
    """
    solutions = (trees.solution, model.solution)
    return Outcome(
        min(solutions, key=lambda solution: _objectives(instance, solution)),
        _highest(trees.bound, model.bound),
        _highest(trees.secondary_bound, model.secondary_bound),
        details=model.details or trees.details,
    )


def _objectives(instance: Routing, solution: Solution | None) -> tuple[float, float]:
    """Return both objectives, which are infinite for a missing or invalid solution."""
    if solution is not None:
        verdict = check(instance, solution)
        if verdict.feasible and verdict.objective is not None:
            return verdict.objective, verdict.secondary or 0.0
    return math.inf, math.inf


def _highest(*bounds: float | None) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def _solution(instance: Routing, routes: list[Route] | None) -> Solution | None:
    return None if routes is None else instance.solution_of(routes)
