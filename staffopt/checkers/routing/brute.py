"""Try every route, and then every way to share the tasks among the technicians."""

import math
from functools import cache

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Routing

Routes = tuple[tuple[int, tuple[int, ...]], ...]


def brute(instance: Routing, run: Run) -> Outcome:
    n = len(instance.tasks)
    limited = [kind for kind, count in enumerate(instance.head_count) if count < n]
    require_few(math.factorial(min(n, 20)) / 2, depth=n)
    require_few(2**n * math.prod(int(instance.head_count[kind]) + 1 for kind in limited))
    shortest = _shortest_routes(instance, run)

    @cache
    def cheapest(unserved: int, used: tuple[int, ...]) -> tuple[float, Routes]:
        run.checkpoint()
        best: tuple[float, Routes] = (math.inf if unserved else 0.0, ())
        for tasks, (length, nodes) in shortest.items():
            if tasks & unserved & -unserved and not tasks & ~unserved:
                for kind, skills in enumerate(instance.type_skills):
                    able = not any(instance.needs[node] & ~skills for node in nodes)
                    if able and used.count(kind) < instance.head_count[kind]:
                        now_used = tuple(sorted([*used, kind])) if kind in limited else used
                        rest, routes = cheapest(unserved ^ tasks, now_used)
                        best = min(best, (length + instance.salary[kind] + rest, ((kind, nodes), *routes)))
        return best

    cost, routes = cheapest(2**n - 1, ())
    return Outcome(instance.solution_of(routes) if cost < math.inf else None, complete=True)


def _shortest_routes(instance: Routing, run: Run) -> dict[int, tuple[float, tuple[int, ...]]]:
    """For each set of tasks that one route can serve, the best of all its orders."""
    distance, travel = instance.distance.tolist(), instance.travel_time.tolist()
    opens, deadlines = (instance.open - instance.open[0]).tolist(), instance.deadlines().tolist()
    duration, demand = instance.duration.tolist(), instance.demand.tolist()
    shortest: dict[int, tuple[float, tuple[int, ...]]] = {}

    def extend(nodes: tuple[int, ...], tasks: int, length: float, done: float, load: float) -> None:
        run.checkpoint()
        last = nodes[-1] if nodes else 0
        if nodes and done + travel[last][0] <= deadlines[0]:
            shortest[tasks] = min(shortest.get(tasks, (math.inf, ())), (length + distance[last][0], nodes))
        for node in range(1, len(opens)):
            start, bit = max(done + travel[last][node], opens[node]), 1 << node - 1
            if not tasks & bit and start <= deadlines[node] and load + demand[node] <= instance.capacity * (1 + 1e-9):
                extend(
                    (*nodes, node),
                    tasks | bit,
                    length + distance[last][node],
                    start + duration[node],
                    load + demand[node],
                )

    extend((), 0, 0.0, 0.0, 0.0)
    return shortest
