"""Sentences and tables that print alike as terminal text, Markdown or LaTeX. Users' text stays text in each."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from staffopt.core.errors import counted
from staffopt.report import latex, terminal
from staffopt.report.cells import Rows, heading, number, shown, used_columns

ROWS_A_PAGE = 40  # LaTeX breaks no table without a package
LETTERS_A_LINE = 85  # of an article, in small print


class Line(NamedTuple):
    text: str
    style: str = ""  # as the terminal takes it; elsewhere only "bold" has an effect


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


Block = Line | Table
BLANK = Line("")


def table(
    rows: Rows, most: int | None = None, by_name: bool = False
) -> Iterator[Block]:
    """Without its empty columns. With `by_name`, each column's name says how its values read."""
    if columns := used_columns(visible := rows[:most]):
        cells = [
            [
                shown(key, row.get(key)) if by_name else number(row.get(key))
                for key in columns
            ]
            for row in visible
        ]
        yield Table([heading(key) for key in columns], cells)
    if len(rows) > len(visible):
        yield Line(
            f"and {counted(len(rows) - len(visible), 'more row')}; --json has them all",
            "dim",
        )


def show(blocks: Iterable[Block], style: str = "text") -> None:
    if style != "text":
        render = _markdown if style == "markdown" else _latex
        terminal.say(
            "\n\n".join(
                render(block)
                for block in blocks
                if isinstance(block, Table) or block.text
            )
        )
        return
    for block in blocks:
        if isinstance(block, Line):
            terminal.say(*block)
        else:  # distinct keys, even for columns of the same name
            keys = [
                name + "\u200b" * block.header[:place].count(name)
                for place, name in enumerate(block.header)
            ]
            terminal.show_table(
                [dict(zip(keys, row, strict=True)) for row in block.rows]
            )


def _markdown(block: Block) -> str:
    def escape(text: str) -> str:
        text = re.sub(
            r"[\\`*\[\]<>|$~&#@]|(?<![^\W_])_|_(?![^\W_])",
            r"\\\g<0>",
            " ".join(text.split()),
        )
        return re.sub(
            r"^(\d*)([-+.)])(?= )", r"\1\\\2", text
        )  # or it would begin a list

    if isinstance(block, Line):
        return (
            f"**{escape(block.text)}**" if "bold" in block.style else escape(block.text)
        )
    rule = ["---:" if is_numeric else "---" for is_numeric in _numeric_columns(block)]
    lines = [map(escape, block.header), rule, *(map(escape, row) for row in block.rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _latex(block: Block) -> str:
    if isinstance(block, Line):
        text = latex.escape(" ".join(block.text.split()))
        return (
            rf"\noindent\textbf{{{text}}}"
            if "bold" in block.style
            else rf"\noindent {text}"
        )
    alignment = "".join(
        "r" if is_numeric else "l" for is_numeric in _numeric_columns(block)
    )
    header, *body = (
        " & ".join(map(latex.escape, line)) + r" \\"
        for line in (block.header, *block.rows)
    )
    width = sum(
        3 + max(map(len, column))
        for column in zip(block.header, *block.rows, strict=True)
    )
    size = (
        r"\footnotesize"
        if width <= LETTERS_A_LINE
        else r"\scriptsize\setlength{\tabcolsep}{2.5pt}"
    )
    opening = [
        rf"\begin{{center}}{size}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        header,
        r"\hline",
    ]
    pages = (
        body[first : first + ROWS_A_PAGE] for first in range(0, len(body), ROWS_A_PAGE)
    )
    return "\n".join(
        line
        for page in pages
        for line in (*opening, *page, r"\hline", r"\end{tabular}", r"\end{center}")
    )


def _numeric_columns(block: Table) -> list[bool]:
    return [
        all(map(terminal.is_number, column)) for column in zip(*block.rows, strict=True)
    ]
