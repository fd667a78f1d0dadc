"""LaTeX tables in which users' text stays text."""

from staffopt.report.cells import Rows, heading, is_numeric, shown, used_columns

_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " "}
    | {char: f"{{{char}}}" for char in "[]*"}  # at the start of a row they would be options of \\
)


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def table(rows: Rows, caption: str) -> str:
    """It needs no package."""
    columns = used_columns(rows)
    alignment = "".join("r" if is_numeric(rows, column) else "l" for column in columns)
    cells = [[heading(column) for column in columns], *([shown(c, row.get(c)) for c in columns] for row in rows)]
    header, *body = (" & ".join(map(escape, line)) + r" \\" for line in cells)
    opening = [
        r"\begin{table}",
        r"\centering\scriptsize",
        rf"\caption{{{escape(caption)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
    ]
    return "\n".join([*opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", r"\end{table}", ""])
