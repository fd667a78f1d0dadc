"""Routing to a proof: branch, cut and price, fed with solutions from `search` and from its own columns."""

import math
from collections.abc import Iterable
from contextlib import suppress

from staffopt.core import clock
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.heuristics.routing.search.tuning import ITERATIONS
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.solution import Solution
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.relaxations.ladder import Ladder
from staffopt.solvers.routing.schedule import Schedule, first_iterations
from staffopt.solvers.routing.tree import Tree


def exact(instance: Routing, run: Run) -> Outcome:
    n, fleet = len(instance.tasks), instance.fleet
    if not n:
        return Outcome(instance.solution_of([]), complete=True)
    searcher, money = Searcher(instance), Costs.of_money(fleet, instance.cost_step)
    costs = Costs.of_routes(fleet) if instance.counts_routes else money
    ladder = Ladder(fleet, costs, is_money=not instance.counts_routes)
    bound = _highest(ladder.quick_bounds(run), run)
    if bound == math.inf:
        return Outcome(bound=bound)
    if n > tuning.MOST_TASKS or len(instance.technicians) * n * n > tuning.MOST_ARCS:
        return Outcome(_solution(instance, searcher.improve(run.part(), ITERATIONS * n * n)), bound)

    start = searcher.improve(run.part(), first_iterations(fleet))
    stage = run.part(tuning.COUNTING_SHARE if instance.counts_routes else 1)
    most = n if start is None else ladder.most_routes(float(costs.of(costs.completed(start)).sum()), stage)
    tree = _explored(instance, Tree(fleet, costs, stage, start, range(most + 1)), bound, searcher, ladder, stage)
    outcome, is_stuck = (
        Outcome(_solution(instance, tree.best), tree.bound, details={"nodes": tree.nodes}),
        tree.is_stuck,
    )
    if instance.counts_routes and tree.best is not None:
        routes = range(math.ceil(tree.bound - 1e-6), len(tree.best) + 1)
        stage, ladder = run.part(traced=False), Ladder(fleet, money, is_money=True)
        bound = _highest(ladder.quick_bounds(stage), stage)
        second = _explored(instance, Tree(fleet, money, stage, tree.best, routes), bound, searcher, ladder, stage)
        outcome.solution, outcome.secondary_bound = _solution(instance, second.best), second.bound
        outcome.details["nodes"] += second.nodes
        is_stuck |= second.is_stuck
    if is_stuck and n <= tuning.FEW_TASKS and not run.expired:
        return _finish_with_arcs(instance, outcome, run)
    return outcome


def _highest(bounds: Iterable[float], run: Run) -> float:
    highest = 0.0
    for bound in bounds:
        run.record(bound=(highest := max(highest, bound)))
    return highest


def _explored(instance: Routing, tree: Tree, bound: float, searcher: Searcher, ladder: Ladder, run: Run) -> Tree:
    tree.raise_floor(bound)
    schedule = Schedule(instance.fleet, tree, searcher, ladder, run)
    schedule.work()
    if len(instance.tasks) > tuning.FEW_TASKS:
        schedule.work_without_the_tree()
    return tree


def _finish_with_arcs(instance: Routing, so_far: Outcome, run: Run) -> Outcome:
    with clock.paused():  # only now, as Pyomo takes a second to load
        from staffopt.models.routing.tight import tight
        from staffopt.models.routing.variables import decode, encode
        from staffopt.solvers import milp

    with suppress(UnsuitableError):
        outcome = milp.improve(instance, tight, decode, encode, run, so_far.solution)
        outcome.bound = max(bound for bound in (outcome.bound, so_far.bound) if bound is not None)
        return outcome
    return so_far


def _solution(instance: Routing, routes: list[Route] | None) -> Solution | None:
    return None if routes is None else instance.solution_of(routes)
