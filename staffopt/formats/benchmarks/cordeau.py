"""Cordeau's text files, for routing with several depots or site-dependent vehicles.

The first line is `type m n t`: m vehicles in each of t fleets, and n customers. Each
fleet has a line with its longest day and its capacity. A node's line holds its number,
x, y, service time, demand, number of visits, a counted list of fleets, and its window.
"""

import re
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.benchmarks import vrplib_vehicles
from staffopt.formats.benchmarks.nodes import routing_document
from staffopt.formats.files import text
from staffopt.instances import cells
from staffopt.instances.schema import LARGEST, Document, Origin, RawTable

_START = re.compile(
    r"\s*[0-7]([ \t]+\d{1,5}){3}"  # type m n t
    r"(\s*\n[ \t]*[\d.]+[ \t]+[\d.]+)+"  # the fleets
    r"\s*\n[ \t]*\d+([ \t]+-?[\d.]+){2}",  # the first node
    re.A,
)
_NODE_VALUES = 9  # with the window, and without the entries of the list
Record = dict[str, Any]
_PERIODIC = (1, 5)
_MULTI_DEPOT = (2, 6)
_WITH_WINDOWS = (4, 5, 6, 7)


def recognises(content: str) -> bool:
    """Tell whether the text begins with Cordeau's header, fleets and a node."""
    return _START.match(content[:5000].replace("\r", "\n")) is not None


def read(content: str, source: str) -> Document:
    """Read a file. Each fleet becomes a technician type."""
    (_, header), *rows = text.numbered_words(content)
    variant, vehicles, customers, fleets = map(int, header)
    if variant in _PERIODIC:
        raise InputError(
            f"{source}: type {variant} of Cordeau's files is periodic routing, "
            "which is not supported"
        )
    depot_count = fleets if variant in _MULTI_DEPOT else 1
    if not (vehicles and fleets) or len(rows) != fleets + customers + depot_count:
        raise InputError(
            f"{source}: {len(rows)} lines follow the first, which announces {fleets} "
            f"fleets of {vehicles} vehicles, {customers} customers and {depot_count} "
            "depots, as in Cordeau's layout; is the file cut short?"
        )
    names = [
        vrplib_vehicles.named(range(first, first + vehicles))
        for first in range(1, fleets * vehicles + 1, vehicles)
    ]
    depots, tasks = _depots_and_tasks(rows[fleets:], variant, names, source)
    homes = depots if variant in _MULTI_DEPOT else depots * fleets
    crew = []
    for (line, words), name, home in zip(rows[:fleets], names, homes, strict=True):
        fleet = _fleet(f"{source}, line {line}", words, home)
        crew.append(fleet | {"name": name, "count": vehicles, "line": line})

    node_columns = "name x y open close duration demand technicians"
    nodes = _table(source, [depots[0], *tasks], node_columns)
    document = routing_document(source, None, nodes, vehicles=None, capacity=None)
    crew_columns = "name count start open close max_duration capacity"
    document.tables["technicians"] = _table(source, crew, crew_columns)
    if len(depots) > 1:
        document.tables["places"] = _table(source, depots[1:], "name x y")
    return document


def _depots_and_tasks(
    rows: text.NumberedRows, variant: int, fleets: list[str], source: str
) -> tuple[list[Record], list[Record]]:
    """Read the nodes. Several depots come last, and a single one first, as node 0."""
    is_multi_depot = variant in _MULTI_DEPOT
    nodes = []
    for number, (line, words) in enumerate(rows, start=1 if is_multi_depot else 0):
        node = _node(f"{source}, line {line}", words, number, variant, fleets)
        nodes.append(node | {"line": line})
    if is_multi_depot:
        tasks = nodes[: -len(fleets)]
        depots = nodes[-len(fleets) :]
    else:
        depots = nodes[:1]
        tasks = nodes[1:]
    for task in tasks:
        if task["visits"] != 1:
            raise InputError(
                f"{source}, line {task['line']}: a customer needs 1 visit, "
                "as routing is not periodic"
            )
    depots[0]["name"] = "depot"
    for depot in depots[1:]:
        depot["name"] = f"depot {depot['name']}"
    return depots, tasks


def _node(
    place: str, words: list[str], number: int, variant: int, fleets: list[str]
) -> Record:
    values = [cells.number_at(word, place) for word in words]
    if variant not in _WITH_WINDOWS:
        values += [0, LARGEST]
    list_length = len(values) - _NODE_VALUES
    if list_length < 0 or values[6] != list_length or values[0] != number:
        raise InputError(
            f"{place}: expected node {number} with x, y, service time, demand, visits, "
            "the length of a list, that list and, from type 4 on, a window"
        )
    _, x, y, duration, demand, visits, _, *codes, opens, closes = values
    # Each fleet is a bit, and the first fleet is the highest.
    fleet_of = {2**bit: name for bit, name in enumerate(reversed(fleets))}
    if not set(codes).issubset(fleet_of):
        raise InputError(
            f"{place}: each entry of the list must be a power of 2 that stands for one "
            "of the fleets"
        )
    allowed = [name for code, name in reversed(fleet_of.items()) if code in codes]
    return {
        "name": str(number),
        "x": x,
        "y": y,
        "duration": duration,
        "demand": demand,
        "visits": visits,
        "open": opens,
        "close": closes,
        "technicians": allowed if 0 < len(allowed) < len(fleets) else None,
    }


def _fleet(place: str, words: list[str], home: Record) -> Record:
    if len(words) != 2:
        raise InputError(f"{place}: expected a fleet's longest day and its capacity")
    longest_day, capacity = (cells.number_at(word, place) for word in words)
    return {
        "start": home["name"],
        "open": home["open"],
        "close": home["close"],
        "max_duration": longest_day or None,  # 0 means no limit
        "capacity": capacity,
    }


def _table(source: str, rows: list[Record], names: str) -> RawTable:
    columns = {name: [row[name] for row in rows] for name in names.split()}
    return RawTable(columns, Origin(source, "line", [row["line"] for row in rows]))
