"""A formulation's notes as plain text, Markdown or LaTeX."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from staffopt.models.declare import Note
from staffopt.report.latex import escape

SECTIONS = ("Sets", "Parameters", "Variables", "Objective", "Constraints")
_SIGNS = {
    "sum": "Σ", "in": "∈", "le": "≤", "ge": "≥", "forall": "for all", "quad": "  ", "approx": "≈",
    "ell": "ℓ", "Rightarrow": "⇒", "lfloor": "⌊", "rfloor": "⌋", "min": "min", "max": "max",
}  # fmt: skip


def as_text(title: str, notes: Sequence[Note]) -> str:
    lines = [title]
    for section, members in _sections(notes):
        lines += ["", section]
        width = max(len(plain(note.latex)) for note in members)
        for note in members:
            if note.name:
                lines += textwrap.wrap(
                    f"{note.name}{_tag(note)}: {note.sentence}",
                    100,
                    initial_indent="  ",
                    subsequent_indent="  ",
                )
                lines.append(f"      {plain(note.latex)}")
            else:
                lines.append(f"  {plain(note.latex):{width}}  {note.sentence}")
    return "\n".join(lines)


def as_markdown(title: str, notes: Sequence[Note]) -> str:
    blocks = [f"### {title}"]
    for section, members in _sections(notes):
        blocks.append(f"**{section}**")
        if members[0].name:
            blocks += [
                f"`{note.name}`{_tag(note)}: {note.sentence}\n\n```math\n{note.latex}\n```"
                for note in members
            ]
        else:  # the backticks keep Markdown from reading underscores as emphasis
            blocks.append(
                "\n".join(f"- $`{note.latex}`$: {note.sentence}" for note in members)
            )
    return "\n\n".join(blocks)


def as_latex(title: str, notes: Sequence[Note]) -> str:
    """A fragment that needs no package."""
    lines = [rf"\subsection*{{{escape(title)}}}"]
    for section, members in _sections(notes):
        lines += [rf"\paragraph{{{section}}}", r"\begin{itemize}"]
        for note in members:
            if note.name:
                lines += [
                    rf"\item \texttt{{{escape(note.name)}}}{escape(_tag(note))}: {escape(note.sentence)}",
                    rf"\[ {note.latex} \]",
                ]
            else:
                lines.append(rf"\item ${note.latex}$: {escape(note.sentence)}")
        lines.append(r"\end{itemize}")
    return "\n".join(lines).replace("§", r"\S{}")


def plain(latex: str) -> str:
    text = re.sub(r"\\([a-zA-Z]+)", lambda command: _SIGNS[command[1]], latex)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    return re.sub(r"_\{(.*?)\}", r"[\1]", text).replace(r"\{", "{").replace(r"\}", "}")


def _sections(notes: Sequence[Note]) -> Iterator[tuple[str, list[Note]]]:
    for section in SECTIONS:
        if members := [note for note in notes if note.section == section]:
            yield (
                section,
                sorted(members, key=_paper_order)
                if section == "Constraints"
                else members,
            )


def _paper_order(note: Note) -> int:
    number = re.match(r"\d+", note.equation)
    return int(number[0]) if number else 1000


def _tag(note: Note) -> str:
    parts = [
        part for part in (note.equation, note.role) if part not in ("", "essential")
    ]
    return f" ({'; '.join(parts)})" if parts else ""
