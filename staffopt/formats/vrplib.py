"""VRPLIB instances, with the sections that PyVRP adds for depots, vehicles and prizes."""

import re
from typing import Any

from staffopt.core.errors import InputError, notices, unknown
from staffopt.core.notes import note
from staffopt.formats import vrplib_vehicles
from staffopt.formats.solomon import NO_CAPACITY, benchmark
from staffopt.formats.text import lines
from staffopt.formats.vrplib_vehicles import Rows
from staffopt.instances import cells
from staffopt.instances.schema import LARGEST, Document, Origin, RawTable

_KEYS = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "CAPACITY",
    "SERVICE_TIME",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_FIXED_COST",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
)
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("duration",),
    "PRIZE_SECTION": ("penalty",),
}
_TYPES = ("VRPTW", "CVRPTW", "CVRP", "SDVRPTW", "SDVRP", "MDVRPTW", "MDVRP", "PCVRPTW", "PCVRP", "HFVRPTW", "HFVRP")
_SECTIONS = (*_NODE_SECTIONS, *vrplib_vehicles.SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")


def recognises(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", text[:20_000].replace("\r", "\n")) is not None


def read(text: str, source: str) -> Document:
    keys, sections = _split(text, source)
    if not re.fullmatch(r"[1-9]\d{0,8}", keys.get("DIMENSION", "")):
        raise InputError(f"{source}: DIMENSION must give the number of nodes")
    size = int(keys["DIMENSION"])
    for key, allowed in (("TYPE", _TYPES), ("EDGE_WEIGHT_TYPE", ("EUC_2D", "EXPLICIT"))):
        if keys.get(key, allowed[0]).upper() not in allowed:
            raise InputError(f"{source}: {unknown(key, keys[key], allowed)}")
    variant = keys.get("TYPE", "").upper()
    explicit = keys.get("EDGE_WEIGHT_TYPE", "").upper() == "EXPLICIT"
    required = {
        "DEMAND_SECTION": "CAPACITY" in keys or "CAPACITY_SECTION" in sections,
        "VEHICLES_ALLOWED_CLIENTS_SECTION": variant.startswith("SD"),
        "PRIZE_SECTION": variant.startswith("PC"),
        "TIME_WINDOW_SECTION": "TW" in variant,
        "EDGE_WEIGHT_SECTION": explicit,
        "NODE_COORD_SECTION": not explicit,
    }
    for section, is_required in required.items():
        if is_required and section not in sections:
            raise InputError(f"{source}: the {section} is missing; is the file cut short?")
    depots = _depots(sections.get("DEPOT_SECTION", []), size, source)

    columns: dict[str, Any] = {}
    for section, fields in _NODE_SECTIONS.items():
        if section in sections:
            columns |= _node_columns(sections[section], section, fields, size, source)
    defaults = {"open": 0, "close": LARGEST, "duration": keys.get("SERVICE_TIME", 0)}
    columns = {key: [value] * size for key, value in defaults.items()} | columns
    names = ["depot", *(f"depot {node + 1}" for node in range(1, depots)), *map(str, range(depots, size))]
    columns["name"] = names  # tasks go by the numbers that solution files give them
    if 0 in columns.get("penalty", [])[depots:]:
        note(f"{source}: a customer with a prize of 0 must be served, as in PyVRP")
    if "penalty" in columns:
        columns["penalty"] = [prize or None for prize in columns["penalty"]]
    travel = _travel(sections["EDGE_WEIGHT_SECTION"], keys, names, source) if explicit else None
    kept = [0, *range(depots, size)]
    nodes = RawTable(
        {key: [column[node] for node in kept] for key, column in columns.items()},
        Origin(source, "node", [node + 1 for node in kept]),
    )
    document = benchmark(source, keys.get("NAME"), nodes, keys.get("VEHICLES"), keys.get("CAPACITY"))
    if "CAPACITY" not in keys and "CAPACITY_SECTION" not in sections:
        note(f"{source}: {NO_CAPACITY}")
    if depots > 1:
        places: dict[str, Any] = {key: columns[key][1:depots] for key in ("name", "x", "y") if key in columns}
        document.tables["places"] = RawTable(places, Origin(source, "node", range(2, depots + 1)))
    vrplib_vehicles.add_crew(document, keys, sections, columns, depots)
    if travel:
        document.tables["travel"] = travel
    else:
        notices.info(f"{source}: published costs may round each arc; see --rounding")
    return document


def _split(text: str, source: str) -> tuple[dict[str, str], dict[str, Rows]]:
    keys: dict[str, str] = {}
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    for number, line in enumerate(lines(text), start=1):
        head, colon, value = (part.strip() for part in line.partition(":"))
        word = head.upper()
        if word == "EOF":
            break
        if word in sections or (word in keys and word != "COMMENT"):
            raise InputError(f"{source}, line {number}: {word} stands twice")
        if word in _SECTIONS:
            rows = sections[word] = []
        elif word in _KEYS and colon:
            keys[word], rows = value, None
        elif rows is not None and head and not colon and not word.endswith("SECTION"):
            rows.append((number, head.split()))
        elif head and not head.startswith("#"):  # an unknown key may carry a rule that would be lost
            raise InputError(f"{source}, line {number}: {unknown('key', head, [*_KEYS, *_SECTIONS])}")
    return keys, sections


def _depots(rows: Rows, size: int, source: str) -> int:
    """How many there are."""
    listed = [(number, word) for number, words in rows for word in words if word != "-1"]
    for node, (number, word) in enumerate(listed, start=1):
        if word != str(node) or node > size:
            raise InputError(f"{source}, line {number}: the depots must be the first nodes, in order")
    return max(1, len(listed))


def _node_columns(rows: Rows, section: str, names: tuple[str, ...], size: int, source: str) -> dict[str, list[float]]:
    for node, (number, words) in enumerate(rows, start=1):
        if words[0] != str(node) or len(words) != len(names) + 1:
            raise InputError(f"{source}, line {number}: expected node {node} with its {' and '.join(names)}")
    if len(rows) != size:
        raise InputError(f"{source}: the {section} has {len(rows)} nodes, but DIMENSION is {size}")
    return {
        name: [cells.number_at(words[index], f"{source}, line {number}, {name}") for number, words in rows]
        for index, name in enumerate(names, start=1)
    }


def _travel(rows: Rows, keys: dict[str, str], names: list[str], source: str) -> RawTable:
    size = len(names)
    shape = keys.get("EDGE_WEIGHT_FORMAT", "").upper()
    counts = {"FULL_MATRIX": size * size, "LOWER_ROW": size * (size - 1) // 2}
    if shape not in counts:
        raise InputError(f"{source}: {unknown('EDGE_WEIGHT_FORMAT', shape, counts)}")
    weights = [(number, word) for number, words in rows for word in words]
    if len(weights) != counts[shape]:
        raise InputError(f"{source}: the EDGE_WEIGHT_SECTION has {len(weights):,} values, and needs {counts[shape]:,}")
    arcs = [(names[i], names[j]) for i in range(size) for j in range(size if shape == "FULL_MATRIX" else i)]
    columns = {"from": [i for i, _ in arcs], "to": [j for _, j in arcs], "distance": [word for _, word in weights]}
    return RawTable(columns, Origin(source, "line", [number for number, _ in weights]))
