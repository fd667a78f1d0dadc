"""Try every route, and then every way to share the tasks among the technicians."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.checkers.routing.checker import time_violations
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.allowances import relaxed_limits
from staffopt.instances.routing.routing_data import SHIFT

MOST_TASKS = 14
Plan = tuple[
    int, float, tuple[Route, ...]
]  # the routes that count toward the objective, the cost, and the routes
Shortest = dict[
    int, tuple[float, tuple[int, ...]]
]  # for a set of tasks as bits: a length, and the order that has it


def brute(instance: Routing, run: Run) -> Outcome:
    n = len(instance.tasks)
    require_few(_orders(instance))
    shifts = instance.types[SHIFT].tolist()
    by_shift = {
        shift: _shortest_routes(instance, shifts.index(shift), run)
        for shift in set(shifts)
    }
    options: list[list[tuple[int, float, Route]]] = [
        [] for _ in range(n)
    ]  # by their first task in the table
    for kind, shift in enumerate(shifts):
        for tasks, (length, nodes) in by_shift[shift].items():
            if _may_drive(instance, kind, nodes):
                options[min(nodes) - 1].append(
                    (tasks, length + instance.salary[kind], (kind, nodes))
                )
    limited = [kind for kind, count in enumerate(instance.head_count) if count < n]
    require_few(
        2**n * math.prod(int(instance.head_count[kind]) + 1 for kind in limited)
    )

    def choices(first: int, left: int, used: tuple[int, ...]) -> Iterator[Plan]:
        if instance.penalty[first + 1] < math.inf and (
            rest := best(left ^ 1 << first, used)
        ):
            yield rest[0], rest[1] + instance.penalty[first + 1], rest[2]
        for tasks, cost, (kind, nodes) in options[first]:
            if not tasks & ~left and used.count(kind) < instance.head_count[kind]:
                now_used = tuple(sorted([*used, kind])) if kind in limited else used
                if rest := best(left ^ tasks, now_used):
                    yield (
                        rest[0] + instance.counts_routes,
                        rest[1] + cost,
                        ((kind, nodes), *rest[2]),
                    )

    @cache
    def best(left: int, used: tuple[int, ...]) -> Plan | None:
        run.checkpoint()
        return (
            min(choices((left & -left).bit_length() - 1, left, used), default=None)
            if left
            else (0, 0.0, ())
        )

    plan = best(2**n - 1, ())
    return Outcome(
        None if plan is None else instance.solution_of(plan[2]), complete=True
    )


def _orders(instance: Routing) -> float:
    """About as many as must be tried: a task can come only before those that close after it opens."""
    if len(instance.tasks) > MOST_TASKS:
        return math.inf
    may_follow = instance.open[1:, None] <= instance.close[1:]
    overlapping = np.tril(may_follow & may_follow.T).sum(axis=1)
    return math.prod(overlapping.tolist()) / 2


def _may_drive(instance: Routing, kind: int, nodes: tuple[int, ...]) -> bool:
    rules = instance.qualifications
    skilled = (rules.held[kind] >= rules.needed[list(nodes)]).all()
    named = all(kind in rules.named.get(node, [kind]) for node in nodes)
    load = math.fsum(instance.demand[list(nodes)])
    return bool(skilled and named and load <= instance.limits.capacity[kind])


def _shortest_routes(instance: Routing, kind: int, run: Run) -> Shortest:
    """For each set of tasks that fits the type's shift, the best of all its orders."""
    who, geography = instance.types[kind], instance.geography
    distance, travel = geography.distance.tolist(), geography.travel_time.tolist()
    opens = (instance.open - instance.time_origin).tolist()
    duration = instance.duration.tolist()
    demand = instance.demand.tolist()
    end = int(who.end)
    # These limits only prune the search. The checker decides which routes are in time.
    limits = relaxed_limits(instance)
    closes = limits.task_close.tolist()
    back_by = limits.shift_close[kind]
    longest = limits.max_duration[kind]
    heaviest = limits.capacity.max()
    shortest: Shortest = {}

    def extend(
        nodes: tuple[int, ...],
        length: float,
        load: float,
        done: float,
        busy: float,
        leave_by: float,
    ) -> None:
        """`busy` is the time spent without waiting, and `leave_by` the latest departure that meets the windows."""
        run.checkpoint()
        last = nodes[-1] if nodes else int(who.start)
        back = done + travel[last][end]
        if (
            nodes
            and back <= back_by
            and max(busy + travel[last][end], back - leave_by) <= longest
        ):
            tasks = sum(1 << node - 1 for node in nodes)
            route = length + distance[last][end], nodes
            if route < shortest.get(tasks, (math.inf, ())) and not any(
                time_violations(instance, "", kind, nodes)
            ):
                shortest[tasks] = route
        for node in range(1, len(opens)):
            start, there = (
                max(done + travel[last][node], opens[node]),
                busy + travel[last][node],
            )
            if (
                node not in nodes
                and start <= closes[node]
                and load + demand[node] <= heaviest
            ):
                extend(
                    (*nodes, node),
                    length + distance[last][node],
                    load + demand[node],
                    start + duration[node],
                    there + duration[node],
                    min(leave_by, closes[node] - there),
                )

    extend((), 0.0, 0.0, float(who.open - instance.time_origin), 0.0, math.inf)
    return shortest
