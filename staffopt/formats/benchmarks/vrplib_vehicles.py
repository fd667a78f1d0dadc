"""A VRPLIB file's vehicles as technician types. Equal ones are merged, and a type's name keeps their numbers."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note
from staffopt.instances import cells
from staffopt.instances.schema import Document, Origin, RawTable

Rows = list[tuple[int, list[str]]]  # each with its line number

ALLOWED, DEPOTS = "VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_DEPOT_SECTION"
# A column of the technicians table, with the key that gives it for all vehicles and the section that gives it for each
_AMOUNTS = {
    "capacity": ("", "CAPACITY_SECTION"),
    "salary": ("VEHICLES_FIXED_COST", "VEHICLES_FIXED_COST_SECTION"),
    "max_duration": ("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"),
}
# The costs per unit that staffopt has, which a file may restate
UNIT_COSTS = {"VEHICLES_UNIT_DISTANCE_COST": 1, "VEHICLES_UNIT_DURATION_COST": 0}
SECTIONS = (ALLOWED, DEPOTS, *(section for _, section in _AMOUNTS.values()))
_NAME = re.compile(r"vehicles?((?: [1-9]\d{0,5}(?:-[1-9]\d{0,5})?)+)")


def add_crew(
    document: Document,
    keys: Mapping[str, str],
    sections: Mapping[str, Rows],
    nodes: Mapping[str, Any],
    depots: list[int],
    tasks: list[int],
) -> None:
    source, given = (
        document.source,
        {name: sections[name] for name in SECTIONS if name in sections},
    )
    common = {
        column: cells.number_at(keys[key], f"{source}, {key}")
        for column, (key, _) in _AMOUNTS.items()
        if key in keys
    }
    if len(depots) > 1 and DEPOTS not in given:
        raise InputError(
            f"{source}: with several depots it needs a {DEPOTS}; is the file cut short?"
        )
    if not given:
        if common:
            crew = {"name": "any", "count": keys.get("VEHICLES")} | common
            document.tables["technicians"] = RawTable(
                {key: [value] for key, value in crew.items()}, Origin(source)
            )
        return
    _require_every_vehicle(given, keys, source)
    vehicles: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for index in range(len(next(iter(given.values())))):
        lines = {
            name: (f"{source}, line {rows[index][0]}", rows[index][1][1:])
            for name, rows in given.items()
        }
        row = common | {
            column: _amount(*lines[name])
            for column, (_, name) in _AMOUNTS.items()
            if name in lines
        }
        if DEPOTS in lines:
            (home,) = _nodes(*lines[DEPOTS], set(depots), "depot", most=1)
            row |= {
                "start": nodes["name"][home],
                "open": nodes["open"][home],
                "close": nodes["close"][home],
            }
        clients = (
            _nodes(*lines[ALLOWED], set(tasks), "client") if ALLOWED in lines else None
        )
        vehicles[tuple(row.items()), clients].append(index + 1)

    if idle := {nodes["name"][node] for node in depots[1:]} - {
        dict(facts).get("start") for facts, _ in vehicles
    }:
        note(f"{source}: no vehicle starts at {listed(sorted(idle))}")
    rows: list[dict[str, Any]] = [
        dict(facts) | {"name": named(numbers), "count": len(numbers)}
        for (facts, _), numbers in vehicles.items()
    ]
    origin = Origin(source, "vehicle", [numbers[0] for numbers in vehicles.values()])
    document.tables["technicians"] = RawTable(
        {key: [row[key] for row in rows] for key in rows[0]}, origin
    )
    if ALLOWED in given:
        clients_of = {
            row["name"]: clients
            for row, (_, clients) in zip(rows, vehicles, strict=True)
        }
        document.tables["tasks"].columns["technicians"] = [
            _allowed(clients_of, node, source) for node in tasks
        ]


def vehicle_types(names: Sequence[str]) -> list[int] | None:
    """For types that are named as here, the type of vehicle 1, of vehicle 2 and so on."""
    kind_of: dict[int, int] = {}
    for kind, name in enumerate(names):
        if not (match := _NAME.fullmatch(name)):
            return None
        for first, _, last in (span.partition("-") for span in match[1].split()):
            kind_of |= dict.fromkeys(range(int(first), int(last or first) + 1), kind)
    return (
        [kind_of[number] for number in sorted(kind_of)]
        if kind_of and max(kind_of) == len(kind_of)
        else None
    )


def named(numbers: Sequence[int]) -> str:
    noun = "vehicles" if len(numbers) > 1 else "vehicle"
    return f"{noun} {_spans(numbers)}"


def require_plain_unit_costs(
    keys: Mapping[str, str], sections: Mapping[str, Rows], source: str
) -> None:
    for key, plain in UNIT_COSTS.items():
        stated = [
            (f"{source}, line {number}", words[1:])
            for number, words in sections.get(f"{key}_SECTION", [])
        ]
        for place, words in [(source, [keys.get(key, str(plain))]), *stated]:
            if _amount(place, words) != plain:
                raise InputError(
                    f"{place}: a {key} of {words[0]} is not supported; it must be {plain}"
                )


def _spans(numbers: Sequence[int]) -> str:
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return " ".join(
        f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs
    )


def _require_every_vehicle(
    given: Mapping[str, Rows], keys: Mapping[str, str], source: str
) -> None:
    count = keys.get("VEHICLES", str(max(map(len, given.values()))))
    for name, rows in given.items():
        for vehicle, (number, words) in enumerate(rows, start=1):
            if words[0] != str(vehicle):
                raise InputError(
                    f"{source}, line {number}: expected vehicle {vehicle}, found {quoted(words[0])}"
                )
        if str(len(rows)) != count or not rows:
            raise InputError(
                f"{source}: the {name} has {len(rows)} vehicles, and there are {count}"
            )


def _amount(place: str, words: list[str]) -> float:
    if len(words) != 1:
        raise InputError(f"{place}: expected the vehicle's number and one value")
    return cells.number_at(words[0], place)


def _nodes(
    place: str, words: list[str], known: set[int], what: str, most: int | None = None
) -> frozenset[int]:
    """Counted from 0."""
    if most is not None and len(words) != most:
        raise InputError(f"{place}: expected the vehicle's number and its {what}")
    for word in words:
        if not (
            word.isascii()
            and word.isdigit()
            and len(word) < 10
            and int(word) - 1 in known
        ):
            raise InputError(
                f"{place}: {quoted(word)} is no {what}; those are the nodes {_spans(sorted(n + 1 for n in known))}"
            )
    return frozenset(int(word) - 1 for word in words)


def _allowed(
    clients_of: Mapping[str, frozenset[int]], node: int, source: str
) -> list[str] | None:
    names = [name for name, clients in clients_of.items() if node in clients]
    if not names:  # an empty list would mean anyone
        raise InputError(
            f"{source}: the {ALLOWED} allows node {node + 1} on no vehicle"
        )
    return None if len(names) == len(clients_of) else names
