"""Are these valid routes, and what do they cost?"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import counted, figure, listed
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution


def check(instance: Routing, solution: Solution) -> Verdict:
    routes = instance.routes_in(solution)
    violations = list(_coverage(instance, solution))
    for number, (kind, nodes) in routes.items():
        violations += _route(instance, f"route {number}", kind, nodes)
    for kind, used in Counter(kind for kind, _ in routes.values()).items():
        if used > instance.head_count[kind]:
            crew = f"{counted(used, 'route')} go to {instance.technicians[kind]}"
            violations.append(Violation("head_count", f"{crew}, the most is {instance.head_count[kind]}"))
    salaries = [instance.salary[kind] for kind, _ in routes.values()]
    arcs = [instance.distance[arc] for _, nodes in routes.values() for arc in pairwise([0, *nodes, 0])]
    return Verdict(math.fsum(salaries + arcs), tuple(violations))


def timetable(instance: Routing, nodes: list[int]) -> Iterator[tuple[int, float, float]]:
    """Each stop, and then the depot, with its arrival and start, counted from the depot's opening."""
    start = 0.0
    for previous, node in pairwise([0, *nodes, 0]):
        arrival = start + instance.duration[previous] + instance.travel_time[previous, node]
        start = max(arrival, instance.open[node] - instance.open[0])
        yield node, arrival, start


def _coverage(instance: Routing, solution: Solution) -> Iterator[Violation]:
    visits = np.bincount(solution.column("task"), minlength=len(instance.tasks))
    for task in np.flatnonzero(visits != 1).tolist():
        how = f"is visited {visits[task]} times" if visits[task] else "is not served"
        yield Violation("served_once", f"task {instance.tasks[task]} {how}")
    crews: dict[int, dict[str, None]] = {}
    for row in solution:
        crews.setdefault(row["route"], {})[row["technician"]] = None
    for number, names in crews.items():
        if len(names) > 1:
            yield Violation("one_technician", f"route {number} has several technicians: {listed(names)}")


def _route(instance: Routing, route: str, kind: int, nodes: list[int]) -> Iterator[Violation]:
    deadlines = instance.deadlines()
    for node, _, start in timetable(instance, nodes):
        if lacking := instance.skill_names(instance.needs[node] & ~instance.type_skills[kind]):
            who = f"{instance.technicians[kind]} on {route}"
            yield Violation("skills", f"task {instance.tasks[node - 1]} needs {listed(lacking)}, which {who} lacks")
        if start > deadlines[node]:
            times = f"at {figure(start + instance.open[0])}, it closes at {figure(instance.close[node])}"
            if node:
                yield Violation("window", f"{route} reaches task {instance.tasks[node - 1]} {times}")
            else:
                yield Violation("back_in_time", f"{route} is back at the depot {times}")
    if (load := math.fsum(instance.demand[nodes])) > instance.capacity * (1 + 1e-9):
        yield Violation("capacity", f"{route} carries {figure(load)}, the capacity is {figure(instance.capacity)}")
