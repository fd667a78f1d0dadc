"""A study's main table in LaTeX, for the packages booktabs and longtable."""

from collections.abc import Iterator, Sequence

from staffopt.report.latex import escape, stacked, table_row
from staffopt.report.study.comparison_table import (
    LONGEST_NAME,
    MARKS,
    Cell,
    Column,
    ColumnGroup,
    Comparison,
    TableLine,
)

# These are in digits of \scriptsize, in which the page is about 16 cm wide.
PAGE_WIDTH = 126
COLUMN_PADDING = 1.5

PREAMBLE = (
    r"% In the preamble: \usepackage[T1]{fontenc} \usepackage{booktabs,longtable}"
)
_SETTINGS = (
    r"\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}",
    # A table that is wider than the text reaches into both margins alike.
    r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
)
_RIGHT_WITH_ROOM_FOR_A_MARK = r"r@{\hspace{10pt}}"


def typeset(table: Comparison, label: str) -> str:
    """Return the table as one `longtable` for each part that fits the page's width."""
    parts = list(table.parts(PAGE_WIDTH, COLUMN_PADDING))
    output = [PREAMBLE, r"\begingroup", *_SETTINGS]
    for number, groups in enumerate(parts, start=1):
        title = "Results by instance"
        if len(parts) > 1:
            title += f", part {number} of {len(parts)}"
        if number == 1:
            legend = escape(" ".join(table.legend))
            own_label = label
        else:
            legend = rf"It reads as Table~\ref{{{label}}} does."
            own_label = f"{label}-{number}"
        caption = rf"\caption[{title}]{{{title}. {legend}}}\label{{{own_label}}} \\"
        output += _longtable(table.lines, groups, caption)
    return "\n".join([*output, r"\endgroup", ""])


def _longtable(
    lines: Sequence[TableLine], groups: Sequence[ColumnGroup], caption: str
) -> list[str]:
    columns = [column for group in groups for column in group.columns]
    alignment = "".join(
        _RIGHT_WITH_ROOM_FOR_A_MARK if column.mark else "r" for column in columns
    )
    head = _head(groups)
    return [
        rf"\begin{{longtable}}{{l{alignment}}}",
        caption,
        *head,
        r"\endfirsthead",
        r"\caption[]{Continued.} \\",
        *head,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *_body(lines, columns),
        r"\end{longtable}",
    ]


def _head(groups: Sequence[ColumnGroup]) -> list[str]:
    """Return the head: each method's underlined name, above its columns' headings."""
    titles = [""]
    rules = []
    headings = ["instance"]
    for group in groups:
        span = len(group.columns)
        title = stacked(group.title, int(group.width(COLUMN_PADDING)), "b", "c")
        titles.append(rf"\multicolumn{{{span}}}{{c}}{{{title}}}")
        if group.title:
            columns_before = len(headings)
            rules.append(
                rf"\cmidrule(lr){{{columns_before + 1}-{columns_before + span}}}"
            )
        for column in group.columns:
            headings.append(stacked(column.heading, column.width, "b", "r"))
    return [
        r"\toprule",
        table_row(titles),
        " ".join(rules),
        table_row(headings),
        r"\midrule",
    ]


def _body(lines: Sequence[TableLine], columns: Sequence[Column]) -> Iterator[str]:
    """Yield the rows, with a rule above each mean and a space below it."""
    for index, line in enumerate(lines):
        follows_a_mean = index > 0 and lines[index - 1].is_mean
        precedes_a_mean = index + 1 < len(lines) and lines[index + 1].is_mean
        if line.is_mean:
            yield r"\midrule"
        elif follows_a_mean:
            yield r"\addlinespace[1.5ex]"

        cells = [_cell(column, column.cells[index]) for column in columns]
        row = table_row([stacked(line.label, LONGEST_NAME, "t", "l"), *cells])
        if precedes_a_mean:
            row += "*"  # The star forbids a page break after the row.
        yield row


def _cell(column: Column, cell: Cell) -> str:
    """Return a cell. Its mark takes no room, so that decimal points stay in line."""
    text = escape(cell.text)
    if cell.text.startswith("-"):
        text = "$-$" + text.removeprefix("-")
    if cell.is_bold:
        text = rf"\textbf{{{text}}}"
    if column.mark and cell.is_marked:
        text += rf"\rlap{{{escape(MARKS[column.mark])}}}"
    return text
