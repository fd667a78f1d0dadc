"""LaTeX in which users' text stays text."""

import re
import unicodedata

from staffopt.report.cells import Rows, heading, is_numeric, shown, used_columns

ROWS_A_PAGE = 55
_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " ", "\r": " ", "\t": " "}
    | {char: f"{{{char}}}" for char in "[]*`"}  # at the start of a row they would be options of \\; ?` is a ligature
    | {"–": "--", "‡": r"\ddag{}"}
)
_BEYOND_T1 = re.compile("[^ -~¡-ſ‘’“”…—]|[ĦħĸĿŀŉŦŧſ]")
_GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"


def escape(text: str) -> str:
    return _BEYOND_T1.sub(_for_pdflatex, re.sub("(?<=-)(?=-)", "\0", text).translate(_ESCAPES).replace("\0", "{}"))


def _for_pdflatex(match: re.Match[str]) -> str:
    """It stops at a letter that its fonts lack, and so gets the code. XeLaTeX and LuaLaTeX get the letter."""
    letter, code = match[0], f"(U+{ord(match[0]):04X})"
    if ("α" <= letter <= "ω" and letter not in "ος") or letter in _GREEK_CAPITALS:
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        return rf"\ensuremath{{\{name.capitalize() if letter.isupper() else name}}}"
    return rf"{{\ifdefined\Umathchar {letter}\else {code}\fi}}" if letter.isprintable() else code


def table(rows: Rows, caption: str, label: str) -> str:
    """It needs no package, and so a long one is several."""
    columns = used_columns(rows)
    alignment = "".join("r" if is_numeric(rows, column) else "l" for column in columns)
    header = " & ".join(rf"\shortstack{{{_word_by_word(heading(column))}}}" for column in columns) + r" \\"
    body = [" & ".join(escape(shown(column, row.get(column))) for column in columns) + r" \\" for row in rows]
    lines = []
    for first in range(0, len(body), ROWS_A_PAGE):
        lines += [r"\clearpage"] * bool(first)  # LaTeX can hold only so many tables back
        lines += [r"\begin{table}", r"\centering\scriptsize\setlength{\tabcolsep}{3pt}"]
        lines += [rf"\caption{{{escape(caption)}" + (", continued}" if first else rf"}}\label{{tab:{label}}}")]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline"]
        lines += [*body[first : first + ROWS_A_PAGE], r"\hline", r"\end{tabular}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _word_by_word(text: str) -> str:
    return r"\\".join(rf"\strut {escape(word)}" for word in text.split())
