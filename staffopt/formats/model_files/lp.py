"""Prepare the text of an LP file for HiGHS, and finish what HiGHS has parsed.

HiGHS refuses two things that other programs write: names such as `x[1,2]`, and rows
with a limit on each side. Both are hidden from it here. Line numbers stay as they are.
"""

import re
from typing import NamedTuple

import highspy
import numpy as np

from staffopt.core.errors import InputError, quoted

# Within a name, private-use characters stand in for those that are also operators.
_OPERATORS = "[]+-:"
_STAND_INS = "\ue000\ue001\ue002\ue003\ue004"
_MASK = str.maketrans(_OPERATORS, _STAND_INS)
_UNMASK = str.maketrans(_STAND_INS, _OPERATORS)
UNNAMED_RANGE = "\ue005"

# The brackets of a quadratic term hold a product or a power, and are left alone.
_INDEX = re.compile(r"(?<=[\w\]])\[[^\s\[\]*^]*\]")
_HEADING = re.compile(
    r"^[ \t]*(?:(?P<rows>subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?)"
    r"|(?P<binaries>binary|binaries|bin)"
    r"|bounds?|generals?|gen|integers?|semi-continuous|semis?|sos|end)"
    r"(?=\s|\Z)(?![ \t]*[:<>=])",
    re.IGNORECASE | re.MULTILINE,
)
_NUMBER = r"[+-]?[ \t]*(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)"
_RANGE_START = re.compile(
    rf"^[ \t]*(?:(?P<name>[^\s:]+)[ \t]*:(?P<gap>\s*))?(?P<limit>{_NUMBER})[ \t]*"
    r"(?P<relation>[<>])=?(?=[^<>=:]*[^\W\d][^<>=:]*(?P=relation))",
    re.IGNORECASE | re.MULTILINE,
)
_ENDS_A_ROW = re.compile(rf"[<>=]\s*{_NUMBER}\s*\Z", re.IGNORECASE)
_LONGEST_ROW_END = 200  # characters


class Prepared(NamedTuple):
    """The text for HiGHS, and what must be applied to the model that it parses.

    `left_limits` has, by the masked name of each ranged row, the relation and the limit
    that stood on its left.
    """

    text: str
    left_limits: dict[str, tuple[str, float]]
    binaries: set[str]


def prepared(lines: list[str]) -> Prepared:
    """Remove the comments, mask the names, and take the left limit off each range."""
    content = "\n".join(line.partition("\\")[0] for line in lines)
    content = _INDEX.sub(lambda index: index[0].translate(_MASK), content)

    headings = list(_HEADING.finditer(content))
    starts = [*(heading.start() for heading in headings), len(content)]
    parts = [content[: starts[0]]]
    left_limits: dict[str, tuple[str, float]] = {}
    binaries: set[str] = set()
    for heading, end in zip(headings, starts[1:], strict=True):
        section = content[heading.end() : end]
        if heading["rows"]:
            section = _without_left_limits(section, left_limits)
        elif heading["binaries"]:
            binaries.update(unmasked(section).split())
        parts += [heading[0], section]
    return Prepared("".join(parts), left_limits, binaries)


def unmasked(text: str) -> str:
    """Return a name or a message with the file's own characters."""
    return text.translate(_UNMASK)


def _without_left_limits(section: str, found: dict[str, tuple[str, float]]) -> str:
    """Rewrite each `name: 1 <= x + y <= 3` as `name: x + y <= 3`, and record the 1."""

    def rewritten(start: re.Match[str]) -> str:
        before = section[max(0, start.start() - _LONGEST_ROW_END) : start.start()]
        is_new_row = not before.strip() or _ENDS_A_ROW.search(before)
        if not (start["name"] or is_new_row):
            return start[0]
        name = start["name"] or f"{UNNAMED_RANGE}{len(found)}"
        found[name] = (start["relation"], float("".join(start["limit"].split())))
        return f" {name}:{start['gap'] or ''} "

    return _RANGE_START.sub(rewritten, section)


def restore_ranges(model: highspy.HighsLp, prepared: Prepared) -> None:
    """Give each ranged row the limit that was taken off its left."""
    lower = np.array(model.row_lower_)
    upper = np.array(model.row_upper_)
    for row, name in enumerate(model.row_names_):
        if name in prepared.left_limits:
            relation, limit = prepared.left_limits[name]
            limits = lower if relation == "<" else upper
            limits[row] = limit
    model.row_lower_ = lower
    model.row_upper_ = upper


def require_binary_bounds(
    model: highspy.HighsLp, prepared: Prepared, source: str
) -> None:
    """Refuse a binary variable with wider bounds, on which solvers disagree."""
    columns = zip(model.col_names_, model.col_lower_, model.col_upper_, strict=True)
    for name, lower, upper in columns:
        if name in prepared.binaries and (lower < 0 or upper > 1):
            raise InputError(
                f"{source}: {quoted(name)} is binary, but has bounds beyond 0 and 1; "
                "remove the bounds, or list it under 'general'"
            )
