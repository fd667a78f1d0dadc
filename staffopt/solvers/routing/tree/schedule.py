"""The sharing of time between the tree, `search` and the relaxation bounds.

Each works in rounds that grow. Deterministic work decides whose turn it is, never the
clock or the time limit. So a longer run repeats a shorter run, and then goes on.
"""

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds.relaxation_bounds import RelaxationBounds
from staffopt.solvers.routing.tree.best_first import Tree

MIN_RECOMBINE_SECONDS = 1.0
ASSUMED_ROUTES = 10  # for estimating the work of a search while there is no solution
ROUNDING_NOISE = (0.7, 1)  # the range of the factors that shuffle an LP's routes


def first_search_iterations(data: RoutingData) -> int:
    """Return the length of the first search, by which later searches are measured."""
    tasks = data.nodes - 1
    per_task = tuning.SEARCH_ITERATIONS_PER_PAIR * tasks
    return tasks * min(per_task, tuning.MAX_SEARCH_ITERATIONS_PER_TASK)


class Schedule:
    """Runs a tree, and at its checkpoints gives the other methods their turns."""

    def __init__(
        self,
        data: RoutingData,
        tree: Tree,
        searcher: Searcher,
        relaxations: RelaxationBounds,
        run: Run,
    ) -> None:
        self._data = data
        self._tree = tree
        self._searcher = searcher
        self._run = run
        self._meter = tree.meter
        self._first_iterations = first_search_iterations(data)

        self._capacity_lp_bounds = relaxations.slow_bounds(run, self._meter)
        self._capacity_lp_work = 0.0

        self._search_round = 0
        self._guided_searches_left = 0  # in this round
        self._search_work = 0.0
        self._search_share = tuning.SEARCH_SHARE_WHEN_AHEAD
        self._work_after_search = 0.0
        self._bound_after_search = tree.bound

        # Each of these is due once the tree has solved so many LPs.
        self._next_guided_search = 1
        self._next_recombination = 2

    def work(self) -> None:
        """Explore the tree until no node is left or time is up."""
        self._tree.explore(self._take_turns)

    def work_without_the_tree(self) -> None:
        """Spend the time that a stuck tree leaves on the other methods."""
        while self._tree.is_stuck and not self._run.expired:
            if not self._raise_relaxation_bound():
                self._next_search()

    def _take_turns(self) -> None:
        """Run whatever is due at one of the tree's checkpoints."""
        work = self._meter.work
        self._run_lp_heuristics()
        if work < tuning.TREE_HEAD_START:
            return
        while self._tree.rests_on_relaxation_bound:
            if not self._raise_relaxation_bound():
                break
        if self._search_work < self._search_share * work:
            self._search()

    def _run_lp_heuristics(self) -> None:
        """Run a guided search or a recombination, if enough LPs have been solved."""
        lp_count = self._tree.lp_count
        if lp_count >= self._next_guided_search:
            self._next_guided_search = lp_count + 1 + lp_count // tuning.GUIDED_THINNING
            iterations = int(tuning.GUIDED_SEARCH_LENGTH * self._first_iterations)
            self._guided_search(iterations)
        if lp_count >= self._next_recombination:
            self._next_recombination = tuning.RECOMBINE_GROWTH * lp_count
            seconds = tuning.RECOMBINE_TIME_SHARE * self._run.elapsed
            self._tree.recombine(self._run.at_most(max(MIN_RECOMBINE_SECONDS, seconds)))

    def _raise_relaxation_bound(self) -> bool:
        """Run a round of the capacity-cut LP, and tell whether one was due and left."""
        work_before = self._meter.work
        if self._capacity_lp_work > tuning.CAPACITY_LP_SHARE * work_before:
            return False
        bound = next(self._capacity_lp_bounds, None)
        if bound is None:
            return False
        self._tree.raise_relaxation_bound(bound)
        self._capacity_lp_work += self._meter.work - work_before
        return True

    def _search(self) -> None:
        """Run the next search, and choose the share of the work that `search` gets.

        Of the solution and the bound, the side that has lately closed the gap faster
        is taken to be the further from the optimum.
        """
        tree = self._tree
        work_before = self._meter.work
        cost_before = tree.cost
        self._next_search()

        search_work = self._meter.work - work_before
        search_gain = cost_before - tree.cost
        bound_work = work_before - self._work_after_search
        bound_gain = tree.bound - self._bound_after_search
        is_search_faster = search_gain * bound_work > bound_gain * search_work
        is_bound_strong = tree.bound > tuning.WEAK_BOUND * tree.cost
        if tree.best is None or (is_search_faster and is_bound_strong):
            self._search_share = tuning.SEARCH_SHARE_WHEN_BEHIND
        else:
            self._search_share = tuning.SEARCH_SHARE_WHEN_AHEAD

        self._search_work += search_work
        self._work_after_search = self._meter.work
        self._bound_after_search = tree.bound

    def _next_search(self) -> None:
        """Run one search. A round has one from the incumbent, then guided searches."""
        tree = self._tree
        if self._guided_searches_left > 0 and tree.lp_routes:
            self._guided_searches_left -= 1
            self._guided_search(self._round_iterations() // 2)
            return
        self._search_round += 1
        self._guided_searches_left = tuning.GUIDED_SEARCHES_PER_ROUND
        iterations = self._round_iterations()
        stage = self._search_stage(iterations)
        tree.offer(self._searcher.improve(stage, iterations, tree.best or ()))

    def _round_iterations(self) -> int:
        growth = tuning.SEARCH_GROWTH ** (self._search_round - 1)
        return int(self._first_iterations * growth)

    def _guided_search(self, iterations: int) -> None:
        """Search from the last LP's routes, with the LP's arcs made to look shorter."""
        flow = np.zeros_like(self._data.arcs, float)
        for (type_index, tasks), value in self._tree.lp_routes:
            is_driven = type_index < len(self._data.types)
            if is_driven:
                np.add.at(flow, ([0, *tasks[:-1]], tasks), value)
        strength = self._run.rng.choice(tuning.GUIDED_ARC_DISCOUNTS)
        discounts = strength * np.sqrt(np.minimum(flow, 1))
        stage = self._search_stage(iterations)
        start = self._rounded_lp_solution()
        routes = self._searcher.improve_near(stage, iterations, start, discounts)
        self._tree.offer(routes)

    def _search_stage(self, iterations: int) -> Run:
        """Charge the meter for a search, and return the budget for that search.

        Under a budget of iterations, a search does not hurry to fit the time limit.
        """
        route_count = len(self._tree.best or ()) or ASSUMED_ROUTES
        self._meter.add_search(iterations, self._data.nodes / route_count)
        stage = self._run.part(traced=False)
        stage.iterations = iterations
        return stage

    def _rounded_lp_solution(self) -> list[Route]:
        """Take the LP's routes, the most used first, less the tasks already taken."""
        lp_routes = self._tree.lp_routes
        noise = self._run.rng.uniform(*ROUNDING_NOISE, len(lp_routes))
        values = [value for _, value in lp_routes]
        # The last type leaves tasks out, and so gives no route.
        available = np.append(self._data.types["count"], 0)
        routes: list[Route] = []
        served: set[int] = set()
        for index in np.argsort(-noise * values):
            (type_index, tasks), _ = lp_routes[index]
            rest = tuple(task for task in dict.fromkeys(tasks) if task not in served)
            is_mostly_new = len(rest) > tuning.MIN_ROUTE_REMAINDER * len(tasks)
            if available[type_index] and is_mostly_new:
                routes.append((type_index, rest))
                served.update(rest)
                available[type_index] -= 1
        return routes
