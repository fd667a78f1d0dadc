"""Rows and columns of totals or means, which would pass for one more person or post.

Only a label can get a line refused, as numbers can add up by chance. "Line" stands for
a row or a column.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from staffopt.core.errors import quoted
from staffopt.core.notes import leave_out
from staffopt.formats.tables import choices, units
from staffopt.instances import cells
from staffopt.instances.schema import Floats

_WORDS = (
    r"(sub|grand ?|row|col|column)?tota(ls?|le|al|lt|ux)|(row|col)?sums?|summe|summa"
    r"|suma|somme|(ins)?gesamt|razem|итого|всего|общо|合计|总计|合計|means?|averages?"
    r"|avg|median|mittelwert|durchschnitt|moyenne|promedio|średnia|среднее|средно|平均"
    r"|[Σ∑Ø⌀]"
)
# A label that begins or ends with one of those words
_SUMMARY = re.compile(rf"^\W*({_WORDS})(?![^\W_])|(?<![^\W_])({_WORDS})\W*$", re.I)
# Beside any other word than these, as in Total Quality, the label may well be a name.
_ONLY_SUMMARY = re.compile(
    rf"(\W*({_WORDS}|grand|général|general|row|column|all|of|per|cost|hour|time|worker"
    r"|post|job|task)s?\b)+(\W|\(.*)*",
    re.I,
)
# A label that is suspect only if its numbers summarise the others
_NAME_OR_SUMMARY = re.compile(
    r"\W*(all|overall|together|altogether|combined|min|max|minimum|maximum|best|worst"
    r"|cheapest|count)\W*",
    re.I,
)
# A label of other figures at a grid's edge, such as a transportation table's supplies
_MARGIN = re.compile(
    r"\W*(capacity|supply|demand|required|requirements?|needed|available|availability"
    r"|quantity|headcount|limit|hours|(max|min)\w* (hours|jobs|posts|tasks|workers)"
    r"|(staff|employee|worker) (id|no|number)|id|st(an)?d(ard)?\W*dev\w*|variance)"
    r"\W*(\(.*\))?",
    re.I,
)
_READINGS = {"totals": "leave it out", "no-totals": "it is a name like any other"}
_LONGEST_LABEL = 60
_ONE_DECIMAL = 0.051  # how far rounding to one decimal can move a number


def lines_to_omit(
    labels: Sequence[Any],
    line: Callable[[int], Sequence[Any]],
    place: Callable[[int], str],
    what: str,
    in_grid: bool,
) -> set[int]:
    """Return the indices of the lines to leave out.

    `line` and `place` give the cells and the place of the line at an index. `what` is
    "row" or "column".
    """
    labelled = {
        index for index, label in enumerate(labels) if _is_suspect(label, in_grid)
    }
    suspects = set(labelled)
    last = len(labels) - 1
    if last > 1 and choices.is_given("totals"):
        # A user who says that there are totals may have labelled them in any language.
        suspects |= {0, last - 1, last}
    if not suspects:
        return set()

    numbers = [list(map(_value, line(index))) for index in range(len(labels))]
    values = np.array(numbers, dtype=float)
    left_out = set()
    for index in sorted(suspects):
        label = labels[index]
        if index in labelled:
            fits = _summarises(values, index, labelled, in_grid)
            suspicion, guess = _suspicion(label, fits, what, in_grid)
        else:
            fits = _edge_adds_up(values, index, labelled)
            suspicion, guess = _suspicion("", fits, what, in_grid)
        if not suspicion:
            continue
        ambiguity = f"{quoted(label)} {suspicion}"
        if choices.choose(place(index), ambiguity, _READINGS, guess) == "totals":
            left_out.add(index)
            leave_out(place(index), f"the {what} {quoted(label)}")
    return left_out


def question_sums_at_both_edges(
    place: str, down: Sequence[Any], across: Sequence[Any], cell: Callable[..., Any]
) -> None:
    """Note a grid whose last row and last column both hold exact sums.

    `down` and `across` are the labels, and `cell` takes an index into each.
    """
    if min(len(down), len(across)) < 3 or choices.is_given("totals"):
        return
    if _is_suspect(down[-1], in_grid=True) and _is_suspect(across[-1], in_grid=True):
        return  # Their labels have been questioned already.
    rows = range(len(down))
    columns = range(len(across))
    lines = chain(
        ([cell(row, column) for column in columns] for row in rows[:-1]),
        ([cell(row, column) for row in rows] for column in columns[:-1]),
    )
    if all(map(_ends_in_its_sum, lines)):
        ambiguity = (
            f"the last row, {quoted(down[-1])}, and the last column, "
            f"{quoted(across[-1])}, hold the sums of the others"
        )
        readings = {"totals": "leave them out", "no-totals": "they are data"}
        choices.choose(place, ambiguity, readings, guess="no-totals")


def _ends_in_its_sum(line: Sequence[Any]) -> bool:
    *others, last = map(_value, line)
    return last != 0 and math.isclose(np.nansum(others), last)


def _is_suspect(label: Any, in_grid: bool) -> bool:
    if not isinstance(label, str) or len(label) >= _LONGEST_LABEL:
        return False
    if _SUMMARY.search(label) or _NAME_OR_SUMMARY.fullmatch(label):
        return True
    return _is_margin(label, in_grid)


def _is_margin(label: str, in_grid: bool) -> bool:
    return in_grid and choices.are_offered() and _MARGIN.fullmatch(label) is not None


def _suspicion(
    label: str, fits: bool, what: str, in_grid: bool
) -> tuple[str, str | None]:
    """Return what to say of a line, if anything, and the reading to guess, if any.

    `fits` says that its numbers summarise those of the other lines. A remark without
    a guess gets the line refused, unless the user has chosen a reading.
    """
    if _is_margin(label, in_grid):
        figures = "limits or other figures, which a grid does not have"
        return f"seems to be a {what} of {figures}", None
    summary = f"a {what} of totals or means"
    says_summary = _SUMMARY.search(label)
    if says_summary and fits:
        return f"is {summary}", None
    if says_summary and in_grid and _ONLY_SUMMARY.fullmatch(label):
        return f"may be {summary}", None
    if says_summary or fits:
        return f"may be {summary}", "no-totals"
    return "", None


def _edge_adds_up(values: Floats, index: int, labelled: set[int]) -> bool:
    """Tell whether a line with no suspect label is the sum or mean of the others.

    The last two lines may both be summaries, so it also tries without them.
    """
    if _adds_up(values, index, labelled):
        return True
    last = len(values) - 1
    return _adds_up(values, index, labelled | {last - 1, last})


def _adds_up(values: Floats, index: int, excluded: set[int]) -> bool:
    """Tell whether a line is the sum of the others, or their mean to one decimal."""
    others = np.nan_to_num(np.delete(values, sorted(excluded | {index}), axis=0))
    if len(others) < 2:
        return False
    line = values[index]
    is_sum = np.allclose(others.sum(axis=0), line)
    return is_sum or np.allclose(others.mean(axis=0), line, atol=_ONE_DECIMAL)


def _summarises(values: Floats, index: int, excluded: set[int], in_grid: bool) -> bool:
    """Tell whether a line summarises the others, to the digits that a person shows."""
    line = values[index]
    others: Any = np.ma.masked_invalid(np.delete(values, sorted(excluded), axis=0))
    shown = np.isfinite(line) & (line != 0)
    if len(others) < 2 or not shown.any():
        return False
    summaries = [others.sum(axis=0), others.mean(axis=0)]
    if in_grid:
        summaries += [
            np.ma.median(others, axis=0),
            others.min(axis=0),
            others.max(axis=0),
            others.count(axis=0),
        ]
    candidates = np.ma.stack(summaries).filled(np.nan)
    tolerance = np.where(np.abs(line) > 1, _ONE_DECIMAL, 0)
    agrees = np.isclose(candidates, line, rtol=1e-3, atol=tolerance)[:, shown]
    if agrees.all(axis=1).any():
        return True
    # In a list, not every column need have its total.
    return not in_grid and bool(agrees[0].any())


def _value(cell: Any) -> float:
    """Return a cell's number under either decimal mark, or NaN."""
    number, _ = units.split(cell)
    for mark in ".,":
        with suppress(cells.CellError):
            return cells.number(number, mark)
    return np.nan
