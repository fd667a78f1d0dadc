"""CVRPLIB's and SINTEF's solution files, with lines such as 'Route #1: 5 3 7'."""

import re
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.notes import ignore, note
from staffopt.formats.files.text import lines
from staffopt.formats.solutions import staffing
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d{1,9})\s*:(.*)", re.I | re.A)

_COST = re.compile(
    r"(?:total )?(?:cost|distance|objective)\s*[:=]?\s*"
    r"(\d{1,30}(?:\.\d{1,30})?(?:e[-+]\d\d)?)",
    re.I | re.A,
)
_CREDITS = re.compile(r"(authors?|date|reference)\s*:|solution\W*$", re.I)


def recognises(text: str) -> bool:
    """Tell whether a line near the top of the text is a route."""
    return any(_ROUTE.match(line) for line in lines(text[:5000])[:30])


def read(instance: Routing, text: str, source: str) -> Solution:
    """Read the routes, and give each a technician type."""
    customers = _customer_numbers(instance)
    node_of = {customer: node for node, customer in enumerate(customers, start=1)}
    routes = []
    for number, line in enumerate(lines(text), start=1):
        place = f"{source}, line {number}"
        if match := _ROUTE.match(line):
            nodes = _nodes(match[2], node_of, place)
            routes.append(staffing.ListedRoute(int(match[1]), place, nodes))
        else:
            _account_for(instance, line.strip(), place)
    numbers = [route.number for route in routes]
    are_in_order = any(
        numbers == list(range(first, first + len(numbers))) for first in (0, 1)
    )
    if staffing.vehicle_types(instance) is None and not are_in_order:
        note(f"{source}: its routes are not numbered in order, and are numbered afresh")
    return staffing.with_crew(instance, routes, source)


def _nodes(route: str, node_of: dict[str, int], place: str) -> list[int]:
    """Return the nodes of a route's customers, without a depot at both ends."""
    words = [word.lstrip("0") or "0" for word in route.split()]  # SINTEF pads numbers
    if words[:1] == words[-1:] == ["0"]:
        words = words[1:-1]
    for word in words:
        if word not in node_of:
            customers = list(node_of)
            span = " to ".join(customers[:1] + customers[-1:])
            raise InputError(f"{place}: {unknown('customer', word, [span])}")
    return [node_of[word] for word in words]


def stated_cost(text: str) -> Decimal | None:
    """Return the cost on the first line that states one."""
    for line in lines(text):
        if match := _COST.fullmatch(line.strip()):
            return Decimal(match[1])
    return None


def _account_for(instance: Routing, line: str, place: str) -> None:
    """Report a line that is no route, unless it is a cost or a credit."""
    if re.match(r"route\b|\d", line, re.I):
        raise InputError(f"{place}: expected 'Route #1: 5 3 7', found {quoted(line)}")
    if name := re.fullmatch(r"instance(?: name)?\s*:\s*(\S+)", line, re.I):
        if name[1].casefold() not in f"{instance.name} {instance.source}".casefold():
            note(
                f"{place}: it is a solution of {name[1]!r}, "
                f"and the instance is {instance.name!r}"
            )
    elif line and not (_COST.fullmatch(line) or _CREDITS.match(line)):
        ignore(place, quoted(line))


def text_of(instance: Routing, solution: Solution, summary: Mapping[str, Any]) -> str:
    """Return a solution in CVRPLIB's format, with the cost from a result's summary."""
    customers = _customer_numbers(instance)
    written = []
    for number, nodes in enumerate(_routes_in_order(instance, solution), start=1):
        stops = [customers[node - 1] for node in nodes]
        written.append(" ".join([f"Route #{number}:", *stops]))
    cost = summary["secondary" if instance.counts_routes else "objective"]
    return "\n".join([*written, f"Cost {cost:.12g}\n"])


def _routes_in_order(instance: Routing, solution: Solution) -> list[list[int]]:
    """Return the routes to write. Where vehicles are numbered, an idle one is empty."""
    routes = list(instance.routes_in(solution).values())
    vehicles = staffing.vehicle_types(instance)
    if vehicles is None:
        ordered = [nodes for _, nodes in routes]
    else:
        waiting = defaultdict(list)
        for type_index, nodes in routes:
            waiting[type_index].append(nodes)
        queues = {type_index: iter(waiting[type_index]) for type_index in vehicles}
        ordered = [next(queues[type_index], []) for type_index in vehicles]
    return ordered or [[]]  # the format is recognised by its first route


def _customer_numbers(instance: Routing) -> list[str]:
    """Return each task's number: from 1, or on from the last of several depots."""
    depot_count = 1 + len(instance.get("places", ()))
    tasks = range(len(instance.tasks))
    after_depots = [str(depot_count + task) for task in tasks]
    if after_depots == list(instance.tasks):
        return after_depots
    return [str(task + 1) for task in tasks]
