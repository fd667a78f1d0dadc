"""Run `search` on an instance, for so many iterations."""

from collections.abc import Sequence

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.routing.search import tuning
from staffopt.heuristics.routing.search.annealing import (
    SavedResult,
    Status,
    Walk,
    anneal,
)
from staffopt.heuristics.routing.search.plan import empty_plan
from staffopt.heuristics.routing.search.tables import Tables, tables_of
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.routing.size_bounds import (
    cost_ceiling,
    fewest_routes,
    most_tasks_on_a_route,
)
from staffopt.instances.schema import Floats


def search(instance: Routing, run: Run) -> Outcome:
    total = (
        tuning.ITERATIONS * len(instance.tasks) ** 2
        if run.iterations is None
        else run.iterations
    )
    restarts = (
        instance.counts_routes and len(instance.tasks) <= tuning.MOST_TASKS_FOR_TRIALS
    )
    searcher = Searcher(instance)
    routes = searcher.best_of(
        run,
        total,
        tuning.TENTHS_FOR_FEWEST_ROUTES if restarts else (1,),
        start_of(instance, run) or (),
    )
    return Outcome(
        None if routes is None else instance.solution_of(routes),
        details={"iterations": searcher.iterations},
    )


def start_of(instance: Routing, run: Run) -> list[Route] | None:
    if run.start is None:
        return None
    return [
        (kind, tuple(nodes)) for kind, nodes in instance.routes_in(run.start).values()
    ]


class Searcher:
    """An instance's tables, for any number of runs."""

    def __init__(self, instance: Routing) -> None:
        self._data, self._counts_routes = instance.data, instance.counts_routes
        self._routes = min(len(instance.tasks), int(instance.data.types["count"].sum()))
        self._musts = int((self._data.penalty[1:] == np.inf).sum())
        self.iterations = 0
        if self._routes:
            self._tables, self._kinds = tables_of(
                self._data, cost_ceiling(self._data) if self._counts_routes else 0
            )
            self._plan = empty_plan(
                self._tables, self._routes, most_tasks_on_a_route(self._data)
            )
            self._unit, self._fewest_routes = (
                _typical_detour(self._data, self._tables),
                fewest_routes(self._data),
            )

    def best_of(
        self, run: Run, total: int, parts: Sequence[int], start: Sequence[Route]
    ) -> list[Route] | None:
        """Of runs that share the iterations and the time in these proportions. All but the first begin from nothing."""
        best, least = None, np.inf
        for number, part in enumerate(parts):
            iterations = -(-total * part // sum(parts[number:]))
            stage = run.part(part / sum(parts[number:]), traced=best is None)
            stage.iterations = run.iterations and iterations
            routes, cost = self._walk(stage, iterations, () if number else start, None)
            total -= iterations
            if cost < least:
                best, least = routes, cost
            if self._counts_routes and best is not None:
                run.record(len(best))
        return best

    def improve(
        self,
        run: Run,
        total: int,
        start: Sequence[Route] = (),
        heat: float | None = None,
    ) -> list[Route] | None:
        """The best routes of one run, or None if none served all that must be served.

        The start may leave tasks out and break rules, but holds no task twice and keeps the head counts. With `heat`,
        the run is one cooling from that temperature.
        """
        return self._walk(run, total, start, heat)[0]

    def _walk(
        self, run: Run, total: int, start: Sequence[Route], heat: float | None
    ) -> tuple[list[Route] | None, float]:
        if not self._routes:
            return (None, np.inf) if self._musts else ([], 0.0)
        numbers = tuning.Tuning()
        walk = Walk(
            status=self._status(numbers, heat),
            absences=np.zeros(self._data.nodes, np.int64),
            keys=np.zeros(self._data.nodes),
            start=self._saved(start),
            best=self._saved(()),
        )
        penalties = self._data.penalty[self._data.penalty < np.inf].sum()
        for first, count in run.schedule(total):
            anneal(
                self._tables, self._plan, walk, numbers, first, count, total, run.rng
            )
            self.iterations += count
            if walk.status.best_cost < np.inf:
                routes = int(np.count_nonzero(walk.best.sizes))
                run.record(
                    routes if self._counts_routes else walk.status.best_cost + penalties
                )
        return self._routes_in(
            walk.best
        ) if walk.status.best_cost < np.inf else None, walk.status.best_cost

    def improve_near(
        self, run: Run, total: int, start: Sequence[Route], favour: Floats
    ) -> list[Route] | None:
        """First with each arc shorter by so many typical detours as `favour` says, and then with the true distances."""
        true, nodes = self._tables, self._data.nodes
        distance = true.distance.copy()
        distance[:nodes, 1:nodes] += self._unit * (
            favour.max() - favour[:, 1:]
        )  # so that none is negative
        self._tables = true._replace(distance=distance, distance_to=distance.T.copy())
        biased = run.part(traced=False)
        biased.iterations = run.iterations
        try:
            found = self.improve(biased, 2 * total // 3, start, heat=0.6 * favour.max())
        finally:
            self._tables = true
        return self.improve(run, total // 3, found or start, heat=tuning.Tuning.cold)

    def _status(self, numbers: tuning.Tuning, heat: float | None) -> Status:
        squeeze_end = (
            tuning.SQUEEZE_SHARE if self._counts_routes and heat is None else 0.0
        )
        is_small = self._data.nodes - 1 <= tuning.MOST_TASKS_FOR_TRIALS
        has_trials = is_small and heat is None and self._data.types.salary.any()
        # Where salaries dwarf the distances, the walk must be hot enough to change the crew as well.
        hottest = max(numbers.hot * self._unit, 0.8 * self._data.types.salary.min())
        return Status(
            musts=self._musts,
            missing=self._musts,
            unit=self._unit,
            hottest=hottest if heat is None else max(heat, numbers.cold) * self._unit,
            most_routes=self._routes,
            fewest_routes=max(1, self._fewest_routes),
            squeeze_end=squeeze_end,
            trial_end=squeeze_end
            + (numbers.trial_share * (1 - squeeze_end) if has_trials else 0.0),
        )

    def _saved(self, routes: Sequence[Route]) -> SavedResult:
        saved = SavedResult(
            *(
                np.zeros(size, np.int64)
                for size in (self._data.nodes, self._routes, self._routes)
            )
        )
        paths = [nodes[: self._plan.stops.shape[1] - 2] for _, nodes in routes]
        tasks = [task for nodes in paths for task in nodes]
        saved.tasks[: len(tasks)], saved.sizes[: len(routes)] = (
            tasks,
            list(map(len, paths)),
        )
        saved.kinds[: len(routes)] = np.argsort(self._kinds)[
            [kind for kind, _ in routes]
        ]
        return saved

    def _routes_in(self, saved: SavedResult) -> list[Route]:
        routes = zip(
            saved.kinds, np.split(saved.tasks, np.cumsum(saved.sizes)), strict=False
        )
        return [
            (int(self._kinds[kind]), tuple(path.tolist()))
            for kind, path in routes
            if len(path)
        ]


def _typical_detour(data: RoutingData, tables: Tables) -> float:
    second_nearest = tables.nearest[:, min(2, data.nodes - 2)]
    return float(
        data.distance[np.arange(data.nodes), second_nearest].mean() / 2
    ) or 1e-6 * cost_ceiling(data)
