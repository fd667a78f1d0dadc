"""The checker of technician routing."""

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
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution


def check(instance: Routing, solution: Solution) -> Verdict:
    """Return the rules that the routes break, their cost and their timetable."""
    routes = instance.routes_in(solution)
    visits = np.bincount(solution.column("task"), minlength=len(instance.tasks))
    violations = [
        *_coverage_violations(instance, visits),
        *_crew_violations(instance, solution),
    ]
    unserved = np.flatnonzero(visits == 0)
    penalties = instance.penalty[unserved + 1]
    costs = [penalty for penalty in penalties if penalty < math.inf]

    visit_rows = []
    route_rows = []
    for number, (type_index, nodes) in routes.items():
        violations += route_violations(instance, f"route {number}", type_index, nodes)
        day = timetable.planned(instance, type_index, nodes)
        costs.append(instance.salary[type_index])
        costs += [stop.distance for stop in day]
        visit_rows += timetable.visit_rows(instance, number, type_index, day)
        route_rows.append(timetable.route_row(instance, number, type_index, day))

    cost = math.fsum(costs)
    unserved_names = [instance.tasks[task] for task in unserved.tolist()]
    plan = DayPlan(unserved_names, visit_rows, route_rows)
    if instance.counts_routes:
        secondary = float(f"{cost:.15g}")
        return Verdict(float(len(routes)), tuple(violations), secondary, breakdown=plan)
    return Verdict(cost, tuple(violations), breakdown=plan)


def repaired(instance: Routing, solution: Solution) -> Solution | None:
    """Return the routes if they are valid. They hold no times to be corrected."""
    return solution if check(instance, solution).feasible else None


def route_violations(
    instance: Routing, route: str, type_index: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    """Yield the violations that concern one route alone. Messages call it `route`."""
    for node in nodes:
        yield from _qualification_violations(instance, route, type_index, node)
    yield from _forbidden_roads(instance, route, type_index, nodes)
    yield from time_violations(instance, route, type_index, nodes)

    load = math.fsum(instance.demand[list(nodes)])
    if load > instance.limits.capacity[type_index]:
        carries, capacity = format_distinct(load, instance.types.capacity[type_index])
        message = f"{route} carries {carries}, the capacity is {capacity}"
        yield Violation("capacity", message)


def time_violations(
    instance: Routing, route: str, type_index: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    """Yield each window, shift's end and longest day that a route misses."""
    technician_type = instance.types[type_index]
    technician = instance.technicians[type_index]
    limits = instance.limits
    day = timetable.stops(instance, type_index, nodes)
    departure, *visits, back = day

    for stop in visits:
        if stop.start > limits.task_close[stop.site]:
            task = instance.tasks[stop.site - 1]
            late = _lateness(instance, stop.start, instance.close[stop.site])
            yield Violation("window", f"{route} reaches task {task} {late}")

    if back.arrival > limits.shift_close[type_index]:
        late = _lateness(instance, back.arrival, technician_type.close)
        if technician_type.end == 0 and technician_type.close == instance.close[0]:
            message = f"{route} is back at the depot {late}"
        else:
            message = f"{route} ends the shift of {technician} {late}"
        yield Violation("back_in_time", message)

    if technician_type.max_duration < math.inf:
        delay = timetable.useful_delay(day, limits.task_close)
        duration = back.arrival - departure.end - delay
        if duration > limits.max_duration[type_index]:
            lasts, most = format_distinct(duration, technician_type.max_duration)
            longest = f"the longest day of {technician} is {most}"
            message = f"{route} lasts {lasts} however late it leaves; {longest}"
            yield Violation("max_duration", message)


def _lateness(instance: Routing, since_origin: float, close: float) -> str:
    """Return the words for a time that is too late, with the margin if it is hidden.

    `since_origin` counts from the time origin, while `close` is as the user gave it.
    """
    arrives = instance.format_time(instance.time_origin + since_origin)
    closes = instance.format_time(close)
    text = f"at {arrives}, it closes at {closes}"
    if arrives == closes:
        margin = since_origin - (close - instance.time_origin)
        text += f" ({margin:.2g} late)"
    return text


def _coverage_violations(instance: Routing, visits: Ints) -> Iterator[Violation]:
    """Yield a violation for each task served twice, or required and not served."""
    tasks = zip(instance.tasks, visits, instance.penalty[1:], strict=True)
    for name, count, penalty in tasks:
        if count > 1:
            yield Violation("served_once", f"task {name} is visited {count} times")
        elif count == 0 and penalty == math.inf:
            yield Violation("served_once", f"task {name} is not served")


def _crew_violations(instance: Routing, solution: Solution) -> Iterator[Violation]:
    """Yield a violation for each route that is shared, and each type overused."""
    names_on_route: dict[int, list[str]] = {}
    for row in solution:
        names = names_on_route.setdefault(row["route"], [])
        if row["technician"] not in names:
            names.append(row["technician"])
    for number, names in names_on_route.items():
        if len(names) > 1:
            message = f"route {number} has several technicians: {listed(names)}"
            yield Violation("one_technician", message)

    routes = instance.routes_in(solution).values()
    route_counts = Counter(type_index for type_index, _ in routes)
    for type_index, count in route_counts.items():
        head_count = instance.head_count[type_index]
        if count > head_count:
            used = f"{counted(count, 'route')} go to {instance.technicians[type_index]}"
            yield Violation("head_count", f"{used}, the most is {head_count}")


def _qualification_violations(
    instance: Routing, route: str, type_index: int, node: int
) -> Iterator[Violation]:
    """Yield each reason why a type may not serve a task: skills, levels or names."""
    task = f"task {instance.tasks[node - 1]}"
    who = f"{instance.technicians[type_index]} on {route}"
    rules = instance.qualifications
    needed_levels = rules.needed[node]
    held_levels = rules.held[type_index]
    skills = list(zip(instance.skills, needed_levels, held_levels, strict=True))

    lacking = [skill for skill, needed, held in skills if needed and not held]
    if lacking:
        yield Violation("skills", f"{task} needs {listed(lacking)}, which {who} lacks")
    for skill, needed, held in skills:
        if 0 < held < needed:
            need = f"{task} needs {skill} at level {format_number(needed)}"
            yield Violation("level", f"{need}; {who} has {format_number(held)}")
    if node in rules.named and type_index not in rules.named[node]:
        names = [instance.technicians[other] for other in rules.named[node]]
        yield Violation("named", f"{task} is for {listed(names, 'or')}, not for {who}")


def _forbidden_roads(
    instance: Routing, route: str, type_index: int, nodes: Sequence[int]
) -> Iterator[Violation]:
    """Yield a violation for each forbidden road that a route takes."""
    geography = instance.geography
    sites = [instance.types.start[type_index], *nodes, instance.types.end[type_index]]
    for origin, destination in pairwise(sites):
        if math.isinf(geography.travel_time[origin, destination]):
            road = f"from {geography.names[origin]} to {geography.names[destination]}"
            message = f"{route} takes the road {road}, which is forbidden"
            yield Violation("forbidden_road", message)
