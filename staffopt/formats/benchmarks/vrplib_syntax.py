"""Split a VRPLIB file into its 'KEY: value' lines and its sections."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.notes import ignore
from staffopt.formats.benchmarks import unsupported_formats
from staffopt.formats.files.text import NumberedRows, lines

COORDINATES = "NODE_COORD_SECTION"
MATRIX = "EDGE_WEIGHT_SECTION"
DISPLAY = "DISPLAY_DATA_SECTION"
ALLOWED_CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
VEHICLE_DEPOTS = "VEHICLES_DEPOT_SECTION"

# The sections with a line for each node, and the columns that they fill
NODE_SECTIONS = {
    COORDINATES: ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("duration",),
    "PRIZE_SECTION": ("penalty",),
}
# The sections with an amount for each vehicle, by the column of technicians they fill
VEHICLE_AMOUNTS = {
    "capacity": "CAPACITY_SECTION",
    "salary": "VEHICLES_FIXED_COST_SECTION",
    "max_duration": "VEHICLES_MAX_DURATION_SECTION",
}
VEHICLE_SECTIONS = (ALLOWED_CLIENTS, VEHICLE_DEPOTS, *VEHICLE_AMOUNTS.values())
# The costs per unit that staffopt has, which a file may restate
UNIT_COSTS = {"VEHICLES_UNIT_DISTANCE_COST": 1, "VEHICLES_UNIT_DURATION_COST": 0}
TOURS = ("TSP", "ATSP", "TSPTW", "ATSPTW")  # the types with one vehicle

_FLEETS = ("CVRP", "VRP", "ACVRP", "SDVRP", "MDVRP", "PCVRP", "HFVRP")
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
    *UNIT_COSTS,
)
_KNOWN_VALUES = {
    "TYPE": (*(name + suffix for name in _FLEETS for suffix in ("TW", "")), *TOURS),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
    "DISPLAY_DATA_TYPE": ("COORD_DISPLAY", "TWOD_DISPLAY", "NO_DISPLAY"),
}
_SECTIONS = (
    *NODE_SECTIONS,
    *VEHICLE_SECTIONS,
    MATRIX,
    "DEPOT_SECTION",
    DISPLAY,
    *(f"{key}_SECTION" for key in UNIT_COSTS),
)


@dataclass
class VrplibFile:
    """The values of a file's keys and the lines of its sections, by upper-case name."""

    source: str
    keys: dict[str, str] = field(default_factory=dict)
    sections: dict[str, NumberedRows] = field(default_factory=dict)

    def keyword(self, key: str, default: str = "") -> str:
        """Return a key's value in upper case."""
        return self.keys.get(key, default).upper()

    def at(self, line: int) -> str:
        """Return a line's place, for a message."""
        return f"{self.source}, line {line}"


def parse(text: str, source: str) -> VrplibFile:
    """Split a file. An unknown key is refused, since it may carry a rule."""
    file = VrplibFile(source)
    section = None
    numbered = enumerate(lines(text), start=1)
    for number, line in numbered:
        if line.partition(":")[0].strip().upper() == "EOF":
            break
        if line.strip():
            section = _add_line(file, section, number, line)
    for number, line in numbered:
        if line.strip():
            ignore(file.at(number), "all that follows EOF")
            break
    return file


def node_index(word: str) -> int | None:
    """Return the index, from 0, of the node that a word numbers from 1."""
    if re.fullmatch("[0-9]{1,9}", word):
        return int(word) - 1
    return None


def _add_line(
    file: VrplibFile, section: NumberedRows | None, number: int, line: str
) -> NumberedRows | None:
    """Add a line that is not blank, and return the section that is open after it."""
    head, colon, value = map(str.strip, line.partition(":"))
    name = head.upper()
    if name in file.sections or (name in file.keys and name != "COMMENT"):
        raise InputError(f"{file.at(number)}: {name} stands twice")
    if name in _SECTIONS:
        file.sections[name] = [(number, value.split())] if value else []
        return file.sections[name]
    if name in _KEYS and colon:
        _set_key(file, name, value, number)
        return None
    if section is not None and not colon and not name.endswith("SECTION"):
        section.append((number, head.split()))
    elif head.startswith("#"):
        ignore(file.at(number), f"the comment {quoted(line.strip())}")
    else:
        raise _unknown(file.at(number), "key", head, [*_KEYS, *_SECTIONS])
    return section


def _set_key(file: VrplibFile, key: str, value: str, line: int) -> None:
    if key in _KNOWN_VALUES and value.upper() not in _KNOWN_VALUES[key]:
        raise _unknown(file.at(line), key, value, _KNOWN_VALUES[key])
    file.keys[key] = value


def _unknown(place: str, what: str, word: str, known: Iterable[str]) -> InputError:
    if variant := unsupported_formats.in_vrplib(word):
        return InputError(f"{place}: unknown {what} {quoted(word)}; {variant}")
    return InputError(f"{place}: {unknown(what, word, known)}")
