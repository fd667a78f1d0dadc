"""Rows and columns of totals or means, which would pass for one more person or post.

A label raises the doubt. Numbers alone never do, as they can add up by chance.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from staffopt.core.errors import quoted
from staffopt.core.notes import leave_out
from staffopt.formats.tables import choices, units
from staffopt.instances import cells
from staffopt.instances.schema import Floats

_WORDS = (
    r"(sub|grand ?|row|col|column)?tota(ls?|le|al|lt|ux)|(row|col)?sums?|summe|summa|suma|somme|(ins)?gesamt|razem"
    r"|итого|всего|общо|合计|总计|合計|means?|averages?|avg|median|mittelwert|durchschnitt|moyenne|promedio|średnia"
    r"|среднее|средно|平均|[Σ∑Ø⌀]"
)
_SUMMARY = re.compile(rf"^\W*({_WORDS})(?![^\W_])|(?<![^\W_])({_WORDS})\W*$", re.I)
# Beside any other word, as in Russell Means or Total Quality, it may well be a name.
_ONLY_SUMMARY = re.compile(
    rf"(\W*({_WORDS}|grand|général|general|row|column|all|of|per|cost|hour|time|worker|post|job|task)s?\b)+(\W|\(.*)*",
    re.I,
)
_NAME_OR_SUMMARY = re.compile(
    r"\W*(all|overall|together|altogether|combined|min|max|minimum|maximum|best|worst|cheapest|count)\W*",
    re.I,
)
_MARGIN = re.compile(
    r"\W*(capacity|supply|demand|required|requirements?|needed|available|availability|quantity|headcount|limit|hours"
    r"|(max|min)\w* (hours|jobs|posts|tasks|workers)|(staff|employee|worker) (id|no|number)|id"
    r"|st(an)?d(ard)?\W*dev\w*|variance)\W*(\(.*\))?",
    re.I,
)
_READINGS = {"totals": "leave it out", "no-totals": "it is a name like any other"}


def among(
    labels: Sequence[Any],
    line: Callable[[int], Sequence[Any]],
    place: Callable[[int], str],
    what: str,
    in_grid: bool,
) -> set[int]:
    """Return the rows or columns to leave out. `line` gives the cells of one."""
    texts = {
        index: label
        for index, label in enumerate(labels)
        if isinstance(label, str) and len(label) < 60
    }
    named = {index for index, text in texts.items() if _SUMMARY.search(text)}
    possible = {
        index for index, text in texts.items() if _NAME_OR_SUMMARY.fullmatch(text)
    }
    margins = {
        index
        for index, text in texts.items()
        if in_grid and choices.are_offered() and _MARGIN.fullmatch(text)
    }
    labelled = named | possible | margins
    last = len(labels) - 1
    # A user who says that there are totals may have labelled them in any language.
    edges = {0, last - 1, last} if last > 1 and choices.is_given("totals") else set()
    if not (labelled or edges):
        return set()
    values = np.array(
        [[_value(cell) for cell in line(index)] for index in range(len(labels))],
        dtype=float,
    )
    left_out = set()
    for index in sorted(labelled | edges):
        if index in labelled:
            fits = _summarises(values, index, labelled, in_grid)
        else:
            fits = _adds_up(values, index, labelled) or _adds_up(
                values, index, labelled | {last - 1, last}
            )
        if index in margins:
            doubt = f"seems to be a {what} of limits or other figures, which a grid does not have"
            guess = None
        elif index in named and (
            fits or (in_grid and _ONLY_SUMMARY.fullmatch(texts[index]))
        ):
            doubt = f"{'is' if fits else 'may be'} a {what} of totals or means"
            guess = None
        elif index in named or fits:
            doubt = f"may be a {what} of totals or means"
            guess = "no-totals"
        else:
            continue
        if (
            choices.chosen(
                place(index), f"{quoted(labels[index])} {doubt}", _READINGS, guess
            )
            == "totals"
        ):
            left_out.add(index)
            leave_out(place(index), f"the {what} {quoted(labels[index])}")
    return left_out


def _adds_up(values: Floats, index: int, excluded: set[int]) -> bool:
    """Tell whether a line is the sum of the others, or their mean to one decimal."""
    others = np.nan_to_num(np.delete(values, sorted(excluded | {index}), axis=0))
    line = values[index]
    return len(others) > 1 and (
        np.allclose(others.sum(0), line)
        or np.allclose(others.mean(0), line, atol=0.051)
    )


def _summarises(values: Floats, index: int, excluded: set[int], in_grid: bool) -> bool:
    """Tell whether a line summarises the others, to the digits that a person shows."""
    line = values[index]
    others: Any = np.ma.masked_invalid(np.delete(values, sorted(excluded), axis=0))
    shown = np.isfinite(line) & (line != 0)
    if len(others) < 2 or not shown.any():
        return False
    summaries = [others.sum(0), others.mean(0)]
    if in_grid:
        summaries += [
            np.ma.median(others, 0),
            others.min(0),
            others.max(0),
            others.count(0),
        ]
    tolerance = np.where(np.abs(line) > 1, 0.051, 0)
    agrees = np.isclose(
        np.ma.stack(summaries).filled(np.nan), line, rtol=1e-3, atol=tolerance
    )[:, shown]
    # In a list, not every column need have its total.
    return bool(agrees.all(axis=1).any() or (not in_grid and agrees[0].any()))


def _value(cell: Any) -> float:
    for mark in ".,":
        with suppress(cells.CellError):
            return cells.number(units.split(cell)[0], mark)
    return np.nan
