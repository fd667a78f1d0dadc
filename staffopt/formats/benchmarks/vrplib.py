"""VRPLIB instances, with the sections that PyVRP adds for depots, vehicles and prizes."""

import re
from collections.abc import Iterable
from typing import Any

from staffopt.core.errors import InputError, listed, quoted, unknown
from staffopt.core.notes import ignore, note, remark
from staffopt.formats.benchmarks import (
    unsupported_formats,
    vrplib_distances,
    vrplib_vehicles,
)
from staffopt.formats.benchmarks.nodes import benchmark
from staffopt.formats.benchmarks.vrplib_distances import COORDINATES, MATRIX
from staffopt.formats.benchmarks.vrplib_vehicles import Rows
from staffopt.formats.files.text import lines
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
    "SCALE",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    *vrplib_vehicles.UNIT_COSTS,
)
_NODE_SECTIONS = {
    COORDINATES: ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("duration",),
    "PRIZE_SECTION": ("penalty",),
}
_TOURS = ("TSP", "ATSP", "TSPTW", "ATSPTW")  # for one vehicle
_FLEETS = ("CVRP", "VRP", "ACVRP", "SDVRP", "MDVRP", "PCVRP", "HFVRP")
_CHOICES = {
    "TYPE": (*(kind + windows for kind in _FLEETS for windows in ("TW", "")), *_TOURS),
    "EDGE_WEIGHT_TYPE": vrplib_distances.TYPES,
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
    "DISPLAY_DATA_TYPE": ("COORD_DISPLAY", "TWOD_DISPLAY", "NO_DISPLAY"),
}
_DISPLAY = "DISPLAY_DATA_SECTION"
_SECTIONS = (
    *_NODE_SECTIONS,
    *vrplib_vehicles.SECTIONS,
    MATRIX,
    "DEPOT_SECTION",
    _DISPLAY,
    *(f"{key}_SECTION" for key in vrplib_vehicles.UNIT_COSTS),
)


def recognises(text: str) -> bool:
    pattern = r"(?im)^[ \t]*((NODE_COORD|EDGE_WEIGHT)_SECTION|(DIMENSION|TYPE)[ \t]*:)"
    return re.search(pattern, text[:20_000].replace("\r", "\n")) is not None


def read(text: str, source: str) -> Document:
    keys, sections = _split(text, source)
    if not re.fullmatch(r"[1-9]\d{0,8}", keys.get("DIMENSION", "")):
        raise InputError(f"{source}: DIMENSION must give the number of nodes")
    size, variant = int(keys["DIMENSION"]), keys.get("TYPE", "").upper()
    is_explicit = vrplib_distances.are_explicit(keys, sections, source)
    _require_sections(keys, sections, is_explicit, source)
    _mention_the_unused(keys, sections, source)
    vrplib_vehicles.require_plain_unit_costs(keys, sections, source)
    if is_explicit and size * (size - 1) // 2 > sum(
        len(words) for _, words in sections[MATRIX]
    ):
        raise InputError(
            f"{source}: the {MATRIX} has too few values for {size:,} nodes; is the file cut short?"
        )
    columns: dict[str, Any] = {}
    for section, fields in _NODE_SECTIONS.items():
        if section in sections:
            columns |= _node_columns(sections[section], section, fields, size, source)
    is_evident = variant in _TOURS or [
        node for node, load in enumerate(columns.get("demand", ())) if not load
    ] == [0]
    depots = _depots(
        sections.get("DEPOT_SECTION", []), size, source, must_say=not is_evident
    )
    tasks = sorted(set(range(size)) - set(depots))
    durations = [
        0 if node in depots else keys.get("SERVICE_TIME", 0) for node in range(size)
    ]
    columns = {
        "open": [0] * size,
        "close": [LARGEST] * size,
        "duration": durations,
        **columns,
    }
    columns["name"] = _names(depots, tasks, source)
    if "penalty" in columns:
        if any(columns["penalty"][node] == 0 for node in tasks):
            note(f"{source}: a customer with a prize of 0 must be served, as in PyVRP")
        columns["penalty"] = [prize or None for prize in columns["penalty"]]

    def table(nodes: list[int], names: Iterable[str]) -> RawTable:
        picked = {
            key: [columns[key][node] for node in nodes]
            for key in names
            if key in columns
        }
        return RawTable(picked, Origin(source, "node", [node + 1 for node in nodes]))

    vehicles = keys.get("VEHICLES", 1 if variant in _TOURS else None)
    document = benchmark(
        source,
        keys.get("NAME"),
        table([depots[0], *tasks], columns),
        vehicles,
        keys.get("CAPACITY"),
    )
    document.settings["rounding"] = vrplib_distances.rounding(keys, is_explicit, source)
    if depots[1:]:
        document.tables["places"] = table(depots[1:], ("name", "x", "y"))
        for key, values in table(
            depots[1:], ("demand", "duration", "penalty")
        ).columns.items():
            if any(values):
                ignore(source, f"a depot's {key}")
    vrplib_vehicles.add_crew(document, keys, sections, columns, depots, tasks)
    if is_explicit:
        document.tables["travel"] = vrplib_distances.travel(
            sections[MATRIX], keys, columns["name"], source
        )
    elif (
        keys.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper() == "EUC_2D"
        and "SCALE" not in keys
    ):
        remark(f"{source}: published costs may round each arc; see --rounding")
    return document


