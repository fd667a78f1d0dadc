"""Brute force for routing, in two steps.

The first finds the shortest order of each set of tasks, for each shift. The second
shares the tasks among the technicians by dynamic programming over sets of tasks. A set
of tasks is a bit mask, in which bit i stands for task i, that is for node i + 1.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.checkers.routing.checker import time_violations
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.routing import Route, Routing
from staffopt.instances.routing.allowances import relaxed_limits
from staffopt.instances.routing.routing_data import SHIFT

MAX_TASKS = 14

Nodes = tuple[int, ...]
# For each set of tasks: the length of its shortest route, and that route's nodes.
ShortestRoutes = dict[int, tuple[float, Nodes]]
# The number of routes if the objective counts them, else 0; the cost; and the routes.
# The least such tuple is the best plan.
Plan = tuple[int, float, tuple[Route, ...]]


class Candidate(NamedTuple):
    """The cheapest valid route of one technician type through one set of tasks."""

    tasks: int
    cost: float
    type_index: int
    nodes: Nodes


def brute(instance: Routing, run: Run) -> Outcome:
    """Return optimal routes, found by trying every route and every way to mix them."""
    require_few(_order_count(instance))
    plan = _best_plan(instance, _candidates(instance, run), run)
    if plan is None:
        return Outcome(complete=True)
    _, _, routes = plan
    return Outcome(instance.solution_of(routes), complete=True)


def _order_count(instance: Routing) -> float:
    """Return about how many orders of the tasks must be tried.

    A task can come only before those that close after it opens.
    """
    if len(instance.tasks) > MAX_TASKS:
        return math.inf
    may_follow = instance.open[1:, None] <= instance.close[1:]
    overlapping = np.tril(may_follow & may_follow.T).sum(axis=1)
    return math.prod(overlapping.tolist()) / 2


def _candidates(instance: Routing, run: Run) -> list[list[Candidate]]:
    """Return all candidate routes, grouped by their lowest-numbered task."""
    shifts = instance.types[SHIFT].tolist()
    shortest_in = {
        shift: _shortest_routes(instance, shifts.index(shift), run)
        for shift in set(shifts)
    }
    candidates: list[list[Candidate]] = [[] for _ in instance.tasks]
    for type_index, shift in enumerate(shifts):
        for tasks, (length, nodes) in shortest_in[shift].items():
            if _may_serve(instance, type_index, nodes):
                cost = length + instance.salary[type_index]
                candidate = Candidate(tasks, cost, type_index, nodes)
                candidates[min(nodes) - 1].append(candidate)
    return candidates


def _best_plan(
    instance: Routing, candidates: list[list[Candidate]], run: Run
) -> Plan | None:
    """Return the best way to serve or leave out every task, or None if there is none.

    A state is the set of tasks that are left, and a sorted tuple with the type of each
    technician used so far. Only the types that can run out are listed in that tuple.
    """
    task_count = len(instance.tasks)
    head_count = instance.head_count.tolist()
    scarce_types = [k for k, count in enumerate(head_count) if count < task_count]
    require_few(2**task_count * math.prod(head_count[k] + 1 for k in scarce_types))
    count_per_route = 1 if instance.counts_routes else 0

    def plans(left: int, used: tuple[int, ...]) -> Iterator[Plan]:
        """Yield the best plan for each way to deal with the lowest task left."""
        lowest_bit = left & -left
        task = lowest_bit.bit_length() - 1
        penalty = instance.penalty[task + 1]
        if penalty < math.inf:
            rest = best(left ^ lowest_bit, used)
            if rest is not None:
                count, cost, routes = rest
                yield count, cost + penalty, routes

        for tasks, route_cost, type_index, nodes in candidates[task]:
            if tasks & ~left or used.count(type_index) >= head_count[type_index]:
                continue
            used_after = used
            if type_index in scarce_types:
                used_after = tuple(sorted([*used, type_index]))
            rest = best(left ^ tasks, used_after)
            if rest is not None:
                count, cost, routes = rest
                route = (type_index, nodes)
                yield count + count_per_route, cost + route_cost, (route, *routes)

    @cache
    def best(left: int, used: tuple[int, ...]) -> Plan | None:
        run.checkpoint()
        if not left:
            return 0, 0.0, ()
        return min(plans(left, used), default=None)

    all_tasks = 2**task_count - 1
    return best(all_tasks, ())


def _may_serve(instance: Routing, type_index: int, nodes: Nodes) -> bool:
    """Return whether a type is qualified for these tasks and can carry their load."""
    rules = instance.qualifications
    is_skilled = (rules.held[type_index] >= rules.needed[list(nodes)]).all()
    is_named = all(
        type_index in rules.named[node] for node in nodes if node in rules.named
    )
    load = math.fsum(instance.demand[list(nodes)])
    can_carry = load <= instance.limits.capacity[type_index]
    return bool(is_skilled and is_named and can_carry)


def _shortest_routes(instance: Routing, type_index: int, run: Run) -> ShortestRoutes:
    """Return the shortest order of each set of tasks that fits a type's shift."""
    technician_type = instance.types[type_index]
    start_site = int(technician_type.start)
    end_site = int(technician_type.end)
    distance = instance.geography.distance.tolist()
    travel = instance.geography.travel_time.tolist()
    opens = (instance.open - instance.time_origin).tolist()
    duration = instance.duration.tolist()
    demand = instance.demand.tolist()

    # These limits only prune the search. The checker decides which routes are in time.
    limits = relaxed_limits(instance)
    closes = limits.task_close.tolist()
    shift_close = limits.shift_close[type_index]
    max_duration = limits.max_duration[type_index]
    max_load = limits.capacity.max()
    shortest: ShortestRoutes = {}

    def keep_if_shortest(nodes: Nodes, length: float) -> None:
        tasks = sum(1 << (node - 1) for node in nodes)
        is_shorter = (length, nodes) < shortest.get(tasks, (math.inf, ()))
        if is_shorter and not any(time_violations(instance, "", type_index, nodes)):
            shortest[tasks] = (length, nodes)

    def extend(
        nodes: Nodes,
        length: float,
        load: float,
        free_at: float,
        busy: float,
        leave_by: float,
    ) -> None:
        """Try to end the route here, and to go on to each task that it lacks.

        `free_at` is when the last service ends, and `busy` is the time spent without
        waiting. `leave_by` is the latest departure that meets the windows so far.
        """
        run.checkpoint()
        last = nodes[-1] if nodes else start_site
        way_back = travel[last][end_site]
        back_at = free_at + way_back
        if nodes and back_at <= shift_close:
            shortest_day = max(busy + way_back, back_at - leave_by)
            if shortest_day <= max_duration:
                keep_if_shortest(nodes, length + distance[last][end_site])

        for node in range(1, len(opens)):
            if node in nodes or load + demand[node] > max_load:
                continue
            start = max(free_at + travel[last][node], opens[node])
            busy_on_arrival = busy + travel[last][node]
            if start <= closes[node]:
                leave_by_for_node = closes[node] - busy_on_arrival
                way_there = distance[last][node]
                extend(
                    (*nodes, node),
                    length=length + way_there,
                    load=load + demand[node],
                    free_at=start + duration[node],
                    busy=busy_on_arrival + duration[node],
                    leave_by=min(leave_by, leave_by_for_node),
                )

    shift_open = float(technician_type.open - instance.time_origin)
    extend((), length=0.0, load=0.0, free_at=shift_open, busy=0.0, leave_by=math.inf)
    return shortest
