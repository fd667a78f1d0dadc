"""A VRPLIB file's distances: a rule for its coordinates, or a matrix as in TSPLIB."""

import re
from collections.abc import Callable, Mapping, Sequence

from staffopt.core.errors import InputError, quoted, unknown
from staffopt.core.notes import ignore, note
from staffopt.formats.benchmarks.vrplib_syntax import MATRIX, VrplibFile
from staffopt.formats.tables import choices
from staffopt.instances.schema import Origin, RawTable

# The columns that each layout lists in row i of n
_BY_ROWS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    "LOWER_ROW": lambda i, n: range(i),
    "UPPER_ROW": lambda i, n: range(i + 1, n),
    "LOWER_DIAG_ROW": lambda i, n: range(i + 1),
    "UPPER_DIAG_ROW": lambda i, n: range(i, n),
}
# A triangle by columns lists the same pairs as the other triangle by rows.
_LAYOUTS = _BY_ROWS | {
    "UPPER_COL": _BY_ROWS["LOWER_ROW"],
    "UPPER_DIAG_COL": _BY_ROWS["LOWER_DIAG_ROW"],
    "LOWER_COL": _BY_ROWS["UPPER_ROW"],
    "LOWER_DIAG_COL": _BY_ROWS["UPPER_DIAG_ROW"],
}
_ROUNDING_RULES = {"EUC_2D": "round", "FLOOR_2D": "trunc", "CEIL_2D": "ceil"}


def are_explicit(file: VrplibFile) -> bool:
    """Decide whether the distances come from a matrix, and not from coordinates."""
    weight_type = file.keyword("EDGE_WEIGHT_TYPE")
    if weight_type == "EXPLICIT":
        return True
    if MATRIX not in file.sections:
        return False
    if not weight_type:
        note(
            f"{file.source}: it has no EDGE_WEIGHT_TYPE; its matrix gives the distances"
        )
        return True
    readings = {
        "matrix": f"the {MATRIX} counts",
        "coordinates": f"{weight_type} counts",
    }
    ambiguity = f"it says {weight_type}, and yet has a matrix"
    return choices.choose(file.source, ambiguity, readings) == "matrix"


def is_plain_euclidean(file: VrplibFile) -> bool:
    """Tell whether the distances are Euclidean, with nothing said about rounding."""
    is_euclidean = file.keyword("EDGE_WEIGHT_TYPE", "EUC_2D") == "EUC_2D"
    return is_euclidean and "SCALE" not in file.keys


def rounding(file: VrplibFile, is_explicit: bool) -> str:
    """Return the value of the setting `rounding`.

    SCALE is LKH's key: distances are multiplied by it, rounded, and divided again.
    """
    source = file.source
    weight_type = file.keyword("EDGE_WEIGHT_TYPE", "EUC_2D")
    if not is_explicit and file.keyword("EDGE_WEIGHT_FORMAT", "FUNCTION") != "FUNCTION":
        ignore(source, "EDGE_WEIGHT_FORMAT", "the coordinates give the distances")
    if is_explicit or weight_type == "EXACT_2D" or is_plain_euclidean(file):
        if "SCALE" in file.keys:
            ignore(source, "SCALE", "these distances are not rounded")
        return "exact"
    scale = file.keys.get("SCALE") or "1"
    if not re.fullmatch("10{0,6}", scale):
        raise InputError(
            f"{source}: SCALE must be 1, 10, 100 and so on up to a million, "
            f"not {quoted(scale)}"
        )
    rule = _ROUNDING_RULES[weight_type]
    decimals = scale.count("0")
    return f"{rule}{decimals}" if decimals else rule


def require_a_triangle(file: VrplibFile, size: int) -> None:
    """Refuse a matrix too small for any layout, before DIMENSION costs memory."""
    count = sum(len(words) for _, words in file.sections[MATRIX])
    if count < size * (size - 1) // 2:
        raise InputError(
            f"{file.source}: the {MATRIX} has too few values for {size:,} nodes; "
            "is the file cut short?"
        )


def travel(file: VrplibFile, names: Sequence[str]) -> RawTable:
    """Return the matrix as a list of arcs between the named nodes."""
    size = len(names)
    rows = file.sections[MATRIX]
    weights = [word for _, words in rows for word in words]
    line_numbers = [line for line, words in rows for _ in words]
    columns_in_row = _LAYOUTS[_layout(file, size, len(weights))]
    tails = []
    heads = []
    for row in range(size):
        for column in columns_in_row(row, size):
            tails.append(names[row])
            heads.append(names[column])
    columns = {"from": tails, "to": heads, "distance": weights}
    return RawTable(
        columns, Origin(file.source, "line", line_numbers), is_symmetric=True
    )


def _layout(file: VrplibFile, size: int, found: int) -> str:
    """Return the matrix's layout, which must need as many values as were found."""
    source = file.source
    counts = {
        layout: sum(len(columns_in_row(row, size)) for row in range(size))
        for layout, columns_in_row in _LAYOUTS.items()
    }
    layout = file.keyword("EDGE_WEIGHT_FORMAT") or _fitting_layout(
        counts, found, source
    )
    if layout not in counts:
        raise InputError(f"{source}: {unknown('EDGE_WEIGHT_FORMAT', layout, counts)}")
    if found != counts[layout]:
        raise InputError(
            f"{source}: the {MATRIX} has {found:,} values, "
            f"and {layout} needs {counts[layout]:,}"
        )
    return layout


def _fitting_layout(counts: Mapping[str, int], found: int, source: str) -> str:
    fitting = [layout for layout in _BY_ROWS if counts[layout] == found]
    if len(fitting) < 2:
        return next(iter(fitting), "FULL_MATRIX")
    readings = {layout.lower(): "as in TSPLIB" for layout in fitting}
    ambiguity = "it has no EDGE_WEIGHT_FORMAT, and two of them fit"
    return choices.choose(source, ambiguity, readings).upper()
