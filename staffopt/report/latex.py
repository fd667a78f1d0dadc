"""LaTeX text and tables that need no package, and in which users' text stays text."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from staffopt.report.cells import Rows, heading, is_numeric, shown, used_columns

Page = list[list[str]]  # The cells of the rows that fit on one page.

LINES_PER_PAGE = 55
LONGEST_CELL = 26  # The characters on one line of a cell.
LONGEST_HEADING = 9

_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "&%$#_{}"},
        # At the start of a row, [ and * would be options of \\. And ?` is a ligature.
        **{char: f"{{{char}}}" for char in "[]*`"},
        **dict.fromkeys("\n\r\t", " "),
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "‡": r"\ddag{}",
    }
)
_BETWEEN_HYPHENS = re.compile("(?<=-)(?=-)")
_OUTSIDE_T1_ENCODING = re.compile("[^ -~¡-ſ‘’“”…—]|[ĦħĸĿŀŉŦŧſ]")
# The other Greek capitals look like Latin letters, and have no macro.
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def escape(text: str) -> str:
    """Return LaTeX that prints the text as it is."""
    # Empty braces keep hyphens from joining into a dash. A null character holds their
    # place while the text's own braces are escaped.
    marked = _BETWEEN_HYPHENS.sub("\0", text)
    escaped = marked.translate(_ESCAPES).replace("\0", "{}")
    return _OUTSIDE_T1_ENCODING.sub(lambda match: _rare_letter(match[0]), escaped)


def _rare_letter(letter: str) -> str:
    """Return LaTeX for a letter that the fonts of pdfLaTeX lack.

    pdfLaTeX would stop at such a letter, so it prints the code point. XeLaTeX and
    LuaLaTeX print the letter. Greek letters are set as mathematics in all three.
    """
    is_small_greek = "α" <= letter <= "ω" and letter not in "ος"
    if is_small_greek or letter in _GREEK_CAPITALS:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        if letter.isupper():
            name = name.capitalize()
        return rf"\ensuremath{{\{name}}}"

    code_point = f"(U+{ord(letter):04X})"
    if not letter.isprintable():
        return code_point
    return rf"{{\ifdefined\Umathchar {letter}\else {code_point}\fi}}"


def stacked(text: str, width: int, anchor: str = "t", side: str = "l") -> str:
    """Return a cell whose text is wrapped at `width` characters.

    `anchor` is "t" or "b" for the line that is level with the row, and `side` is the
    alignment "l", "c" or "r".
    """
    lines = [escape(line) for line in textwrap.wrap(text, width)]
    if len(lines) < 2:
        return "".join(lines)
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def label_of(name: str) -> str:
    """Return a label for the tables of a study with this name."""
    slug = re.sub("[^A-Za-z0-9]+", "-", name).strip("-")
    return f"tab:{slug or 'study'}"


def table(rows: Rows, caption: str, label: str) -> str:
    """Return a floating table for each page that the rows fill.

    A table that is wider than the text reaches into both margins.
    """
    columns = used_columns(rows)
    alignment = "".join("r" if is_numeric(rows, column) else "l" for column in columns)
    header = [
        stacked(heading(column), LONGEST_HEADING, "b", side)
        for column, side in zip(columns, alignment, strict=True)
    ]
    cells = [[shown(column, row.get(column)) for column in columns] for row in rows]

    lines = []
    for index, page in enumerate(_pages(cells)):
        if index == 0:
            caption_line = rf"\caption{{{escape(caption)}}}\label{{{label}}}"
        else:
            caption_line = rf"\caption{{{escape(caption)}, continued}}"
            lines.append(r"\clearpage")  # LaTeX can hold back only so many floats.
        lines += _float(caption_line, alignment, header, page)
    return "\n".join([*lines, ""])


def _float(
    caption_line: str, alignment: str, header: Sequence[str], page: Page
) -> list[str]:
    """Return the lines of one `table` environment."""
    body = [table_row([stacked(cell, LONGEST_CELL) for cell in row]) for row in page]
    return [
        r"\begin{table}",
        r"\scriptsize\setlength{\tabcolsep}{2.5pt}",
        caption_line,
        rf"\smallskip\makebox[\linewidth]{{\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        table_row(header),
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}}",
        r"\end{table}",
    ]


def table_row(cells: Iterable[str]) -> str:
    """Return a row of a `tabular`, from cells that are already LaTeX."""
    return " & ".join(cells) + r" \\"


def _pages(rows: Sequence[list[str]]) -> list[Page]:
    """Split rows into pages, counting each line of a wrapped cell."""
    pages: list[Page] = []
    lines_left = 0
    for row in rows:
        height = max(len(textwrap.wrap(cell, LONGEST_CELL)) for cell in row)
        if height > lines_left:
            pages.append([])
            lines_left = LINES_PER_PAGE
        pages[-1].append(row)
        lines_left -= height
    return pages
