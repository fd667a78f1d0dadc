"""One thing to minimise, money or the number of routes, from its first bound to its tree."""

from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.routing import Route, Routing
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds.relaxation_bounds import Ladder
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.master.rounds import Round
from staffopt.solvers.routing.tree.best_first import Tree
from staffopt.solvers.routing.tree.schedule import Schedule


class Goal:
    def __init__(
        self, instance: Routing, is_money: bool, rounds: list[Round] | None
    ) -> None:
        """With `rounds`, those of column generation are added to it."""
        self._data, self._tasks, self._rounds, self.bound = (
            instance.data,
            len(instance.tasks),
            rounds,
            0.0,
        )
        self._costs = (
            Costs.of_money(self._data, instance.cost_step)
            if is_money
            else Costs.of_routes(self._data)
        )
        self._ladder = Ladder(self._data, self._costs, is_money)

    def bound_quickly(self, run: Run) -> float:
        for bound in self._ladder.quick_bounds(run):
            self.bound = max(self.bound, bound)
            run.record(bound=self.bound)
        return self.bound

    def cost_of(self, routes: list[Route]) -> float:
        return float(self._costs.of(self._costs.completed(routes)).sum())

    def route_counts(self, start: list[Route] | None, run: Run) -> range:
        """Those that a solution as good as the start can have."""
        if start is None:
            return range(self._tasks + 1)
        return range(self._ladder.most_routes(self.cost_of(start), run) + 1)

    def explored(
        self,
        searcher: Searcher,
        start: list[Route] | None,
        route_counts: range,
        run: Run,
    ) -> Tree:
        tree = Tree(self._data, self._costs, run, start, route_counts)
        tree.rounds = self._rounds
        tree.raise_floor(self.bound)
        schedule = Schedule(self._data, tree, searcher, self._ladder, run)
        schedule.work()
        if self._tasks > tuning.FEW_TASKS:
            schedule.work_without_the_tree()
        return tree
