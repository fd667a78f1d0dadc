"""How a table's headings and values read, alike in the terminal, in HTML and in LaTeX."""

from collections.abc import Mapping, Sequence
from typing import Any

from staffopt.core.errors import format_number
from staffopt.validation.specs import assignments

Rows = Sequence[Mapping[str, Any]]


def number(value: Any) -> str:
    """Four decimals at most, unless the number is so small that they would hide it."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return format_number(round(value, 4)) if abs(value) >= 1 else f"{value + 0.0:.5g}"


def percent(fraction: float) -> str:
    return (
        f"{fraction:.2%}"
        if fraction == 0 or abs(fraction) >= 5e-5
        else f"{100 * fraction:.1g}%"
    )


def heading(column: str) -> str:
    return {"p_holm": "p (Holm)"}.get(column, column.replace("_", " "))


def shown(column: str, value: Any) -> str:
    """A value in the form that its column's name calls for."""
    words = set(column.split("_"))
    if isinstance(value, Mapping):
        return assignments(value) or "-"
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if "share" in words:
        return f"{value:.1%}".replace(".0%", "%")
    if words & {"gap", "variation"}:
        return percent(value)
    if words & {"seconds", "p", "statistic"}:
        return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"
    return (
        f"{value:.2f}"
        if words & {"mu", "nu", "pi"}
        else number(round(value, 2) if abs(value) >= 10 else value)
    )


def used_columns(rows: Rows) -> list[str]:
    """Those in which any cell has a value."""
    columns = dict.fromkeys(key for row in rows for key in row)
    return [
        key
        for key in columns
        if any(row.get(key) not in (None, "", {}) for row in rows)
    ]


def is_numeric(rows: Rows, column: str) -> bool:
    return not any(isinstance(row.get(column), str | Mapping) for row in rows)
