"""Documents that read alike as terminal text, Markdown, LaTeX or HTML.

A document is a sequence of blocks: lines, tables and formulations. Every format escapes
users' text, so that a name is never read as markup.
"""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from staffopt.core.errors import InputError, counted, unknown
from staffopt.report import formulations, latex, terminal
from staffopt.report.cells import Rows, heading, number, shown, used_columns

if TYPE_CHECKING:
    from staffopt.models.declare import Note

FORMATS = ("text", "markdown", "latex")
ROWS_PER_PAGE = 40  # LaTeX cannot break a table across pages without a package.
CHARACTERS_PER_LINE = 85  # What fits across a LaTeX article in small print.
COLUMN_PADDING = 3  # The room between two columns, in characters.

_ZERO_WIDTH_SPACE = "\u200b"
# An underscore between two letters or digits starts no emphasis, and is left alone.
_MARKDOWN_MARKUP = re.compile(r"[\\`*\[\]<>|$~&#@]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_LIST_MARKER = re.compile(r"^(\d*)([-+.)])(?= )")


class Line(NamedTuple):
    """A line of text in a Rich style. Outside a terminal only "bold" has an effect."""

    text: str
    style: str = ""


class Table(NamedTuple):
    """A table whose cells are already formatted as text."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Formulation(NamedTuple):
    """The mathematics of a model, as the notes that the model declares."""

    title: str
    notes: "Sequence[Note]"


Block = Line | Table | Formulation
BLANK = Line("")


def table(
    rows: Rows, most: int | None = None, by_name: bool = False
) -> Iterator[Block]:
    """Yield a table of the first `most` rows, without its empty columns.

    With `by_name`, a column's name decides how its values are formatted, so that a gap
    shows as a percentage. A further line counts any rows that are left out.
    """

    def cell(column: str, value: object) -> str:
        return shown(column, value) if by_name else number(value)

    visible = rows[:most]
    columns = used_columns(visible)
    if columns:
        cells = [[cell(key, row.get(key)) for key in columns] for row in visible]
        yield Table([heading(key) for key in columns], cells)

    hidden = len(rows) - len(visible)
    if hidden:
        yield Line(f"and {counted(hidden, 'more row')}; --json has them all", "dim")


def require_format(format: str, argument: str = "format") -> None:
    """Raise an error that names the argument, unless the format is known."""
    if format not in FORMATS:
        raise InputError(f"{argument}: {unknown('format', format, FORMATS)}")


def show(blocks: Iterable[Block], format: str = "text") -> None:
    """Print a document. Text is coloured, and fitted to the terminal."""
    if format != "text":
        terminal.say(render(blocks, format))
        return
    for block in blocks:
        terminal.show(_for_terminal(block))


def render(blocks: Iterable[Block], format: str = "text") -> str:
    """Return a document as plain text, Markdown or LaTeX."""
    require_format(format)
    if format == "text":
        return terminal.plain_text(map(_for_terminal, blocks))
    convert = _markdown if format == "markdown" else _latex
    return "\n\n".join(map(convert, _without_blank_lines(blocks)))


def as_html(blocks: Iterable[Block]) -> str:
    """Return a document as a fragment of HTML, for a notebook."""
    body = "".join(map(_html, _without_blank_lines(blocks)))
    # The classes keep MathJax from reading a name with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _without_blank_lines(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if not isinstance(block, Line) or block.text]


def _for_terminal(block: Block) -> terminal.Printable:
    if isinstance(block, Formulation):
        return terminal.styled(formulations.as_text(block.title, block.notes))
    if isinstance(block, Line):
        return terminal.styled(block.text, block.style)

    # Rows are dicts, so invisible padding keeps columns of the same name apart.
    keys = []
    for position, name in enumerate(block.header):
        repeats = block.header[:position].count(name)
        keys.append(name + _ZERO_WIDTH_SPACE * repeats)
    return terminal.table_of([dict(zip(keys, row, strict=True)) for row in block.rows])


def _markdown(block: Block) -> str:
    if isinstance(block, Formulation):
        title = _escape_markdown(block.title)
        return formulations.as_markdown(title, block.notes)
    if isinstance(block, Line):
        text = _escape_markdown(block.text)
        return f"**{text}**" if "bold" in block.style else text

    header = [_escape_markdown(name) for name in block.header]
    rule = ["---:" if is_numeric else "---" for is_numeric in _numeric_columns(block)]
    body = [[_escape_markdown(cell) for cell in row] for row in block.rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *body))


def _escape_markdown(text: str) -> str:
    one_line = " ".join(text.split())
    escaped = _MARKDOWN_MARKUP.sub(r"\\\g<0>", one_line)
    return _MARKDOWN_LIST_MARKER.sub(r"\1\\\2", escaped)


def _latex(block: Block) -> str:
    if isinstance(block, Formulation):
        return formulations.as_latex(block.title, block.notes)
    if isinstance(block, Table):
        return _latex_table(block)

    text = latex.escape(" ".join(block.text.split()))
    if "bold" in block.style:
        return rf"\noindent\textbf{{{text}}}"
    return rf"\noindent {text}"


def _latex_table(block: Table) -> str:
    """Return a table as one `tabular` for each page, in a size that fits the line."""
    alignment = "".join("r" if numeric else "l" for numeric in _numeric_columns(block))
    columns = zip(block.header, *block.rows, strict=True)
    width = sum(COLUMN_PADDING + max(map(len, column)) for column in columns)
    size = r"\footnotesize"
    if width > CHARACTERS_PER_LINE:
        size = r"\scriptsize\setlength{\tabcolsep}{2.5pt}"

    lines = []
    for first in range(0, len(block.rows), ROWS_PER_PAGE):
        page = block.rows[first : first + ROWS_PER_PAGE]
        lines += [
            rf"\begin{{center}}{size}",
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\hline",
            _latex_row(block.header),
            r"\hline",
            *map(_latex_row, page),
            r"\hline",
            r"\end{tabular}",
            r"\end{center}",
        ]
    return "\n".join(lines)


def _latex_row(cells: Sequence[str]) -> str:
    return latex.table_row(map(latex.escape, cells))


def _html(block: Block) -> str:
    if isinstance(block, Formulation):
        text = formulations.as_text(block.title, block.notes)
        return f"<pre>{html.escape(text)}</pre>"
    if isinstance(block, Line):
        text = html.escape(block.text)
        return f"<p><b>{text}</b></p>" if "bold" in block.style else f"<p>{text}</p>"

    header = _html_row(block.header, "th")
    body = "".join(_html_row(row, "td") for row in block.rows)
    return f"<table><thead>{header}</thead><tbody>{body}</tbody></table>"


def _html_row(cells: Sequence[str], tag: str) -> str:
    content = "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{content}</tr>"


def _numeric_columns(block: Table) -> list[bool]:
    columns = zip(*block.rows, strict=True)
    return [all(map(terminal.is_number, column)) for column in columns]
