"""The comparison in LaTeX, for booktabs and longtable."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from staffopt.report.latex import escape, stacked
from staffopt.report.study.comparison import (
    LONGEST_NAME,
    MARKS,
    Block,
    Cell,
    Column,
    Comparison,
    Line,
)

WIDTH, PADDING = 126, 1.5  # in digits of \scriptsize, which makes about 16 cm
PREAMBLE = (
    r"% In the preamble: \usepackage[T1]{fontenc} \usepackage{booktabs,longtable}"
)
# A table wider than the text reaches into both margins alike.
_SETTINGS = (
    r"\scriptsize\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}",
    r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
)


def typeset(table: Comparison, label: str) -> str:
    parts = list(table.parts(WIDTH, PADDING))
    lines = [PREAMBLE, r"\begingroup", *_SETTINGS]
    for number, blocks in enumerate(parts, start=1):
        title = "Results by instance" + (
            f", part {number} of {len(parts)}" if len(parts) > 1 else ""
        )
        legend = (
            escape(" ".join(table.legend))
            if number == 1
            else rf"It reads as Table~\ref{{{label}}} does."
        )
        key = label if number == 1 else f"{label}-{number}"
        lines += _part(
            table.lines,
            blocks,
            rf"\caption[{title}]{{{title}. {legend}}}\label{{{key}}} \\",
        )
    return "\n".join([*lines, r"\endgroup", ""])


def _part(
    lines: Sequence[Line], blocks: Sequence[Block], caption: str
) -> Iterator[str]:
    columns, head = (
        [column for block in blocks for column in block.columns],
        list(_head(blocks)),
    )
    alignment = "".join(
        r"r@{\hspace{10pt}}" if column.mark else "r" for column in columns
    )  # with room for the mark
    yield rf"\begin{{longtable}}{{l{alignment}}}"
    yield from (
        caption,
        *head,
        r"\endfirsthead",
        r"\caption[]{Continued.} \\",
        *head,
        r"\endhead",
    )
    yield from (r"\bottomrule", r"\endfoot")
    for index, line in enumerate(lines):
        if line.is_mean:
            yield r"\midrule"
        elif index and lines[index - 1].is_mean:
            yield r"\addlinespace[1.5ex]"
        cells = (_cell(column, column.cells[index]) for column in columns)
        keeps_with_its_mean = index + 1 < len(lines) and lines[index + 1].is_mean
        yield (
            " & ".join([stacked(line.label, LONGEST_NAME, "t", "l"), *cells])
            + r" \\"
            + "*" * keeps_with_its_mean
        )
    yield r"\end{longtable}"


def _head(blocks: Sequence[Block]) -> Iterator[str]:
    yield r"\toprule"
    titles = (
        rf"\multicolumn{{{len(block.columns)}}}{{c}}{{{stacked(block.title, int(block.width(PADDING)), 'b', 'c')}}}"
        for block in blocks
    )
    yield " & ".join(["", *titles]) + r" \\"
    ends = list(accumulate((len(block.columns) for block in blocks), initial=1))
    yield " ".join(
        rf"\cmidrule(lr){{{ends[i] + 1}-{ends[i + 1]}}}"
        for i, block in enumerate(blocks)
        if block.title
    )
    headings = (
        stacked(column.heading, column.width, "b", "r")
        for block in blocks
        for column in block.columns
    )
    yield " & ".join(["instance", *headings]) + r" \\"
    yield r"\midrule"


def _cell(column: Column, cell: Cell) -> str:
    """A mark takes no room, so that the decimal points stay in line."""
    text = escape(cell.text).replace("-", "$-$", cell.text.startswith("-"))
    text = rf"\textbf{{{text}}}" if cell.is_bold else text
    return text + (
        rf"\rlap{{{escape(MARKS[column.mark])}}}"
        if column.mark and cell.is_marked
        else ""
    )
