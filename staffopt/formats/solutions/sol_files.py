"""CVRPLIB's and SINTEF's solution files, which number the customers and name no technicians."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from staffopt.core import clock
from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.vrplib_vehicles import vehicle_types
from staffopt.formats.files.text import lines
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d{1,9})\s*:(.*)", re.I | re.A)
_COST = re.compile(
    r"(?:total )?(?:cost|distance|objective)\s*[:=]?\s*(\d{1,30}(?:\.\d{1,30})?(?:e[-+]\d\d)?)",
    re.I | re.A,
)
_CREDITS = re.compile(r"(authors?|date|reference)\s*:|solution\W*$", re.I)


def recognises(text: str) -> bool:
    return any(_ROUTE.match(line) for line in lines(text[:5000])[:30])


def read(instance: Routing, text: str, source: str) -> Solution:
    node_of = {word: node for node, word in enumerate(_numbers(instance), start=1)}
    listed = []
    for line, content in enumerate(lines(text), start=1):
        place, match = f"{source}, line {line}", _ROUTE.match(content)
        if match is None:
            _account_for(instance, content.strip(), place)
            continue
        words = [
            word.lstrip("0") or "0" for word in match[2].split()
        ]  # SINTEF's may be padded
        if words[:1] == words[-1:] == ["0"]:
            words = words[1:-1]
        if strangers := [word for word in words if word not in node_of]:
            span = " to ".join([*node_of][:1] + [*node_of][-1:])
            raise InputError(f"{place}: {unknown('customer', strangers[0], [span])}")
        listed.append((int(match[1]), place, [node_of[word] for word in words]))
    numbers = [number for number, *_ in listed]
    if _vehicles(instance) is None and numbers not in (
        [*range(first, first + len(numbers))] for first in (0, 1)
    ):
        note(f"{source}: its routes are not numbered in order, and are numbered afresh")
    return with_crew(instance, listed, source)


def stated_cost(text: str) -> Decimal | None:
    return next(
        (
            Decimal(match[1])
            for line in lines(text)
            if (match := _COST.fullmatch(line.strip()))
        ),
        None,
    )


def _account_for(instance: Routing, line: str, place: str) -> None:
    """A line that is no route."""
    if re.match(r"route\b|\d", line, re.I):
        raise InputError(f"{place}: expected 'Route #1: 5 3 7', found {quoted(line)}")
    if name := re.fullmatch(r"instance(?: name)?\s*:\s*(\S+)", line, re.I):
        if name[1].casefold() not in f"{instance.name} {instance.source}".casefold():
            note(
                f"{place}: it is a solution of {name[1]!r}, and the instance is {instance.name!r}"
            )
    elif line and not (_COST.fullmatch(line) or _CREDITS.match(line)):
        ignore(place, quoted(line))


def with_crew(
    instance: Routing, listed: Sequence[tuple[int, str, list[int]]], source: str
) -> Solution:
    """From routes that name no technician, each with its number, its place in the source and its nodes."""
    vehicles, routes = _vehicles(instance), dict[int, list[int]]()
    for stated, place, nodes in (route for route in listed if route[2]):
        number = len(routes) + 1 if vehicles is None else stated
        if vehicles is not None and (
            number in routes or not 1 <= number <= len(vehicles)
        ):
            raise InputError(
                f"{place}: Route #k is vehicle k here, so each k from 1 to {len(vehicles)} may stand once"
            )
        routes[number] = nodes
    if routes and not len(instance.technicians):
        raise InputError(
            f"{source}: the instance has no technician to give these routes to"
        )
    kinds = (
        cheapest_crew(instance, list(routes.values()))
        if vehicles is None
        else [vehicles[k - 1] for k in routes]
    )
    sizes = [len(nodes) for nodes in routes.values()]
    tasks = [node - 1 for nodes in routes.values() for node in nodes]
    return Solution(
        instance,
        route=np.repeat(list(routes), sizes),
        technician=np.repeat(kinds, sizes),
        task=tasks,
    )


def text_of(instance: Routing, solution: Solution, cost: float) -> str:
    numbers, vehicles, routes = (
        _numbers(instance),
        _vehicles(instance),
        list(instance.routes_in(solution).values()),
    )
    paths = [nodes for _, nodes in routes]
    if vehicles is not None:
        waiting = {
            kind: [nodes for other, nodes in reversed(routes) if other == kind]
            for kind in set(vehicles)
        }
        paths = [waiting[kind].pop() if waiting[kind] else [] for kind in vehicles]
    listed = (
        " ".join([f"Route #{k}:", *(numbers[node - 1] for node in nodes)])
        for k, nodes in enumerate(paths or [[]], 1)
    )
    return "\n".join([*listed, f"Cost {cost:.12g}\n"])


def _numbers(instance: Routing) -> list[str]:
    """Tasks count from 1; in a file with several depots, they go on from the last of those."""
    depots = 1 + len(instance.get("places", ()))
    after_depots = [str(depots + task) for task in range(len(instance.tasks))]
    return (
        after_depots
        if after_depots == list(instance.tasks)
        else [str(task + 1) for task in range(len(instance.tasks))]
    )


def _vehicles(instance: Routing) -> list[int] | None:
    """Each vehicle's type, where types differ in more than skills and salary."""
    if (numbered := vehicle_types(instance.technicians)) is not None:
        return numbered
    if len(instance.technicians) < 2 or instance.extensions.keys() <= {
        "penalties",
        "fewest_routes",
    }:
        return None
    return np.repeat(
        np.arange(len(instance.technicians)), instance.data.types["count"]
    ).tolist()


def cheapest_crew(instance: Routing, routes: Sequence[Sequence[int]]) -> Ints:
    """A type for each route, within skills and head counts if that is possible at all."""
    needs = np.array(
        [np.bitwise_or.reduce(instance.needs[list(nodes)]) for nodes in routes],
        dtype=np.int64,
    )
    breach = (instance.salary.max(initial=0) + 1) * (len(routes) + 1)
    cost = instance.salary + breach * ((needs[:, None] & ~instance.type_skills) != 0)
    if not routes or (instance.head_count >= len(routes)).all():
        return cost.argmin(axis=1) if routes else needs
    with clock.paused():
        from scipy.optimize import linear_sum_assignment

    people = np.repeat(
        np.arange(len(instance.salary)), np.minimum(instance.head_count, len(routes))
    )
    overbooked = np.where(np.eye(len(routes)), cost.min(axis=1) + breach / 2, np.inf)
    chosen = linear_sum_assignment(np.hstack([cost[:, people], overbooked]))[1]
    return np.append(people, cost.argmin(axis=1))[chosen]
