"""Are these valid routes, and what do they cost?"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from staffopt.checkers.routing import timetable
from staffopt.checkers.routing.day_plan import DayPlan
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import counted, format_distinct, format_number, listed
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution


def check(instance: Routing, solution: Solution) -> Verdict:
    routes = instance.routes_in(solution)
    visits = np.bincount(solution.column("task") + 1, minlength=len(instance.open))
    violations = [*_coverage(instance, visits), *_crews(instance, solution)]
    unserved = np.flatnonzero(visits[1:] == 0) + 1
    costs = [penalty for penalty in instance.penalty[unserved] if penalty < math.inf]
    visit_rows, route_rows = [], []
    for number, (kind, nodes) in routes.items():
        violations += breaches(instance, f"route {number}", kind, nodes)
        day = timetable.planned(instance, kind, nodes)
        costs += [instance.salary[kind], *(stop.distance for stop in day)]
        visit_rows += timetable.visit_rows(instance, number, kind, day)
        route_rows.append(timetable.route_row(instance, number, kind, day))
    cost = math.fsum(costs)
    return Verdict(
        float(len(routes)) if instance.counts_routes else cost,
        tuple(violations),
        secondary=float(f"{cost:.15g}") if instance.counts_routes else None,
        breakdown=DayPlan(
            [instance.tasks[node - 1] for node in unserved.tolist()],
            visit_rows,
            route_rows,
        ),
    )


def breaches(
    instance: Routing, route: str, kind: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    """Of the rules that concern one route alone."""
    for node in nodes:
        yield from _qualification(
            instance, f"{instance.technicians[kind]} on {route}", kind, node
        )
    yield from _forbidden_roads(instance, route, kind, nodes)
    yield from time_violations(instance, route, kind, nodes)
    load = math.fsum(instance.demand[list(nodes)])
    if load > instance.limits.capacity[kind]:
        carries, capacity = format_distinct(load, instance.types.capacity[kind])
        yield Violation(
            "capacity", f"{route} carries {carries}, the capacity is {capacity}"
        )


def repaired(instance: Routing, solution: Solution) -> Solution | None:
    """Return the routes if they are valid. They hold no times that could be corrected."""
    return solution if check(instance, solution).feasible else None


def _coverage(instance: Routing, visits: np.ndarray) -> Iterator[Violation]:
    for name, count, penalty in zip(
        instance.tasks, visits[1:], instance.penalty[1:], strict=True
    ):
        if count > 1:
            yield Violation("served_once", f"task {name} is visited {count} times")
        elif count == 0 and penalty == math.inf:
            yield Violation("served_once", f"task {name} is not served")


def _crews(instance: Routing, solution: Solution) -> Iterator[Violation]:
    crews: dict[int, dict[str, None]] = {}
    for row in solution:
        crews.setdefault(row["route"], {})[row["technician"]] = None
    for number, names in crews.items():
        if len(names) > 1:
            yield Violation(
                "one_technician",
                f"route {number} has several technicians: {listed(names)}",
            )
    for kind, used in Counter(
        kind for kind, _ in instance.routes_in(solution).values()
    ).items():
        if used > instance.head_count[kind]:
            crew = f"{counted(used, 'route')} go to {instance.technicians[kind]}"
            yield Violation(
                "head_count", f"{crew}, the most is {instance.head_count[kind]}"
            )


def _qualification(
    instance: Routing, who: str, kind: int, node: int
) -> Iterator[Violation]:
    task, rules = f"task {instance.tasks[node - 1]}", instance.qualifications
    skills = list(
        zip(instance.skills, rules.needed[node], rules.held[kind], strict=True)
    )
    if lacking := [skill for skill, needed, held in skills if needed and not held]:
        yield Violation("skills", f"{task} needs {listed(lacking)}, which {who} lacks")
    for skill, needed, held in skills:
        if 0 < held < needed:
            yield Violation(
                "level",
                f"{task} needs {skill} at level {format_number(needed)}; {who} has {format_number(held)}",
            )
    if node in rules.named and kind not in rules.named[node]:
        names = listed(
            (instance.technicians[other] for other in rules.named[node]), "or"
        )
        yield Violation("named", f"{task} is for {names}, not for {who}")


def _forbidden_roads(
    instance: Routing, route: str, kind: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    geography = instance.geography
    sites = [instance.types.start[kind], *nodes, instance.types.end[kind]]
    for origin, destination in pairwise(sites):
        if math.isinf(geography.travel_time[origin, destination]):
            road = f"from {geography.names[origin]} to {geography.names[destination]}"
            yield Violation(
                "forbidden_road", f"{route} takes the road {road}, which is forbidden"
            )


def time_violations(
    instance: Routing, route: str, kind: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    """Yield each window, shift's end and longest day that a route misses."""
    day, who = timetable.stops(instance, kind, nodes), instance.types[kind]

    def late(time: float, close: float) -> str:
        arrives, closes = (
            instance.moment(instance.time_origin + time),
            instance.moment(close),
        )
        by = (
            f" ({time - (close - instance.time_origin):.2g} late)"
            if arrives == closes
            else ""
        )
        return f"at {arrives}, it closes at {closes}{by}"

    for stop in day[1:-1]:
        if stop.start > instance.limits.task_close[stop.site]:
            close = instance.close[stop.site]
            yield Violation(
                "window",
                f"{route} reaches task {instance.tasks[stop.site - 1]} {late(stop.start, close)}",
            )
    if day[-1].arrival > instance.limits.shift_close[kind]:
        is_depots = who.end == 0 and who.close == instance.close[0]
        what = (
            "is back at the depot"
            if is_depots
            else f"ends the shift of {instance.technicians[kind]}"
        )
        yield Violation(
            "back_in_time", f"{route} {what} {late(day[-1].arrival, who.close)}"
        )
    if who.max_duration < math.inf:
        duration = (
            day[-1].arrival
            - day[0].end
            - timetable.useful_delay(day, instance.limits.task_close)
        )
        if duration > instance.limits.max_duration[kind]:
            lasts, most = format_distinct(duration, who.max_duration)
            longest = f"the longest day of {instance.technicians[kind]} is {most}"
            yield Violation(
                "max_duration",
                f"{route} lasts {lasts} however late it leaves; {longest}",
            )
