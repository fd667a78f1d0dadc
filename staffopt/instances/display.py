"""Small HTML tables, for Jupyter."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from staffopt.core.errors import format_number

SHOWN_ROWS = 12


def text_of(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(text_of, value))
    if value is None:
        return ""
    return format_number(value) if isinstance(value, float) else str(value)


def html_table(
    rows: Sequence[Mapping[str, Any]], caption: str = "", most: int = SHOWN_ROWS
) -> str:
    shown = rows[:most]
    columns = list(dict.fromkeys(key for row in shown for key in row))
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        "<tr>"
        + "".join(f"<td>{escape(text_of(row.get(column)))}</td>" for column in columns)
        + "</tr>"
        for row in shown
    )
    if len(rows) > most:
        body += f'<tr><td colspan="{len(columns)}">and {len(rows) - most:,} more rows</td></tr>'
    return f"<table><caption>{escape(caption)}</caption><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def html_notes(notes: Sequence[str]) -> list[str]:
    return (
        [html_table([{"": note} for note in notes], "notes", most=len(notes))]
        if notes
        else []
    )


def html_block(
    title: str,
    tables: Sequence[str],
    ignored: Sequence[str] = (),
    remarks: Sequence[str] = (),
) -> str:
    """Lay tables side by side, below a title and what qualifies it."""
    lines = [f"<b>{escape(title)}</b>", *map(escape, qualifications(ignored, remarks))]
    parts = "".join(f"<div>{table}</div>" for table in tables)
    # The classes keep MathJax from reading a name with dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(lines)}</p>'
        f'<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:flex-start">{parts}</div></div>'
    )


def qualifications(ignored: Sequence[str], remarks: Sequence[str] = ()) -> list[str]:
    """Word the lines that follow a status wherever it is shown."""
    return [
        *(f"ignored: {each}" for each in ignored),
        *(f"remark: {each}" for each in remarks),
    ]
