"""Run `search` on an instance, for so many iterations."""

from collections.abc import Sequence

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.routing.search import tuning
from staffopt.heuristics.routing.search.annealing import Status, Walk, anneal
from staffopt.heuristics.routing.search.tables import Tables, tables_of
from staffopt.heuristics.routing.search.tours import empty_plan
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.routing.limits import cost_ceiling, fewest_routes, most_tasks_on_a_route


def search(instance: Routing, run: Run) -> Outcome:
    total = tuning.ITERATIONS * len(instance.tasks) ** 2 if run.iterations is None else run.iterations
    searcher = Searcher(instance)
    routes = searcher.improve(run, total)
    return Outcome(
        None if routes is None else instance.solution_of(routes), details={"iterations": searcher.iterations}
    )


class Searcher:
    """Can be taken up again, and then goes on from its best plan or from one that it is given."""

    def __init__(self, instance: Routing) -> None:
        self._fleet, self._counts_routes = instance.fleet, instance.counts_routes
        self._routes = min(len(instance.tasks), int(instance.fleet.types["count"].sum()))
        self.iterations = 0
        if self._routes:
            self._route_price = cost_ceiling(self._fleet) if self._counts_routes else 0.0
            self._tables, self._kinds = tables_of(self._fleet, self._route_price)
            self._plan = empty_plan(self._tables, self._routes, most_tasks_on_a_route(self._fleet))
            self._tuning = tuning.Tuning()
            self._walk = self._new_walk()

    def improve(self, run: Run, total: int, start: Sequence[Route] | None = None) -> list[Route] | None:
        """The best routes so far, or None if no plan has served all that must be served."""
        if not self._routes:
            return None if (self._fleet.penalty[1:] == np.inf).any() else []
        status = self._walk.status
        if start is not None:
            self._take(start)
        status.part, status.wants_best = 0, True
        for first, count in run.schedule(total):
            anneal(self._tables, self._plan, self._walk, self._tuning, first, count, total, run.rng)
            self.iterations += count
            if status.best_cost < np.inf:
                penalties = self._fleet.penalty[self._fleet.penalty < np.inf].sum()
                run.record(
                    int(np.count_nonzero(self._walk.best_sizes))
                    if self._counts_routes
                    else status.best_cost + penalties
                )
        return self._best() if status.best_cost < np.inf else None

    def _new_walk(self) -> Walk:
        fleet, nodes = self._fleet, self._fleet.nodes
        unit, musts = _typical_detour(fleet, self._tables), int((fleet.penalty[1:] == np.inf).sum())
        squeeze_end = tuning.SQUEEZE_SHARE if self._counts_routes else 0.0
        trial_share = self._tuning.trial_share if nodes - 1 <= tuning.MOST_TASKS_FOR_TRIALS else 0.0
        status = Status(
            musts=musts,
            missing=musts,
            unit=unit,
            # Where salaries dwarf the distances, the walk must be hot enough to change the crew as well.
            hottest=max(self._tuning.hot * unit, 0.8 * fleet.types.salary.min()),
            most_routes=self._routes,
            fewest_routes=max(1, fewest_routes(fleet)),
            squeeze_end=squeeze_end,
            trial_end=squeeze_end + trial_share * (1 - squeeze_end),
        )
        return Walk(
            status=status,
            absences=np.zeros(nodes, np.int64),
            keys=np.zeros(nodes),
            best_tasks=np.zeros(nodes, np.int64),
            best_sizes=np.zeros(self._routes, np.int64),
            best_kinds=np.zeros(self._routes, np.int64),
        )

    def _take(self, routes: Sequence[Route]) -> None:
        walk, tasks = self._walk, [task for _, nodes in routes for task in nodes]
        walk.best_tasks[: len(tasks)] = tasks
        walk.best_sizes[:] = 0
        walk.best_sizes[: len(routes)] = [len(nodes) for _, nodes in routes]
        walk.best_kinds[: len(routes)] = np.argsort(self._kinds)[[kind for kind, _ in routes]]
        if walk.status.best_cost == np.inf:
            walk.status.best_cost = cost_ceiling(self._fleet)  # until the walk works it out

    def _best(self) -> list[Route]:
        walk = self._walk
        paths = np.split(walk.best_tasks, np.cumsum(walk.best_sizes))
        routes = zip(walk.best_kinds, paths, strict=False)
        return [(int(self._kinds[kind]), tuple(path.tolist())) for kind, path in routes if len(path)]


def _typical_detour(fleet: Fleet, tables: Tables) -> float:
    second_nearest = tables.nearest[:, min(2, fleet.nodes - 2)]
    return float(fleet.distance[np.arange(fleet.nodes), second_nearest].mean() / 2) or 1e-6 * cost_ceiling(fleet)
