"""The headings and values of tables, formatted alike for terminals, HTML and LaTeX."""

from collections.abc import Mapping, Sequence
from typing import Any

from staffopt.core.errors import format_number
from staffopt.validation.specs import assignments

Rows = Sequence[Mapping[str, Any]]

_SMALLEST_AT_TWO_DECIMALS = 5e-5  # A smaller fraction would print as 0.00%.


def number(value: object) -> str:
    """Return a value as text, with four decimals at most.

    A number below 1 gets five significant digits, so that a small one is not hidden.
    """
    if value is None:
        return ""
    if not isinstance(value, float):
        return str(value)
    if abs(value) >= 1:
        return format_number(round(value, 4))
    return f"{value + 0.0:.5g}"  # Adding zero turns -0.0 into 0.0.


def percent(fraction: float) -> str:
    """Return a fraction as a percentage that looks like zero only if it is zero."""
    if fraction == 0 or abs(fraction) >= _SMALLEST_AT_TWO_DECIMALS:
        return f"{fraction:.2%}"
    return f"{100 * fraction:.1g}%"


def heading(column: str) -> str:
    """Return the heading to print for a column's key."""
    if column == "p_holm":
        return "p (Holm)"
    return column.replace("_", " ")


def shown(column: str, value: object) -> str:
    """Return a value in the form that the words in its column's key call for."""
    if value is None:
        return "-"
    if isinstance(value, Mapping):
        return assignments(value) or "-"
    if not isinstance(value, float):
        return str(value)

    words = set(column.split("_"))
    if "share" in words:
        return f"{value:.1%}".replace(".0%", "%")
    if words & {"gap", "variation"}:
        return percent(value)
    if words & {"seconds", "p", "statistic"}:
        return f"{value:.3g}" if abs(value) < 1000 else f"{value:.0f}"
    if words & {"mu", "nu", "pi"}:
        return f"{value:.2f}"
    if abs(value) >= 10:
        return number(round(value, 2))
    return number(value)


def all_columns(rows: Rows) -> list[str]:
    """Return the keys of all rows, in the order in which they first occur."""
    return list(dict.fromkeys(key for row in rows for key in row))


def used_columns(rows: Rows) -> list[str]:
    """Return the columns in which any cell has a value."""
    return [
        column
        for column in all_columns(rows)
        if any(row.get(column) not in (None, "", {}) for row in rows)
    ]


def is_numeric(rows: Rows, column: str) -> bool:
    """Return whether a column holds no text, and so is aligned to the right."""
    return not any(isinstance(row.get(column), str | Mapping) for row in rows)
