"""A VRPLIB file's vehicles as technician types.

Equal vehicles are merged into one type. Its name, such as 'vehicles 1-3 7', keeps their
numbers, since a solution file refers to vehicles by number.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note
from staffopt.formats.benchmarks.vrplib_syntax import (
    ALLOWED_CLIENTS,
    UNIT_COSTS,
    VEHICLE_AMOUNTS,
    VEHICLE_DEPOTS,
    VEHICLE_SECTIONS,
    VrplibFile,
    node_index,
)
from staffopt.instances import cells
from staffopt.instances.schema import Document, Origin, RawTable

# The keys with an amount for all vehicles, by the column of technicians that they fill
_COMMON_AMOUNTS = {
    "salary": "VEHICLES_FIXED_COST",
    "max_duration": "VEHICLES_MAX_DURATION",
}
_TYPE_NAME = re.compile(r"vehicles?((?: [1-9]\d{0,5}(?:-[1-9]\d{0,5})?)+)")


class _Vehicle(NamedTuple):
    """All that tells one vehicle from another."""

    cells: tuple[tuple[str, Any], ...]  # its row of the technicians table
    clients: frozenset[int]  # the nodes that it may serve, if the file limits them


def add_crew(
    document: Document,
    file: VrplibFile,
    nodes: Mapping[str, Any],
    depots: list[int],
    tasks: list[int],
) -> None:
    """Add the table of technicians, if the file says more than how many there are."""
    source = file.source
    common = {
        column: cells.number_at(file.keys[key], f"{source}, {key}")
        for column, key in _COMMON_AMOUNTS.items()
        if key in file.keys
    }
    if len(depots) > 1 and VEHICLE_DEPOTS not in file.sections:
        raise InputError(
            f"{source}: with several depots it needs a {VEHICLE_DEPOTS}; "
            "is the file cut short?"
        )
    if file.sections.keys().isdisjoint(VEHICLE_SECTIONS):
        if common:
            row = {"name": "any", "count": file.keys.get("VEHICLES")} | common
            document.tables["technicians"] = _table([row], Origin(source))
        return

    numbers_of = defaultdict(list)
    for index in range(_vehicle_count(file)):
        vehicle = _vehicle(file, index, common, nodes, depots, tasks)
        numbers_of[vehicle].append(index + 1)
    crew = _crew_table(numbers_of, source)
    document.tables["technicians"] = crew
    further_depots = {nodes["name"][node] for node in depots[1:]}
    if idle := further_depots.difference(crew.columns.get("start", ())):
        note(f"{source}: no vehicle starts at {listed(sorted(idle))}")
    if ALLOWED_CLIENTS in file.sections:
        types = dict(zip(crew.columns["name"], numbers_of, strict=True))
        allowed = [_allowed_types(types, node, source) for node in tasks]
        document.tables["tasks"].columns["technicians"] = allowed


def vehicle_types(names: Sequence[str]) -> list[int] | None:
    """Return the type of vehicle 1, of vehicle 2 and so on, from the types' names.

    Return None unless the names are as `named` gives them, and leave out no vehicle.
    """
    type_of: dict[int, int] = {}
    for type_index, name in enumerate(names):
        match = _TYPE_NAME.fullmatch(name)
        if not match:
            return None
        for span in match[1].split():
            first, _, last = span.partition("-")
            for number in range(int(first), int(last or first) + 1):
                type_of[number] = type_index
    if not type_of or max(type_of) != len(type_of):
        return None
    return [type_of[number] for number in sorted(type_of)]


def named(numbers: Sequence[int]) -> str:
    """Return the name of the type that consists of these vehicles."""
    noun = "vehicles" if len(numbers) > 1 else "vehicle"
    return f"{noun} {_spans(numbers)}"


def require_plain_unit_costs(file: VrplibFile) -> None:
    """Refuse costs per unit of distance or time other than those that staffopt has."""
    for key, plain in UNIT_COSTS.items():
        stated = [(file.source, [file.keys.get(key, str(plain))])]
        for line, words in file.sections.get(f"{key}_SECTION", []):
            stated.append((file.at(line), words[1:]))
        for place, words in stated:
            if _amount(place, words) != plain:
                raise InputError(
                    f"{place}: a {key} of {words[0]} is not supported; "
                    f"it must be {plain}"
                )


def _vehicle_count(file: VrplibFile) -> int:
    """Return the number of vehicles, and check that each section lists them all."""
    given = {
        name: file.sections[name] for name in VEHICLE_SECTIONS if name in file.sections
    }
    count = file.keys.get("VEHICLES", str(max(map(len, given.values()))))
    for name, rows in given.items():
        for vehicle, (line, words) in enumerate(rows, start=1):
            if words[0] != str(vehicle):
                raise InputError(
                    f"{file.at(line)}: expected vehicle {vehicle}, "
                    f"found {quoted(words[0])}"
                )
        if str(len(rows)) != count or not rows:
            raise InputError(
                f"{file.source}: the {name} has {len(rows)} vehicles, "
                f"and there are {count}"
            )
    return int(count)


def _vehicle(
    file: VrplibFile,
    index: int,
    common: dict[str, float],
    nodes: Mapping[str, Any],
    depots: list[int],
    tasks: list[int],
) -> _Vehicle:
    """Gather one vehicle's line from each section. It works its depot's hours."""

    def line_in(section: str) -> tuple[str, list[str]]:
        line, (_, *values) = file.sections[section][index]
        return file.at(line), values

    row: dict[str, Any] = dict(common)
    for column, section in VEHICLE_AMOUNTS.items():
        if section in file.sections:
            row[column] = _amount(*line_in(section))
    if VEHICLE_DEPOTS in file.sections:
        place, words = line_in(VEHICLE_DEPOTS)
        if len(words) != 1:
            raise InputError(f"{place}: expected the vehicle's number and its depot")
        (home,) = _nodes(place, words, set(depots), "depot")
        row["start"] = nodes["name"][home]
        row["open"] = nodes["open"][home]
        row["close"] = nodes["close"][home]
    clients: frozenset[int] = frozenset()
    if ALLOWED_CLIENTS in file.sections:
        clients = _nodes(*line_in(ALLOWED_CLIENTS), set(tasks), "client")
    return _Vehicle(tuple(row.items()), clients)


def _crew_table(numbers_of: Mapping[_Vehicle, list[int]], source: str) -> RawTable:
    rows = [
        dict(vehicle.cells) | {"name": named(numbers), "count": len(numbers)}
        for vehicle, numbers in numbers_of.items()
    ]
    first_numbers = [numbers[0] for numbers in numbers_of.values()]
    return _table(rows, Origin(source, "vehicle", first_numbers))


def _table(rows: Sequence[Mapping[str, Any]], origin: Origin) -> RawTable:
    return RawTable({key: [row[key] for row in rows] for key in rows[0]}, origin)


def _amount(place: str, words: list[str]) -> float:
    if len(words) != 1:
        raise InputError(f"{place}: expected the vehicle's number and one value")
    return cells.number_at(words[0], place)


def _nodes(place: str, words: list[str], known: set[int], what: str) -> frozenset[int]:
    """Return the nodes that the words number, from 0. Each must be a known one."""
    for word in words:
        if node_index(word) not in known:
            numbers = _spans(sorted(node + 1 for node in known))
            raise InputError(
                f"{place}: {quoted(word)} is no {what}; those are the nodes {numbers}"
            )
    return frozenset(int(word) - 1 for word in words)


def _allowed_types(
    types: Mapping[str, _Vehicle], node: int, source: str
) -> list[str] | None:
    """Return the names of the types that may serve a node, or None if all may."""
    names = [name for name, vehicle in types.items() if node in vehicle.clients]
    if not names:  # An empty list would mean anyone.
        raise InputError(
            f"{source}: the {ALLOWED_CLIENTS} allows node {node + 1} on no vehicle"
        )
    return None if len(names) == len(types) else names


def _spans(numbers: Sequence[int]) -> str:
    """Write rising numbers with each run as a range, as in '1-3 7'."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return " ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
