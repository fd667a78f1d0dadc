"""Small HTML tables, for Jupyter."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from staffopt.core.errors import format_number

SHOWN_ROWS = 12

# These classes keep MathJax from reading a name with dollar signs as mathematics.
_NO_MATHJAX = "tex2jax_ignore mathjax_ignore"
_SIDE_BY_SIDE = "display:flex;flex-wrap:wrap;gap:2em;align-items:flex-start"


def text_of(value: object) -> str:
    """Format the value of a cell as plain text."""
    if value is None:
        return ""
    if isinstance(value, list):
        return ", ".join(map(text_of, value))
    if isinstance(value, float):
        return format_number(value)
    return str(value)


def html_table(
    rows: Sequence[Mapping[str, object]], caption: str = "", most: int = SHOWN_ROWS
) -> str:
    """Return a table of the first `most` rows, with a count of any others."""
    shown = rows[:most]
    columns = list(dict.fromkeys(key for row in shown for key in row))
    body = ""
    for row in shown:
        body += _html_row("td", (text_of(row.get(column)) for column in columns))
    if len(rows) > most:
        rest = f"and {len(rows) - most:,} more rows"
        body += f'<tr><td colspan="{len(columns)}">{rest}</td></tr>'
    return (
        f"<table><caption>{escape(caption)}</caption>"
        f"<thead>{_html_row('th', columns)}</thead><tbody>{body}</tbody></table>"
    )


def html_notes(notes: Sequence[str]) -> list[str]:
    """Return a table of all the notes in a list, which is empty without notes."""
    if not notes:
        return []
    rows = [{"": note} for note in notes]
    return [html_table(rows, "notes", most=len(rows))]


def html_block(
    title: str,
    tables: Sequence[str],
    ignored: Sequence[str] = (),
    remarks: Sequence[str] = (),
) -> str:
    """Lay tables side by side, below a title, what was ignored and any remarks."""
    lines = [f"<b>{escape(title)}</b>", *map(escape, caveats(ignored, remarks))]
    parts = "".join(f"<div>{table}</div>" for table in tables)
    return (
        f'<div class="{_NO_MATHJAX}"><p>{"<br>".join(lines)}</p>'
        f'<div style="{_SIDE_BY_SIDE}">{parts}</div></div>'
    )


def caveats(
    ignored: Sequence[str], remarks: Sequence[str] = (), assumptions: Sequence[str] = ()
) -> list[str]:
    """Word the lines that follow a status wherever it is shown."""
    lines = [f"ignored: {subject}" for subject in ignored]
    lines += [f"assumed: {assumption}" for assumption in assumptions]
    lines += [f"remark: {remark}" for remark in remarks]
    return lines


def _html_row(tag: str, texts: Iterable[str]) -> str:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    return f"<tr>{cells}</tr>"
