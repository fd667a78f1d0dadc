"""How a VRPLIB file gives its distances: by a rule for its coordinates, or as a matrix in one of TSPLIB's layouts."""

import re
from collections.abc import Callable, Mapping, Sequence

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.vrplib_vehicles import Rows
from staffopt.formats.tables import choices
from staffopt.instances.schema import Origin, RawTable

MATRIX, COORDINATES = "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION"
TYPES = ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D", "EXPLICIT")

# The columns of row i, among n. A triangle by columns lists the same pairs as the other triangle by rows.
_BY_ROWS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "LOWER_ROW": lambda i, n: range(i),
    "UPPER_ROW": lambda i, n: range(i + 1, n),
    "LOWER_DIAG_ROW": lambda i, n: range(i + 1),
    "UPPER_DIAG_ROW": lambda i, n: range(i, n),
}
_LAYOUTS = _BY_ROWS | {
    f"{side}{diagonal}_COL": _BY_ROWS[f"{other}{diagonal}_ROW"]
    for side, other in (("UPPER", "LOWER"), ("LOWER", "UPPER"))
    for diagonal in ("", "_DIAG")
}


def are_explicit(
    keys: Mapping[str, str], sections: Mapping[str, Rows], source: str
) -> bool:
    kind = keys.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind == "EXPLICIT" or MATRIX not in sections:
        return kind == "EXPLICIT"
    if kind:
        readings = {"matrix": f"the {MATRIX} counts", "coordinates": f"{kind} counts"}
        return (
            choices.chosen(source, f"it says {kind}, and yet has a matrix", readings)
            == "matrix"
        )
    note(f"{source}: it has no EDGE_WEIGHT_TYPE; its matrix gives the distances")
    return True


def rounding(keys: Mapping[str, str], is_explicit: bool, source: str) -> str:
    """SCALE is LKH's: distances are multiplied by it, made whole, and divided again."""
    kind, scale = keys.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper(), keys.get("SCALE")
    if (
        not is_explicit
        and keys.get("EDGE_WEIGHT_FORMAT", "FUNCTION").upper() != "FUNCTION"
    ):
        ignore(source, "EDGE_WEIGHT_FORMAT", "the coordinates give the distances")
    if is_explicit or kind == "EXACT_2D" or (kind == "EUC_2D" and scale is None):
        if scale is not None:
            ignore(source, "SCALE", "these distances are not rounded")
        return "exact"
    if not re.fullmatch("10{0,6}", scale or "1"):
        raise InputError(
            f"{source}: SCALE must be 1, 10, 100 and so on up to a million, not {quoted(scale)}"
        )
    return {"EUC_2D": "round", "FLOOR_2D": "trunc", "CEIL_2D": "ceil"}[kind] + str(
        len(scale or "1") - 1
    ).strip("0")


def travel(
    rows: Rows, keys: Mapping[str, str], names: Sequence[str], source: str
) -> RawTable:
    size, weights = (
        len(names),
        [(number, word) for number, words in rows for word in words],
    )
    counts = {
        layout: sum(len(columns(i, size)) for i in range(size))
        for layout, columns in _LAYOUTS.items()
    }
    layout = keys.get("EDGE_WEIGHT_FORMAT", "").upper() or _fitting_layout(
        counts, len(weights), source
    )
    if layout not in counts:
        raise InputError(f"{source}: {unknown('EDGE_WEIGHT_FORMAT', layout, counts)}")
    if len(weights) != counts[layout]:
        raise InputError(
            f"{source}: the {MATRIX} has {len(weights):,} values, and {layout} needs {counts[layout]:,}"
        )
    arcs = [
        (names[i], names[j]) for i in range(size) for j in _LAYOUTS[layout](i, size)
    ]
    columns = {
        "from": [i for i, _ in arcs],
        "to": [j for _, j in arcs],
        "distance": [word for _, word in weights],
    }
    return RawTable(
        columns,
        Origin(source, "line", [number for number, _ in weights]),
        is_symmetric=True,
    )


def _fitting_layout(counts: Mapping[str, int], found: int, source: str) -> str:
    fitting = {
        layout.lower(): "as in TSPLIB" for layout in _BY_ROWS if counts[layout] == found
    }
    if len(fitting) > 1:
        return choices.chosen(
            source, "it has no EDGE_WEIGHT_FORMAT, and two of them fit", fitting
        ).upper()
    return next(iter(fitting), "FULL_MATRIX").upper()
