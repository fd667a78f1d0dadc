"""Who gets the next stretch of time: the tree, `search`, or the ladder of cheap bounds.

Each works in rounds that grow. The meter decides whose turn it is, never the clock or the time limit. So a longer run
repeats a shorter one, and then goes on.
"""

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.routing import Route
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds.relaxation_bounds import Ladder
from staffopt.solvers.routing.tree.best_first import Tree


def first_iterations(data: RoutingData) -> int:
    tasks = data.nodes - 1
    return tasks * min(tuning.FIRST_ITERATIONS * tasks, tuning.MOST_ITERATIONS_A_TASK)


class Schedule:
    def __init__(
        self,
        data: RoutingData,
        tree: Tree,
        searcher: Searcher,
        ladder: Ladder,
        run: Run,
    ) -> None:
        self._data, self._tree, self._searcher, self._run = data, tree, searcher, run
        self._meter = tree.meter
        self._slow_bounds = ladder.slow_bounds(run, self._meter)
        self._search_round = 0
        self._guided_searches_left = 0  # in this round
        self._search_seconds = self._ladder_seconds = 0.0
        self._search_share = tuning.SHARE_WHEN_AHEAD
        self._mark = 0.0, tree.bound  # at the end of the last search
        self._next_guided, self._next_recombination = 1, 2

    def work(self) -> None:
        self._tree.explore(self._meanwhile)

    def work_without_the_tree(self) -> None:
        while self._tree.is_stuck and not self._run.expired:
            if not self._climb():
                self._next_search()

    def _meanwhile(self) -> None:
        tree, elapsed = self._tree, self._meter.seconds
        if tree.lps >= self._next_guided:
            self._next_guided = tree.lps + 1 + tree.lps // tuning.GUIDED_PATIENCE
            self._search_from_the_lp(
                int(tuning.GUIDED_ITERATIONS * first_iterations(self._data))
            )
        if tree.lps >= self._next_recombination:
            self._next_recombination = tuning.RECOMBINE_GROWTH * tree.lps
            tree.recombine(
                self._run.at_most(max(1.0, tuning.RECOMBINE_SHARE * self._run.elapsed))
            )
        if elapsed < tuning.PATIENCE:
            return
        while tree.is_on_the_floor and self._climb():
            pass
        if self._search_seconds < self._search_share * elapsed:
            self._search()

    def _climb(self) -> bool:
        """One round of the ladder, if it is due and has any left."""
        began = self._meter.seconds
        if (
            self._ladder_seconds > tuning.LADDER_SHARE * began
            or (bound := next(self._slow_bounds, None)) is None
        ):
            return False
        self._tree.raise_floor(bound)
        self._ladder_seconds += self._meter.seconds - began
        return True

    def _search(self) -> None:
        """Whichever of solution and bound has lately closed the gap faster is taken to be further behind."""
        tree, began = self._tree, self._meter.seconds
        cost, (marked, bound) = tree.cost, self._mark
        self._next_search()
        seconds = self._meter.seconds - began
        is_faster = (cost - tree.cost) * (began - marked) > (
            tree.bound - bound
        ) * seconds
        is_behind = tree.best is None or (
            is_faster and tree.bound > tuning.WEAK_BOUND * tree.cost
        )
        self._search_share = (
            tuning.SHARE_WHEN_BEHIND if is_behind else tuning.SHARE_WHEN_AHEAD
        )
        self._search_seconds += seconds
        self._mark = self._meter.seconds, tree.bound

    def _next_search(self) -> None:
        """A round searches once from the best plan, and then from any LP's routes."""
        tree = self._tree
        is_guided = self._guided_searches_left > 0 and bool(tree.lp_routes)
        if not is_guided:
            self._search_round += 1
        growth = tuning.SEARCH_GROWTH ** (self._search_round - 1)
        total = int(first_iterations(self._data) * growth)
        if is_guided:
            self._guided_searches_left -= 1
            self._search_from_the_lp(total // 2)
        else:
            self._guided_searches_left = tuning.GUIDED_A_ROUND
            start = tree.best or ()
            tree.offer(self._searcher.improve(self._stage(total), total, start))

    def _search_from_the_lp(self, total: int) -> None:
        flow = np.zeros_like(self._data.arcs, float)
        for (kind, nodes), value in self._tree.lp_routes:
            if kind < len(self._data.types):
                np.add.at(flow, ([0, *nodes[:-1]], nodes), value)
        favour = self._run.rng.choice(tuning.FAVOURS) * np.sqrt(np.minimum(flow, 1))
        self._tree.offer(
            self._searcher.improve_near(
                self._stage(total), total, self._rounded_lp(), favour
            )
        )

    def _stage(self, iterations: int) -> Run:
        """Charged for a search of that length, which under such a budget does not hurry to fit the time limit."""
        self._meter.add_search(
            iterations, self._data.nodes / (len(self._tree.best or ()) or 10)
        )
        stage = self._run.part(traced=False)
        stage.iterations = iterations
        return stage

    def _rounded_lp(self) -> list[Route]:
        """The LP's routes, the most used first, each without the tasks that are taken already."""
        routes, served, left = (
            list[Route](),
            set[int](),
            np.append(self._data.types["count"], 0),
        )
        noise = self._run.rng.uniform(0.7, 1, len(self._tree.lp_routes))
        for index in np.argsort(-noise * [value for _, value in self._tree.lp_routes]):
            kind, nodes = self._tree.lp_routes[index][0]
            rest = tuple(node for node in dict.fromkeys(nodes) if node not in served)
            if left[kind] and len(rest) > tuning.KEPT_OF_A_ROUTE * len(nodes):
                routes.append((kind, rest))
                served.update(rest)
                left[kind] -= 1
        return routes
