"""LaTeX in which users' text stays text."""

import re
import textwrap
import unicodedata

from staffopt.report.cells import Rows, heading, is_numeric, shown, used_columns

LINES_A_PAGE = 55
LONGEST_CELL, LONGEST_HEADING = 26, 9  # characters on one line
_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\n": " ",
        "\r": " ",
        "\t": " ",
    }
    | {
        char: f"{{{char}}}" for char in "[]*`"
    }  # at the start of a row they would be options of \\; ?` is a ligature
    | {"–": "--", "‡": r"\ddag{}"}
)
_BEYOND_T1 = re.compile("[^ -~¡-ſ‘’“”…—]|[ĦħĸĿŀŉŦŧſ]")
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def escape(text: str) -> str:
    return _BEYOND_T1.sub(
        _for_pdflatex,
        re.sub("(?<=-)(?=-)", "\0", text).translate(_ESCAPES).replace("\0", "{}"),
    )


def _for_pdflatex(match: re.Match[str]) -> str:
    """It stops at a letter that its fonts lack, and so gets the code. XeLaTeX and LuaLaTeX get the letter."""
    letter, code = match[0], f"(U+{ord(match[0]):04X})"
    if ("α" <= letter <= "ω" and letter not in "ος") or letter in _GREEK_CAPITALS:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        return rf"\ensuremath{{\{name.capitalize() if letter.isupper() else name}}}"
    return (
        rf"{{\ifdefined\Umathchar {letter}\else {code}\fi}}"
        if letter.isprintable()
        else code
    )


def stacked(text: str, width: int, anchor: str = "t", side: str = "l") -> str:
    """A cell of as many lines as it needs at so many characters each."""
    lines = [escape(line) for line in textwrap.wrap(text, width)]
    if len(lines) < 2:
        return "".join(lines)
    return (
        rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}"
        + r"\\".join(lines)
        + r"\end{tabular}"
    )


def label_of(name: str) -> str:
    return "tab:" + (re.sub("[^A-Za-z0-9]+", "-", name).strip("-") or "study")


def table(rows: Rows, caption: str, label: str) -> str:
    """It needs no package, and so a long one is several. A wide one reaches into both margins."""
    columns = used_columns(rows)
    alignment = "".join("r" if is_numeric(rows, column) else "l" for column in columns)
    header = " & ".join(
        stacked(heading(c), LONGEST_HEADING, "b", side)
        for c, side in zip(columns, alignment, strict=True)
    )
    lines = []
    for number, page in enumerate(
        _pages([[shown(column, row.get(column)) for column in columns] for row in rows])
    ):
        lines += [r"\clearpage"] * bool(
            number
        )  # LaTeX can hold only so many tables back
        lines += [r"\begin{table}", r"\scriptsize\setlength{\tabcolsep}{2.5pt}"]
        lines += [
            rf"\caption{{{escape(caption)}"
            + (", continued}" if number else rf"}}\label{{{label}}}")
        ]
        lines += [
            rf"\smallskip\makebox[\linewidth]{{\begin{{tabular}}{{{alignment}}}",
            r"\hline",
            header + r" \\",
            r"\hline",
        ]
        lines += [
            " & ".join(stacked(cell, LONGEST_CELL) for cell in row) + r" \\"
            for row in page
        ]
        lines += [r"\hline", r"\end{tabular}}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _pages(rows: list[list[str]]) -> list[list[list[str]]]:
    pages: list[list[list[str]]] = []
    room = 0
    for row in rows:
        height = max(len(textwrap.wrap(cell, LONGEST_CELL)) for cell in row)
        if height > room:
            pages.append([])
            room = LINES_A_PAGE
        pages[-1].append(row)
        room -= height
    return pages
