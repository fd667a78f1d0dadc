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
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.relaxations.ladder import Ladder
from staffopt.solvers.routing.schedule import Schedule, first_iterations
from staffopt.solvers.routing.tree import Tree


def exact(instance: Routing, run: Run) -> Outcome:
    if not instance.tasks:
        return Outcome(instance.solution_of([]), complete=True)
    searcher, goal = Searcher(instance), Goal(instance, is_money=not instance.counts_routes)
    if goal.bound_quickly(run) == math.inf:
        return Outcome(bound=math.inf)
    if _is_too_large_for_a_tree(instance):
        routes = searcher.improve(run.part(), ITERATIONS * len(instance.tasks) ** 2)
        return Outcome(_solution(instance, routes), goal.bound)

    start = searcher.improve(run.part(), first_iterations(instance.fleet))
    stage = run.part(tuning.COUNTING_SHARE if instance.counts_routes else 1)
    trees = [goal.explored(searcher, start, goal.route_counts(start, stage), stage)]
    if instance.counts_routes and trees[0].best is not None:
        trees.append(_cheapest_with_so_many_routes(instance, searcher, trees[0], run.part(traced=False)))
    outcome = _outcome(instance, trees)
    if any(tree.is_stuck for tree in trees) and len(instance.tasks) <= tuning.FEW_TASKS and not run.expired:
        return _finish_with_arcs(instance, outcome, run)
    return outcome


class Goal:
    """One thing to minimise: money, or the number of routes."""

    def __init__(self, instance: Routing, is_money: bool) -> None:
        self._fleet, self._tasks, self.bound = instance.fleet, len(instance.tasks), 0.0
        self._costs = Costs.of_money(self._fleet, instance.cost_step) if is_money else Costs.of_routes(self._fleet)
        self._ladder = Ladder(self._fleet, self._costs, is_money)

    def bound_quickly(self, run: Run) -> float:
        for bound in self._ladder.quick_bounds(run):
            self.bound = max(self.bound, bound)
            run.record(bound=self.bound)
        return self.bound

    def route_counts(self, start: list[Route] | None, run: Run) -> range:
        """Those that a solution as good as the start can have."""
        if start is None:
            return range(self._tasks + 1)
        return range(self._ladder.most_routes(float(self._costs.of(self._costs.completed(start)).sum()), run) + 1)

    def explored(self, searcher: Searcher, start: list[Route] | None, route_counts: range, run: Run) -> Tree:
        tree = Tree(self._fleet, self._costs, run, start, route_counts)
        tree.raise_floor(self.bound)
        schedule = Schedule(self._fleet, tree, searcher, self._ladder, run)
        schedule.work()
        if self._tasks > tuning.FEW_TASKS:
            schedule.work_without_the_tree()
        return tree


def _is_too_large_for_a_tree(instance: Routing) -> bool:
    tasks = len(instance.tasks)
    return tasks > tuning.MOST_TASKS or len(instance.technicians) * tasks**2 > tuning.MOST_ARCS


def _cheapest_with_so_many_routes(instance: Routing, searcher: Searcher, counted: Tree, run: Run) -> Tree:
    goal = Goal(instance, is_money=True)
    goal.bound_quickly(run)
    route_counts = range(math.ceil(counted.bound - 1e-6), len(counted.best or ()) + 1)
    return goal.explored(searcher, counted.best, route_counts, run)


def _outcome(instance: Routing, trees: list[Tree]) -> Outcome:
    nodes = sum(tree.nodes for tree in trees)
    outcome = Outcome(_solution(instance, trees[-1].best), trees[0].bound, details={"nodes": nodes})
    if len(trees) > 1:
        outcome.secondary_bound = trees[1].bound
    return outcome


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
