"""Recognise the benchmark files of other problems, so as to refuse each by its name."""

import re

from staffopt.core.errors import InputError

PICKUP_AND_DELIVERY = "pickup and delivery"
# By a word of a VRPLIB file's TYPE, key or section
_IN_VRPLIB = (
    (r"PDP|PDT|PICKUP|DELIVERY|SPD|MPD|DARP", PICKUP_AND_DELIVERY),
    (r"BACKHAUL|LINEHAUL|VRPB", "backhauls"),
    (r"^C?OVRP", "open routes"),
    (r"^DISTANCE$|MAX_DISTANCE|^A?DC?VRP", "a limit on a route's length"),
    (r"RELOAD|RELEASE|^MT", "several trips, or release times"),
    (r"GROUP|^GVRP|^GTSP|SET_SECTION|CLUSTER", "groups of customers"),
    (r"^SOP$|PRECEDENCE", "precedence between tasks"),
    (r"^PVRP|PERIOD", "periodic routing"),
    (r"STATION|ENERGY|^EVRP", "electric vehicles"),
    (r"^(OP|TOP|OPTW|TOPTW)$|COST_LIMIT|NODE_SCORE", "orienteering"),
    (r"FIXED_EDGES", "fixed edges"),
    (r"^HCP$|EDGE_DATA", "Hamiltonian cycles"),
    (r"DRAFT|TSPDL", "draft limits"),
    (r"^GEOM?$", "TSPLIB's geographical distances"),
    (r"^ATT$", "pseudo-Euclidean distances"),
    (r"^MAN_", "Manhattan distances"),
    (r"^MAX_\dD", "maximum distances"),
    (r"_3D$|THREED", "three dimensions"),
)
_NUMBER = r"[ \t]*-?[\d.]+"


def _row(width: int) -> str:
    """Return a pattern for a line of so many numbers."""
    return rf"{_NUMBER}(?:[ \t]{_NUMBER}){{{width - 1}}}[ \t]*\n\s*"


# By how the file begins
_LAYOUTS = (
    (
        rf"{_row(3)}(?:{_row(9)}){{2}}",
        f"Li and Lim's layout, for {PICKUP_AND_DELIVERY}",
    ),
    (
        rf"{_row(5)}(?:{_row(7)}){{2}}",
        f"Cordeau's layout for dial-a-ride, a kind of {PICKUP_AND_DELIVERY}",
    ),
    (r"n[ ;]+\d+\s+m[ ;]+\d+\s+tmax", "Chao's layout, for team orienteering"),
    (r"StringID\s+Type", "Schneider's layout, for electric vehicles"),
)


def refuse_layout(text: str, source: str) -> None:
    """Refuse a file that begins as one of the unsupported layouts does."""
    head = re.sub(r"\r\n?", "\n", text[:2000]).lstrip() + "\n"
    for pattern, name in _LAYOUTS:
        if re.match(pattern, head):
            raise InputError(f"{source}: this is {name}, which is not supported")


def in_vrplib(word: str) -> str | None:
    """Return the end of a message, if a VRPLIB word is of an unsupported variant."""
    for pattern, variant in _IN_VRPLIB:
        if re.search(pattern, word.upper()):
            return f"it stands for {variant}, which is not supported"
    return None
