"""Cordeau's text files, for routing with several depots or site-dependent vehicles.

The first line is `type m n t`: m vehicles in each of t fleets, and n customers. Each
fleet has a line with its longest day and its capacity. A node's line holds its number,
x, y, service time, demand, number of visits, a counted list of fleets, and its window.
"""

import re
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.benchmarks import vrplib_vehicles
from staffopt.formats.benchmarks.nodes import benchmark
from staffopt.formats.files import text
from staffopt.instances import cells
from staffopt.instances.schema import LARGEST, Document, Origin, RawTable

_START = re.compile(
    r"\s*[0-7]([ \t]+\d{1,5}){3}(\s*\n[ \t]*[\d.]+[ \t]+[\d.]+)+\s*\n[ \t]*\d+([ \t]+-?[\d.]+){2}",
    re.A,
)
_PERIODIC = (1, 5)
_MULTI_DEPOT = (2, 6)
_WITH_WINDOWS = (4, 5, 6, 7)


def recognises(content: str) -> bool:
    return _START.match(content[:5000].replace("\r", "\n")) is not None


def read(content: str, source: str) -> Document:
    (_, header), *rows = text.numbered_words(content)
    variant, vehicles, customers, fleets = map(int, header)
    if variant in _PERIODIC:
        raise InputError(
            f"{source}: type {variant} of Cordeau's files is periodic routing, which is not supported"
        )
    depot_count = fleets if variant in _MULTI_DEPOT else 1
    if not (vehicles and fleets) or len(rows) != fleets + customers + depot_count:
        raise InputError(
            f"{source}: {len(rows)} lines follow the first, which announces {fleets} fleets of {vehicles} vehicles, "
            f"{customers} customers and {depot_count} depots, as in Cordeau's layout; is the file cut short?"
        )
    names = [
        vrplib_vehicles.named(range(k * vehicles + 1, (k + 1) * vehicles + 1))
        for k in range(fleets)
    ]
    first = (
        1 if variant in _MULTI_DEPOT else 0
    )  # several depots come last, and a single one first
    nodes = [
        _node(f"{source}, line {line}", words, number, variant, names) | {"line": line}
        for number, (line, words) in enumerate(rows[fleets:], start=first)
    ]
    tasks = [node for node in nodes if 1 <= int(node["name"]) <= customers]
    depots = [node for node in nodes if not 1 <= int(node["name"]) <= customers]
    for task in tasks:
        if task["visits"] != 1:
            raise InputError(
                f"{source}, line {task['line']}: a customer needs 1 visit, as routing is not periodic"
            )
    for depot in depots:
        depot["name"] = "depot" if depot is depots[0] else f"depot {depot['name']}"
    homes = depots if variant in _MULTI_DEPOT else depots * fleets
    crew = [
        _fleet(f"{source}, line {line}", words, home)
        | {"name": name, "count": vehicles, "line": line}
        for (line, words), name, home in zip(rows, names, homes, strict=False)
    ]
    stops = _table(
        source, [depots[0], *tasks], "name x y open close duration demand technicians"
    )
    document = benchmark(source, None, stops, vehicles=None, capacity=None)
    document.tables["technicians"] = _table(
        source, crew, "name count start open close max_duration capacity"
    )
    if depots[1:]:
        document.tables["places"] = _table(source, depots[1:], "name x y")
    return document


def _node(
    place: str, words: list[str], number: int, variant: int, fleets: list[str]
) -> dict[str, Any]:
    values = [cells.number_at(word, place) for word in words]
    if variant not in _WITH_WINDOWS:
        values += [0, LARGEST]
    if len(values) < 9 or len(values) != 9 + values[6] or values[0] != number:
        raise InputError(
            f"{place}: expected node {number} with x, y, service time, demand, visits, the length of a list, "
            "that list and, from type 4 on, a window"
        )
    # Each fleet is a bit, and the first fleet is the highest.
    fleet_of = {2**bit: name for bit, name in enumerate(reversed(fleets))}
    codes = set(values[7:-2])
    if not codes.issubset(fleet_of):
        raise InputError(
            f"{place}: each entry of the list must be a power of 2 that stands for one of the fleets"
        )
    allowed = [name for code, name in reversed(fleet_of.items()) if code in codes]
    node: dict[str, Any] = dict(
        zip(("x", "y", "duration", "demand", "visits"), values[1:6], strict=True)
    )
    node |= {"name": str(number), "open": values[-2], "close": values[-1]}
    return node | {"technicians": allowed if 0 < len(allowed) < len(fleets) else None}


def _fleet(place: str, words: list[str], home: dict[str, Any]) -> dict[str, Any]:
    if len(words) != 2:
        raise InputError(f"{place}: expected a fleet's longest day and its capacity")
    longest_day, capacity = (cells.number_at(word, place) for word in words)
    shift = {"start": home["name"], "open": home["open"], "close": home["close"]}
    return shift | {
        "max_duration": longest_day or None,
        "capacity": capacity,
    }  # a longest day of 0 means no limit


def _table(source: str, rows: list[dict[str, Any]], columns: str) -> RawTable:
    origin = Origin(source, "line", [row["line"] for row in rows])
    return RawTable(
        {column: [row[column] for row in rows] for column in columns.split()}, origin
    )
