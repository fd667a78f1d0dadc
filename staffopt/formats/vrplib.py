"""VRPLIB instances and CVRPLIB solutions."""

import re
from collections.abc import Iterable
from typing import Any

from staffopt.core.errors import InputError, notices, quoted, unknown
from staffopt.formats.solomon import benchmark
from staffopt.formats.text import lines
from staffopt.instances import cells
from staffopt.instances.schema import LARGEST, Document, Origin, RawTable

Rows = list[tuple[int, list[str]]]

_KEYS = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "CAPACITY",
    "SERVICE_TIME",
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
}
_SECTIONS = (*_NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")
_ROUTE = re.compile(r"\s*route\s*#?\s*\d+\s*:(.*)", re.I)


def recognises(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*(NODE_COORD|EDGE_WEIGHT)_SECTION", text[:20_000].replace("\r", "\n")) is not None


def read(text: str, source: str) -> Document:
    keys, sections = _split(text, source)
    if not re.fullmatch(r"[1-9]\d{0,8}", keys.get("DIMENSION", "")):
        raise InputError(f"{source}: DIMENSION must give the number of nodes")
    size = int(keys["DIMENSION"])
    for key, allowed in (("TYPE", ("VRPTW", "CVRPTW", "CVRP")), ("EDGE_WEIGHT_TYPE", ("EUC_2D", "EXPLICIT"))):
        if keys.get(key, allowed[0]).upper() not in allowed:
            raise InputError(f"{source}: {unknown(key, keys[key], allowed)}")
    explicit = keys.get("EDGE_WEIGHT_TYPE", "").upper() == "EXPLICIT"
    required = {
        "DEMAND_SECTION": "CAPACITY" in keys,
        "TIME_WINDOW_SECTION": "TW" in keys.get("TYPE", "").upper(),
        "EDGE_WEIGHT_SECTION": explicit,
        "NODE_COORD_SECTION": not explicit,
    }
    for section, is_required in required.items():
        if is_required and section not in sections:
            raise InputError(f"{source}: the {section} is missing; is the file cut short?")
    for number, words in sections.get("DEPOT_SECTION", []):
        if not set(words) <= {"1", "-1"}:
            raise InputError(f"{source}, line {number}: only one depot, at node 1, is supported")

    columns: dict[str, Any] = {}
    for section, names in _NODE_SECTIONS.items():
        if section in sections:
            columns |= _node_columns(sections[section], section, names, size, source)
    travel = _travel(sections["EDGE_WEIGHT_SECTION"], keys, size, source) if explicit else None
    defaults = {"open": 0, "close": LARGEST, "duration": keys.get("SERVICE_TIME", 0)}
    columns = {key: [value] * size for key, value in defaults.items()} | columns
    columns["name"] = [str(node) for node in range(size)]  # as solution files count them
    nodes = RawTable(columns, Origin(source, "node", range(1, size + 1)))
    document = benchmark(source, keys.get("NAME"), nodes, keys.get("VEHICLES"), keys.get("CAPACITY"))
    if travel:
        document.tables["travel"] = travel
    else:
        notices.info(f"{source}: published costs may round each arc; see --rounding")
    return document


def recognises_solution(text: str) -> bool:
    return any(_ROUTE.match(line) for line in lines(text[:5000])[:30])


def read_routes(text: str, source: str) -> list[tuple[int, list[str]]]:
    """Each route's line number and customers. The stated cost is ignored: the checker works it out."""
    routes = []
    for number, line in enumerate(lines(text), start=1):
        if match := _ROUTE.match(line):
            routes.append((number, match[1].split()))
        elif re.match(r"\s*(route\b|\d)", line, re.I):
            raise InputError(f"{source}, line {number}: expected 'Route #1: 5 3 7', found {quoted(line.strip())}")
    return routes


def solution_text(routes: Iterable[Iterable[int]], cost: float) -> str:
    listed = (f"Route #{number}: {' '.join(map(str, nodes))}\n" for number, nodes in enumerate(routes, start=1))
    return "".join(listed) + f"Cost {cost:.12g}\n"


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


def _travel(rows: Rows, keys: dict[str, str], size: int, source: str) -> RawTable:
    shape = keys.get("EDGE_WEIGHT_FORMAT", "").upper()
    counts = {"FULL_MATRIX": size * size, "LOWER_ROW": size * (size - 1) // 2}
    if shape not in counts:
        raise InputError(f"{source}: {unknown('EDGE_WEIGHT_FORMAT', shape, counts)}")
    weights = [(number, word) for number, words in rows for word in words]
    if len(weights) != counts[shape]:
        raise InputError(f"{source}: the EDGE_WEIGHT_SECTION has {len(weights):,} values, and needs {counts[shape]:,}")
    names = ["depot", *map(str, range(1, size))]
    arcs = [(names[i], names[j]) for i in range(size) for j in range(size if shape == "FULL_MATRIX" else i)]
    columns = {"from": [i for i, _ in arcs], "to": [j for _, j in arcs], "distance": [word for _, word in weights]}
    return RawTable(columns, Origin(source, "line", [number for number, _ in weights]))
