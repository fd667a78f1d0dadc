"""The Python side of the routing search, which prepares runs and reads the results."""

from collections.abc import Sequence

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.routing.search import tuning
from staffopt.heuristics.routing.search.annealing import SavedPlan, Status, Walk, anneal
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

# Where salaries dwarf the distances, a run must be hot enough to change the crew as
# well. So its first temperature is at least this share of the lowest salary.
SALARY_HEAT = 0.8
# A run with favoured arcs begins at this share of the largest favour.
FAVOUR_HEAT = 0.6
# Where all distances are zero, this share of the cost ceiling stands in for a detour.
NOMINAL_DETOUR = 1e-6


def search(instance: Routing, run: Run) -> Outcome:
    """Search for good routes by ruin and recreate."""
    tasks = len(instance.tasks)
    total = tuning.ITERATIONS * tasks**2 if run.iterations is None else run.iterations
    shares: Sequence[int] = (1,)
    if instance.counts_routes and tasks <= tuning.MOST_TASKS_FOR_TRIALS:
        shares = tuning.TENTHS_FOR_FEWEST_ROUTES

    searcher = Searcher(instance)
    routes = searcher.best_of(run, total, shares, start_of(instance, run) or ())
    solution = None if routes is None else instance.solution_of(routes)
    return Outcome(solution, details={"iterations": searcher.iterations})


def start_of(instance: Routing, run: Run) -> list[Route] | None:
    """Return the routes of the run's starting solution, if it has one."""
    if run.start is None:
        return None
    routes = instance.routes_in(run.start).values()
    return [(type_index, tuple(nodes)) for type_index, nodes in routes]


