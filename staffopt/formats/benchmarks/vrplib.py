"""VRPLIB instances, with the sections that PyVRP adds for depots, vehicles and prizes.

The file numbers its nodes from 1. The code counts them from 0.
"""

import re
from collections.abc import Iterable
from typing import Any

from staffopt.core.errors import InputError, listed
from staffopt.core.notes import ignore, note, remark
from staffopt.formats.benchmarks import vrplib_distances, vrplib_syntax, vrplib_vehicles
from staffopt.formats.benchmarks.nodes import routing_document
from staffopt.formats.benchmarks.vrplib_syntax import (
    ALLOWED_CLIENTS,
    COORDINATES,
    DISPLAY,
    MATRIX,
    NODE_SECTIONS,
    TOURS,
    VrplibFile,
)
from staffopt.instances import cells
from staffopt.instances.schema import LARGEST, Document, Origin, RawTable

Columns = dict[str, list[Any]]  # each with a value for every node


def recognises(text: str) -> bool:
    """Tell whether a line near the top holds one of VRPLIB's main keys or sections."""
    pattern = r"(?im)^[ \t]*((NODE_COORD|EDGE_WEIGHT)_SECTION|(DIMENSION|TYPE)[ \t]*:)"
    return re.search(pattern, text[:20_000].replace("\r", "\n")) is not None


def read(text: str, source: str) -> Document:
    """Read a file. Its first depot is the depot, and any others become places."""
    file = vrplib_syntax.parse(text, source)
    if not re.fullmatch(r"[1-9]\d{0,8}", file.keys.get("DIMENSION", "")):
        raise InputError(f"{source}: DIMENSION must give the number of nodes")
    size = int(file.keys["DIMENSION"])
    is_explicit = vrplib_distances.are_explicit(file)
    _require_sections(file, is_explicit)
    _mention_the_unused(file)
    vrplib_vehicles.require_plain_unit_costs(file)
    if is_explicit:
        vrplib_distances.require_a_triangle(file, size)

    stated: Columns = {}
    for section in NODE_SECTIONS:
        if section in file.sections:
            stated |= _node_columns(file, section, size)
    depots = _depots(file, size, stated.get("demand", []))
    tasks = sorted(set(range(size)) - set(depots))
    columns = _with_defaults(file, stated, depots, tasks)

    nodes = _table(columns, [depots[0], *tasks], columns, source)
    vehicles = file.keys.get("VEHICLES", 1 if file.keyword("TYPE") in TOURS else None)
    name = file.keys.get("NAME")
    document = routing_document(
        source, name, nodes, vehicles, file.keys.get("CAPACITY")
    )
    document.settings["rounding"] = vrplib_distances.rounding(file, is_explicit)
    if len(depots) > 1:
        document.tables["places"] = _places(columns, depots[1:], source)
    vrplib_vehicles.add_crew(document, file, columns, depots, tasks)
    if is_explicit:
        document.tables["travel"] = vrplib_distances.travel(file, columns["name"])
    elif vrplib_distances.is_plain_euclidean(file):
        remark(f"{source}: published costs may round each arc; see --rounding")
    return document


def _require_sections(file: VrplibFile, is_explicit: bool) -> None:
    variant = file.keyword("TYPE")
    is_required = {
        "DEMAND_SECTION": "CAPACITY" in file.keys
        or "CAPACITY_SECTION" in file.sections,
        ALLOWED_CLIENTS: variant.startswith("SD"),
        "PRIZE_SECTION": variant.startswith("PC"),
        "TIME_WINDOW_SECTION": "TW" in variant,
        MATRIX: is_explicit,
        COORDINATES: not is_explicit,
    }
    for section in is_required:
        if is_required[section] and section not in file.sections:
            message = f"{file.source}: the {section} is missing; is the file cut short?"
            if section == ALLOWED_CLIENTS:
                message += (
                    " SD is read as site-dependent; split deliveries are not supported"
                )
            raise InputError(message)


