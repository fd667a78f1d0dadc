"""The mathematics of a formulation as plain text, Markdown or LaTeX.

A model declares a `Note` for each set, parameter, variable, objective and family of
constraints. A note holds a LaTeX formula and a sentence that explains the formula.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from staffopt.report.latex import escape

if TYPE_CHECKING:  # Importing the module would load Pyomo.
    from staffopt.models.declare import Note

SECTIONS = ("Sets", "Parameters", "Variables", "Objective", "Constraints")
TEXT_WIDTH = 100
_AFTER_ALL_EQUATIONS = 1000  # The rank of a constraint that the paper does not number.
_SYMBOLS = {
    "sum": "Σ",
    "in": "∈",
    "le": "≤",
    "ge": "≥",
    "forall": "for all",
    "quad": "  ",
    "approx": "≈",
    "ell": "ℓ",
    "Rightarrow": "⇒",
    "lfloor": "⌊",
    "rfloor": "⌋",
    "min": "min",
    "max": "max",
}


def as_text(title: str, notes: Sequence[Note]) -> str:
    """Return a formulation as plain text, with Unicode for its symbols."""
    lines = [title]
    for section, members in _sections(notes):
        lines += ["", section]
        width = max(len(plain(note.latex)) for note in members)
        for note in members:
            formula = plain(note.latex)
            if note.name:
                lines += textwrap.wrap(
                    f"{note.name}{_tag(note)}: {note.sentence}",
                    TEXT_WIDTH,
                    initial_indent="  ",
                    subsequent_indent="  ",
                )
                lines.append(f"      {formula}")
            else:
                lines.append(f"  {formula:{width}}  {note.sentence}")
    return "\n".join(lines)


def as_markdown(title: str, notes: Sequence[Note]) -> str:
    """Return a formulation as Markdown, with GitHub's syntax for mathematics."""
    paragraphs = [f"### {title}"]
    for section, members in _sections(notes):
        paragraphs.append(f"**{section}**")
        if members[0].name:
            for note in members:
                paragraphs.append(f"`{note.name}`{_tag(note)}: {note.sentence}")
                paragraphs.append(f"```math\n{note.latex}\n```")
        else:
            # The backticks keep Markdown from reading underscores as emphasis.
            items = [f"- $`{note.latex}`$: {note.sentence}" for note in members]
            paragraphs.append("\n".join(items))
    return "\n\n".join(paragraphs)


def as_latex(title: str, notes: Sequence[Note]) -> str:
    """Return a formulation as a fragment of LaTeX that needs no package."""
    lines = [rf"\subsection*{{{escape(title)}}}"]
    for section, members in _sections(notes):
        lines += [rf"\paragraph{{{section}}}", r"\begin{itemize}"]
        for note in members:
            sentence = escape(note.sentence)
            if note.name:
                name = rf"\texttt{{{escape(note.name)}}}{escape(_tag(note))}"
                lines.append(rf"\item {name}: {sentence}")
                lines.append(rf"\[ {note.latex} \]")
            else:
                lines.append(rf"\item ${note.latex}$: {sentence}")
        lines.append(r"\end{itemize}")
    return "\n".join(lines).replace("§", r"\S{}")


def plain(latex: str) -> str:
    """Return a LaTeX formula as plain text. A long subscript goes in brackets."""
    text = re.sub(r"\\([a-zA-Z]+)", lambda command: _SYMBOLS[command[1]], latex)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    text = re.sub(r"_\{(.*?)\}", r"[\1]", text)
    return text.replace(r"\{", "{").replace(r"\}", "}")


def _sections(notes: Sequence[Note]) -> Iterator[tuple[str, list[Note]]]:
    """Yield each section that has notes. Constraints come in the paper's order."""
    for section in SECTIONS:
        members = [note for note in notes if note.section == section]
        if section == "Constraints":
            members.sort(key=_equation_number)
        if members:
            yield section, members


def _equation_number(note: Note) -> int:
    digits = re.match(r"\d+", note.equation)
    if digits is None:
        return _AFTER_ALL_EQUATIONS
    return int(digits[0])


def _tag(note: Note) -> str:
    """Return the equation's number and any role but the usual one, in parentheses."""
    facts = (note.equation, note.role)
    parts = [fact for fact in facts if fact not in ("", "essential")]
    if not parts:
        return ""
    return f" ({'; '.join(parts)})"
