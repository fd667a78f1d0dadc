"""Routing to a proof: branch, cut and price, fed with solutions from `search` and from its own columns."""

import math
from contextlib import suppress

from staffopt.core import clock
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.heuristics.routing.search.tuning import ITERATIONS
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.solution import Solution
from staffopt.solvers.routing import estimates, tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.tree import Tree


def exact(instance: Routing, run: Run) -> Outcome:
    n, fleet = len(instance.tasks), instance.fleet
    if not n:
        return Outcome(instance.solution_of([]), complete=True)
    searcher, money = Searcher(instance), Costs.of_money(fleet, instance.cost_step)
    costs = Costs.of_routes(fleet) if instance.counts_routes else money
    if n > tuning.MOST_TASKS or len(instance.technicians) * n * n > tuning.MOST_ARCS:
        bound = estimates.cheap_bound(fleet, costs)
        return Outcome(_solution(instance, searcher.improve(run.part(), ITERATIONS * n * n)), bound)

    share = tuning.FIRST_SHARE if n <= tuning.MANY_TASKS else tuning.FIRST_SHARE_WHEN_MANY
    start = searcher.improve(run.part(share), tuning.FIRST_ITERATIONS * n * n)
    tree = _explored(instance, searcher, costs, run.part(tuning.COUNTING_SHARE if instance.counts_routes else 1), start)
    outcome, is_stuck = (
        Outcome(_solution(instance, tree.best), tree.bound, details={"nodes": tree.nodes}),
        tree.is_stuck,
    )
    if instance.counts_routes and tree.best is not None:
        routes = range(math.ceil(tree.bound - 1e-6), len(tree.best) + 1)
        second = _explored(instance, searcher, money, run.part(traced=False), tree.best, routes)
        outcome.solution, outcome.secondary_bound = _solution(instance, second.best), second.bound
        outcome.details["nodes"] += second.nodes
        is_stuck |= second.is_stuck
    if is_stuck and n <= tuning.FEW_TASKS and not run.expired:
        return _finish_with_arcs(instance, outcome, run)
    return outcome


def _explored(
    instance: Routing,
    searcher: Searcher,
    costs: Costs,
    run: Run,
    start: list[Route] | None,
    routes: range | None = None,
) -> Tree:
    tree, pairs = Tree(instance.fleet, costs, run, start, routes), len(instance.tasks) ** 2
    next_recombination, has_searched_again = 1, False
    while tree.has_work and not run.expired:
        tree.explore()
        if tree.has_work and tree.nodes >= next_recombination:
            next_recombination = tuning.RECOMBINE_GROWTH * tree.nodes
            tree.recombine(run.part(tuning.RECOMBINE_SHARE, traced=False))
        if tree.has_work and run.elapsed > tuning.PATIENCE and not has_searched_again:
            has_searched_again = True
            tree.offer(searcher.improve(run.part(tuning.SECOND_SHARE), tuning.SECOND_ITERATIONS * pairs, tree.best))
    if tree.is_stuck and len(instance.tasks) > tuning.FEW_TASKS and not run.expired:
        tree.offer(searcher.improve(run.part(), ITERATIONS * pairs, tree.best))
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
