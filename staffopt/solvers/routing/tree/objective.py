"""One objective, from its first bound to its explored tree."""

from staffopt.core.run import Run
from staffopt.heuristics.routing.search.driver import Searcher
from staffopt.instances.routing import Route, Routing
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.bounds.relaxation_bounds import RelaxationBounds
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.master.rounds import Round
from staffopt.solvers.routing.tree.best_first import Tree
from staffopt.solvers.routing.tree.schedule import Schedule


class Objective:
    """Money if `is_money`, and otherwise the number of routes.

    If `rounds` is a list, the rounds of column generation are appended to it.
    """

    def __init__(
        self, instance: Routing, is_money: bool, rounds: list[Round] | None
    ) -> None:
        self._data = instance.data
        self._task_count = len(instance.tasks)
        self._rounds = rounds
        if is_money:
            self._costs = Costs.of_money(self._data, instance.cost_step)
        else:
            self._costs = Costs.of_routes(self._data)
        self._relaxations = RelaxationBounds(self._data, self._costs, is_money)
        self.bound = 0.0  # the best of the quick relaxation bounds

    def bound_quickly(self, run: Run) -> float:
        """Record the quick relaxation bounds, and return the best of them."""
        for bound in self._relaxations.quick_bounds(run):
            self.bound = max(self.bound, bound)
            run.record(bound=self.bound)
        return self.bound

    def cost_of(self, routes: list[Route]) -> float:
        """Return a solution's value under this objective."""
        return self._costs.total(routes)

    def route_counts(self, start: list[Route] | None, run: Run) -> range:
        """Return the numbers of routes that a solution as good as `start` can have."""
        if start is None:
            return range(self._task_count + 1)
        return range(self._relaxations.max_routes(self.cost_of(start), run) + 1)

    def minimise(
        self,
        searcher: Searcher,
        start: list[Route] | None,
        route_counts: range,
        run: Run,
    ) -> Tree:
        """Explore a tree over the solutions with so many routes, and return it."""
        tree = Tree(self._data, self._costs, run, start, route_counts)
        tree.rounds = self._rounds
        tree.raise_relaxation_bound(self.bound)
        schedule = Schedule(self._data, tree, searcher, self._relaxations, run)
        schedule.work()
        # On a smaller instance, the arc model gets the time that a stuck tree leaves.
        if self._task_count > tuning.ARC_MODEL_MAX_TASKS:
            schedule.work_without_the_tree()
        return tree