def _mention_the_unused(file: VrplibFile) -> None:
    for key in file.keys:
        # The instance itself reports an idle capacity, whatever its format.
        if f"{key}_SECTION" in file.sections and key != "CAPACITY":
            ignore(file.source, key, f"it has no effect beside a {key}_SECTION")
    if DISPLAY in file.sections:
        ignore(file.source, f"the {DISPLAY}")


def _node_columns(file: VrplibFile, section: str, size: int) -> Columns:
    """Read a section that has a line for each node."""
    rows = file.sections[section]
    names = NODE_SECTIONS[section]
    for node, (line, words) in enumerate(rows, start=1):
        if words[0] != str(node) or len(words) != len(names) + 1:
            raise InputError(
                f"{file.at(line)}: expected node {node} with its {' and '.join(names)}"
            )
    if len(rows) != size:
        raise InputError(
            f"{file.source}: the {section} has {len(rows)} nodes, "
            f"but DIMENSION is {size}"
        )
    columns = {}
    for index, name in enumerate(names, start=1):
        columns[name] = [
            cells.number_at(words[index], f"{file.at(line)}, {name}")
            for line, words in rows
        ]
    return columns


def _depots(file: VrplibFile, size: int, demands: list[float]) -> list[int]:
    """Return the depots that the file lists, or else the first node."""
    depots: list[int] = []
    for line, words in file.sections.get("DEPOT_SECTION", []):
        for word in words:
            if word == "-1":  # ends the list
                continue
            is_node = re.fullmatch("[1-9][0-9]{0,8}", word) and int(word) <= size
            if not is_node or int(word) - 1 in depots:
                raise InputError(
                    f"{file.at(line)}: expected a depot among the nodes 1 to {size}, "
                    "each once"
                )
            depots.append(int(word) - 1)
    if depots:
        return depots
    without_demand = [node for node, demand in enumerate(demands) if not demand]
    if file.keyword("TYPE") not in TOURS and without_demand != [0]:
        note(f"{file.source}: it names no depot, so node 1 is taken")
    return [0]


def _with_defaults(
    file: VrplibFile, stated: Columns, depots: list[int], tasks: list[int]
) -> Columns:
    """Add names, and the windows and service times that no section gives."""
    size = len(depots) + len(tasks)
    durations: list[Any] = [file.keys.get("SERVICE_TIME", 0)] * size
    for depot in depots:
        durations[depot] = 0
    columns: Columns = {
        "open": [0] * size,
        "close": [LARGEST] * size,
        "duration": durations,
        **stated,
        "name": _names(depots, tasks, file.source),
    }
    if prizes := stated.get("penalty"):
        if any(prizes[node] == 0 for node in tasks):
            note(
                f"{file.source}: a customer with a prize of 0 must be served, "
                "as in PyVRP"
            )
        columns["penalty"] = [prize or None for prize in prizes]
    return columns


def _names(depots: list[int], tasks: list[int], source: str) -> list[str]:
    """Name each node. Tasks go by the numbers that solution files give them."""
    first_number = len(depots)
    if max(depots) >= len(depots):  # The depots are not the first nodes.
        first_number = 1
        nodes = listed(str(node + 1) for node in depots)
        remark(
            f"{source}: the customers are numbered from 1 in the file's order, "
            f"leaving out node {nodes}"
        )
    names = {node: str(number) for number, node in enumerate(tasks, first_number)}
    names |= {node: f"depot {node + 1}" for node in depots}
    names[depots[0]] = "depot"
    return [names[node] for node in range(len(names))]


def _places(columns: Columns, depots: list[int], source: str) -> RawTable:
    work = _table(columns, depots, ("demand", "duration", "penalty"), source)
    for name, values in work.columns.items():
        if any(values):
            ignore(source, f"a depot's {name}")
    return _table(columns, depots, ("name", "x", "y"), source)


def _table(
    columns: Columns, nodes: list[int], names: Iterable[str], source: str
) -> RawTable:
    """Return a table of some nodes, with those of the named columns that exist."""
    picked = {
        name: [columns[name][node] for node in nodes]
        for name in names
        if name in columns
    }
    return RawTable(picked, Origin(source, "node", [node + 1 for node in nodes]))