def _split(text: str, source: str) -> tuple[dict[str, str], dict[str, Rows]]:
    keys: dict[str, str] = {}
    sections: dict[str, Rows] = {}
    rows: Rows | None = None
    numbered = enumerate(lines(text), start=1)
    for number, line in numbered:
        head, colon, value = (part.strip() for part in line.partition(":"))
        word, place = head.upper(), f"{source}, line {number}"
        if word == "EOF":
            break
        if word in sections or (word in keys and word != "COMMENT"):
            raise InputError(f"{place}: {word} stands twice")
        if word in _SECTIONS:
            rows = sections[word] = [(number, value.split())] if value else []
        elif word in _KEYS and colon:
            keys[word], rows = value, None
            if word in _CHOICES and value.upper() not in _CHOICES[word]:
                raise InputError(f"{place}: {_unknown(word, value, _CHOICES[word])}")
        elif rows is not None and head and not colon and not word.endswith("SECTION"):
            rows.append((number, head.split()))
        elif head.startswith("#"):
            ignore(place, f"the comment {quoted(line.strip())}")
        elif line.strip():  # an unknown key may carry a rule that would be lost
            raise InputError(f"{place}: {_unknown('key', head, [*_KEYS, *_SECTIONS])}")
    if beyond := next((number for number, line in numbered if line.strip()), None):
        ignore(f"{source}, line {beyond}", "all that follows EOF")
    return keys, sections


def _unknown(what: str, word: str, known: Iterable[str]) -> str:
    variant = unsupported_formats.in_vrplib(word)
    return (
        f"unknown {what} {quoted(word)}; {variant}"
        if variant
        else unknown(what, word, known)
    )


def _require_sections(
    keys: dict[str, str], sections: dict[str, Rows], is_explicit: bool, source: str
) -> None:
    variant = keys.get("TYPE", "").upper()
    required = {
        "DEMAND_SECTION": "CAPACITY" in keys or "CAPACITY_SECTION" in sections,
        vrplib_vehicles.ALLOWED: variant.startswith("SD"),
        "PRIZE_SECTION": variant.startswith("PC"),
        "TIME_WINDOW_SECTION": "TW" in variant,
        MATRIX if is_explicit else COORDINATES: True,
    }
    for section, is_required in required.items():
        if is_required and section not in sections:
            split = (
                " SD is read as site-dependent; split deliveries are not supported"
                * (section == vrplib_vehicles.ALLOWED)
            )
            raise InputError(
                f"{source}: the {section} is missing; is the file cut short?{split}"
            )


def _mention_the_unused(
    keys: dict[str, str], sections: dict[str, Rows], source: str
) -> None:
    for key in keys:
        if (
            f"{key}_SECTION" in sections and key != "CAPACITY"
        ):  # the instance says that of any format
            ignore(source, key, f"it has no effect beside a {key}_SECTION")
    if _DISPLAY in sections:
        ignore(source, f"the {_DISPLAY}")


def _depots(rows: Rows, size: int, source: str, must_say: bool) -> list[int]:
    """Counted from 0."""
    depots: list[int] = []
    for number, word in (
        (number, word) for number, words in rows for word in words if word != "-1"
    ):
        if (
            not re.fullmatch("[1-9][0-9]{0,8}", word)
            or int(word) > size
            or int(word) - 1 in depots
        ):
            raise InputError(
                f"{source}, line {number}: expected a depot among the nodes 1 to {size}, each once"
            )
        depots.append(int(word) - 1)
    if must_say and not depots:
        note(f"{source}: it names no depot, so node 1 is taken")
    return depots or [0]


def _names(depots: list[int], tasks: list[int], source: str) -> list[str]:
    """Tasks go by the numbers that solution files give them."""
    are_first = max(depots) < len(depots)
    if not are_first:
        nodes = listed(str(node + 1) for node in depots)
        remark(
            f"{source}: the customers are numbered from 1 in the file's order, leaving out node {nodes}"
        )
    names = {
        node: str(number)
        for number, node in enumerate(tasks, start=len(depots) if are_first else 1)
    }
    names |= {node: f"depot {node + 1}" for node in depots} | {depots[0]: "depot"}
    return [names[node] for node in range(len(names))]


def _node_columns(
    rows: Rows, section: str, names: tuple[str, ...], size: int, source: str
) -> dict[str, list[float]]:
    for node, (number, words) in enumerate(rows, start=1):
        if words[0] != str(node) or len(words) != len(names) + 1:
            raise InputError(
                f"{source}, line {number}: expected node {node} with its {' and '.join(names)}"
            )
    if len(rows) != size:
        raise InputError(
            f"{source}: the {section} has {len(rows)} nodes, but DIMENSION is {size}"
        )
    return {
        name: [
            cells.number_at(words[index], f"{source}, line {number}, {name}")
            for number, words in rows
        ]
        for index, name in enumerate(names, start=1)
    }