class Searcher:
    """The search for one instance, whose tables are built once for all its runs.

    Each method takes a `total` number of iterations. It returns the best routes that it
    found, or None if no plan served all required tasks.
    """

    def __init__(self, instance: Routing) -> None:
        data = instance.data
        self.iterations = 0
        self._data = data
        self._counts_routes = instance.counts_routes
        self._most_routes = min(len(instance.tasks), int(data.types["count"].sum()))
        self._required = int((data.penalty[1:] == np.inf).sum())
        if not self._most_routes:
            return

        route_price = cost_ceiling(data) if self._counts_routes else 0
        self._tables, self._type_order = tables_of(data, route_price)
        self._most_tasks = most_tasks_on_a_route(data)
        self._plan = empty_plan(self._tables, self._most_routes, self._most_tasks)
        self._detour = _typical_detour(data, self._tables)
        self._fewest_routes = fewest_routes(data)

    def best_of(
        self, run: Run, total: int, shares: Sequence[int], start: Sequence[Route]
    ) -> list[Route] | None:
        """Make several runs, which divide the budget in proportion to `shares`.

        The first run begins from `start`, and the others from an empty plan.
        """
        best = None
        best_cost = np.inf
        for number, share in enumerate(shares):
            shares_left = sum(shares[number:])
            iterations = -(-total * share // shares_left)  # rounded up
            stage = run.part(share / shares_left, traced=best is None)
            stage.iterations = run.iterations and iterations
            routes, cost = self._walk(stage, iterations, start, None)
            start = ()
            total -= iterations
            if cost < best_cost:
                best = routes
                best_cost = cost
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
        """Make one run from `start`.

        The start may leave tasks out and break rules, but must hold no task twice and
        keep the head counts. With `heat`, the run is a single cooling from that
        temperature, in typical detours.
        """
        routes, _ = self._walk(run, total, start, heat)
        return routes

    def improve_near(
        self, run: Run, total: int, start: Sequence[Route], favour: Floats
    ) -> list[Route] | None:
        """Search with a bias towards some arcs, and then with the true distances.

        The bias makes the arc (i, j) cheaper by `favour[i, j]` typical detours.
        """
        true_tables = self._tables
        nodes = self._data.nodes
        # Lengthening the other arcs instead keeps every distance non-negative.
        surcharge = self._detour * (favour.max() - favour[:, 1:])
        distance = true_tables.distance.copy()
        distance[:nodes, 1:nodes] += surcharge
        self._tables = true_tables._replace(
            distance=distance, distance_to=distance.T.copy()
        )
        biased_run = run.part(traced=False)
        biased_run.iterations = run.iterations
        try:
            heat = FAVOUR_HEAT * favour.max()
            found = self.improve(biased_run, 2 * total // 3, start, heat=heat)
        finally:
            self._tables = true_tables
        return self.improve(run, total // 3, found or start, heat=tuning.Tuning.cold)

    def _walk(
        self, run: Run, total: int, start: Sequence[Route], heat: float | None
    ) -> tuple[list[Route] | None, float]:
        """Make one run, and return its best routes and their cost less penalties."""
        if not self._most_routes:
            return (None, np.inf) if self._required else ([], 0.0)

        settings = tuning.Tuning()
        status = self._first_status(settings, heat)
        walk = Walk(
            status=status,
            absences=np.zeros(self._data.nodes, np.int64),
            sort_keys=np.zeros(self._data.nodes),
            start=self._saved_plan(start),
            best=self._saved_plan(()),
        )
        penalty = self._data.penalty
        all_penalties = penalty[penalty < np.inf].sum()

        for first, count in run.schedule(total):
            anneal(
                self._tables, self._plan, walk, settings, first, count, total, run.rng
            )
            self.iterations += count
            if status.best_cost == np.inf:
                continue
            if self._counts_routes:
                run.record(int(np.count_nonzero(walk.best.sizes)))
            else:
                run.record(status.best_cost + all_penalties)

        if status.best_cost == np.inf:
            return None, np.inf
        return self._routes_in(walk.best), status.best_cost

    def _first_status(self, settings: tuning.Tuning, heat: float | None) -> Status:
        """Choose a run's phases and its first temperature."""
        salary = self._data.types.salary
        minimisation_end = 0.0
        trials_length = 0.0
        if heat is None:
            hottest = max(settings.hot * self._detour, SALARY_HEAT * salary.min())
            if self._counts_routes:
                minimisation_end = tuning.ROUTE_MINIMISATION_SHARE
            is_small = self._data.nodes - 1 <= tuning.MOST_TASKS_FOR_TRIALS
            if is_small and salary.any():
                trials_length = settings.trial_share * (1 - minimisation_end)
        else:
            hottest = max(heat, settings.cold) * self._detour

        return Status(
            required=self._required,
            missing=self._required,
            detour=self._detour,
            hottest=hottest,
            most_routes=self._most_routes,
            fewest_routes=max(1, self._fewest_routes),
            minimisation_end=minimisation_end,
            trials_end=minimisation_end + trials_length,
        )

    def _saved_plan(self, routes: Sequence[Route]) -> SavedPlan:
        """Return the routes in the search's form, cut to the length that it holds."""
        saved = SavedPlan(
            tasks=np.zeros(self._data.nodes, np.int64),
            sizes=np.zeros(self._most_routes, np.int64),
            type_indices=np.zeros(self._most_routes, np.int64),
        )
        paths = [nodes[: self._most_tasks] for _, nodes in routes]
        tasks = [task for path in paths for task in path]
        type_indices = [type_index for type_index, _ in routes]
        index_in_tables = np.argsort(self._type_order)
        saved.tasks[: len(tasks)] = tasks
        saved.sizes[: len(routes)] = [len(path) for path in paths]
        saved.type_indices[: len(routes)] = index_in_tables[type_indices]
        return saved

    def _routes_in(self, saved: SavedPlan) -> list[Route]:
        """Return a saved plan's routes, with the instance's own type indices."""
        paths = np.split(saved.tasks, np.cumsum(saved.sizes))
        return [
            (int(self._type_order[type_index]), tuple(path.tolist()))
            for type_index, path in zip(saved.type_indices, paths, strict=False)
            if len(path)
        ]


def _typical_detour(data: RoutingData, tables: Tables) -> float:
    """Return half the mean distance from a node to its second-nearest task."""
    second_nearest = tables.nearest[:, min(2, data.nodes - 2)]
    distances = data.distance[np.arange(data.nodes), second_nearest]
    return float(distances.mean() / 2) or NOMINAL_DETOUR * cost_ceiling(data)
