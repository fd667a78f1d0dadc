"""Routing to a proof: branch, cut and price, fed with solutions from `search` and from its own columns."""

from contextlib import suppress
from functools import partial

from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.heuristics.routing.search import anneal_for, search
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.solution import Solution
from staffopt.models.routing.set_partitioning import master
from staffopt.models.routing.variables import decode, encode
from staffopt.models.routing.with_pyomo import tight
from staffopt.solvers import highs, milp
from staffopt.solvers.level import solve_level
from staffopt.solvers.routing import estimates, tuning
from staffopt.solvers.routing.tree import Tree


def exact(instance: Routing, run: Run) -> Outcome:
    n = len(instance.tasks)
    if not n:
        return Outcome(instance.solution_of([]), complete=True)
    if n > tuning.MOST_TASKS or len(instance.technicians) * n * n > tuning.MOST_ARCS:
        return _without_a_tree(instance, run)
    share = tuning.FIRST_SHARE if n <= tuning.MANY_TASKS else tuning.FIRST_SHARE_WHEN_MANY
    tree = Tree(instance, run, _search(instance, run.part(share), tuning.FIRST_ITERATIONS))
    _branch_cut_and_price(instance, tree, run)
    if tree.is_stuck and not run.expired:
        if n <= tuning.FEW_TASKS:
            return _finish_with_arcs(instance, tree, run)
        tree.offer(_routes(instance, search(instance, run.part()).solution))
    return Outcome(_solution(instance, tree), tree.bound, details={"nodes": tree.nodes})


def _without_a_tree(instance: Routing, run: Run) -> Outcome:
    bound = estimates.cheap_bound(instance.network)
    return Outcome(search(instance, run.part()).solution, bound)


def _search(instance: Routing, run: Run, iterations: int) -> list[Route] | None:
    return _routes(instance, anneal_for(instance, run, iterations * len(instance.tasks) ** 2).solution)


def _branch_cut_and_price(instance: Routing, tree: Tree, run: Run) -> None:
    next_recombination, has_searched_again = 1, False
    while tree.has_work and not run.expired:
        tree.explore()
        if tree.has_work and tree.nodes >= next_recombination:
            next_recombination = tuning.RECOMBINE_GROWTH * tree.nodes
            _recombine(instance, tree, run.part(tuning.RECOMBINE_SHARE, traced=False))
        if tree.has_work and run.elapsed > tuning.PATIENCE and not has_searched_again:
            has_searched_again = True
            tree.offer(_search(instance, run.part(tuning.SECOND_SHARE), tuning.SECOND_ITERATIONS))


def _recombine(instance: Routing, tree: Tree, run: Run) -> None:
    """The best solution that can be put together from the routes seen so far."""
    routes = tree.promising_routes(tuning.RECOMBINED_ROUTES)
    with suppress(OutOfTime):
        matrix = milp.build(partial(master, routes=routes), instance, run)
        start = matrix.vector({"y": dict.fromkeys(range(len(tree.best)), 1.0)}) if tree.best else None
        x = solve_level(matrix, run, start, partial(highs.solve, mip_max_nodes=tuning.RECOMBINE_NODES)).x
        if x is not None:
            tree.offer([routes[r] for r in matrix.values(x)["y"]])


def _finish_with_arcs(instance: Routing, tree: Tree, run: Run) -> Outcome:
    outcome = Outcome(_solution(instance, tree))
    with suppress(UnsuitableError):
        outcome = milp.improve(instance, tight, decode, encode, run, outcome.solution)
    outcome.bound = tree.bound if outcome.bound is None else max(outcome.bound, tree.bound)
    return outcome


def _routes(instance: Routing, solution: Solution | None) -> list[Route] | None:
    return None if solution is None else [(kind, tuple(nodes)) for kind, nodes in instance.routes_in(solution).values()]


def _solution(instance: Routing, tree: Tree) -> Solution | None:
    return None if tree.best is None else instance.solution_of(tree.best)
