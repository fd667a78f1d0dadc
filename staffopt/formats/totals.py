"""Rows and columns of totals or means, which would pass for one more person or post."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from staffopt.core.errors import quoted
from staffopt.formats import choices, units
from staffopt.instances import cells
from staffopt.instances.schema import Floats

_WORDS = (
    r"(sub|grand ?|row|col|column)?tota(ls?|le|al|lt|ux)|(row|col)?sums?|summe|summa|suma|somme|(ins)?gesamt|razem"
    r"|итого|всего|общо|合计|总计|合計|means?|averages?|avg|median|mittelwert|durchschnitt|moyenne|promedio|średnia"
    r"|среднее|средно|平均"
)
_SUMMARY = re.compile(rf"^\W*({_WORDS})(?![^\W_])|(?<![^\W_])({_WORDS})\W*$", re.I)
# With any other word beside it, as in Russell Means or Total Quality, only the numbers can tell.
_ONLY_SUMMARY = re.compile(
    rf"(\W*({_WORDS}|grand|général|general|row|column|all|of|per|cost|hour|time|worker|post|job|task)s?\b)+(\W|\(.*)*",
    re.I,
)
_OF_ALL = re.compile(r"\W*(all|overall|together|altogether|combined|[Σ∑Ø⌀])\W*", re.I)
_EXTREME = re.compile(r"\W*(min|max|minimum|maximum|best|worst|cheapest|count)\W*", re.I)
_MARGIN = re.compile(
    r"\W*(capacity|supply|demand|required|requirements?|needed|available|availability|quantity|headcount|limit|hours"
    r"|(max|min)\w* (hours|jobs|posts|tasks|workers)|(staff|employee|worker) (id|no|number)|id"
    r"|st(an)?d(ard)?\W*dev\w*|variance)\W*(\(.*\))?",
    re.I,
)
_READINGS = {"totals": "leave it out", "no-totals": "it is a name like any other"}
_BEYOND_CHANCE = 3  # so many values that fit tell a row of maxima from someone called Max
_LONGEST_KEPT_BY_HAND = 2000  # a longer list is not read twice to look for a total under an unknown name


def among(
    labels: Sequence[Any], line: Callable[[int], Sequence[Any]], place: Callable[[int], str], what: str, in_grid: bool
) -> set[int]:
    """The rows or columns to leave out. `line` gives the cells of one."""
    texts = {index: label for index, label in enumerate(labels) if isinstance(label, str) and len(label) < 60}
    named = {index for index, text in texts.items() if _SUMMARY.search(text)}
    maybe = {k for k, text in texts.items() if _OF_ALL.fullmatch(text) or (in_grid and _EXTREME.fullmatch(text))}
    margins = (
        {k for k, text in texts.items() if _MARGIN.fullmatch(text)} if in_grid and choices.are_offered() else set()
    )
    known = named | maybe | margins
    if not (suspects := known | _ends(labels, in_grid)):
        return set()
    values = np.array([[_value(cell) for cell in line(index)] for index in range(len(labels))], dtype=float)
    left_out = set()
    for index in sorted(suspects):
        label = labels[index]
        if index in margins:
            doubt, is_evident = f"seems to be a {what} of limits or other figures, which a grid does not have", True
        else:
            fits, is_evident = (
                _by_name(values, index, known, label, in_grid, has_company=bool(named))
                if index in known
                else _by_numbers_alone(values, index, known, may_be_evident=in_grid and _is_a_word(label))
            )
            if not (fits or index in named):
                continue
            doubt = f"{'is' if fits and is_evident else 'may be'} a {what} of totals or means"
        guess = None if is_evident else "no-totals"
        if choices.chosen(place(index), f"{quoted(label)} {doubt}", _READINGS, guess) == "totals":
            left_out.add(index)
    return left_out


def _ends(labels: Sequence[Any], in_grid: bool) -> set[int]:
    """Where people put their totals, in whatever language they label them."""
    last = len(labels) - 1
    if in_grid:
        return {0, last - 1, last} if last > 1 else set()
    return {last} if 2 < last < _LONGEST_KEPT_BY_HAND and _is_a_word(labels[last]) else set()


def _is_a_word(label: Any) -> bool:
    """Unlike C or P3, which belong to a series."""
    return isinstance(label, str) and len(label.strip()) > 1 and not any(map(str.isdigit, label))


def _is_long(line: Floats) -> bool:
    return int(np.count_nonzero(np.nan_to_num(line))) >= _BEYOND_CHANCE


def _without(values: Floats, indices: set[int]) -> Any:
    return np.ma.masked_invalid(np.delete(values, sorted(indices), axis=0))


def _by_name(
    values: Floats, index: int, known: set[int], label: str, in_grid: bool, has_company: bool
) -> tuple[bool, bool]:
    """Whether a line so labelled summarises the others, and whether it is evidently no person or post."""
    others = _without(values, known)
    fits = len(others) > 1 and _summarises(values[index], others, in_grid)
    if in_grid and _ONLY_SUMMARY.fullmatch(label):
        return fits, True
    return fits, fits and (has_company or not in_grid or _is_long(values[index]))


def _by_numbers_alone(values: Floats, index: int, known: set[int], may_be_evident: bool) -> tuple[bool, bool]:
    """Whether a line is the sum or mean of the others, and whether neither chance nor a regular pattern explains it."""
    line, last = values[index], len(values) - 1
    if len(line) < 2 or not (_is_long(line) or index == last):
        return False, False
    for beside in (set(), {last - 1, last}) if _is_long(line) else (set(),):  # a total and a mean may stand together
        others = _without(values, known | beside | {index})
        terms = others.filled(0)
        if not (np.count_nonzero(terms, axis=0) > 1).any():
            continue
        if np.allclose(terms.sum(0), line):
            return True, may_be_evident and _is_long(line) and np.linalg.matrix_rank(terms) > 1
        if _is_long(line) and np.ptp(terms, axis=0).any() and _shows(line, others.mean(0).filled(0)):
            return True, False
    return False, False


def _shows(line: Floats, exact: Floats) -> bool:
    """To the last decimal that the line has."""
    decimals = next((k for k in (1, 2, 3) if np.allclose(line.round(k), line)), 4)
    return np.allclose(line, exact, atol=0.51 * 10.0**-decimals)


def _summarises(line: Floats, others: Any, in_grid: bool) -> bool:
    """To within the digits that a person would show. In a list, not every column need have its total."""
    shown = np.isfinite(line) & (line != 0)

    def agree(summary: Any) -> Any:
        return np.isclose(np.ma.filled(summary * 1.0, np.nan), line, rtol=1e-3, atol=0.051 * (np.abs(line) > 1))[shown]

    summaries = [others.sum(0), others.mean(0)]
    if in_grid:
        summaries += [np.ma.median(others, 0), others.min(0), others.max(0), others.count(0)]
    is_total = not in_grid and agree(summaries[0]).any()
    return bool(shown.any()) and (is_total or any(agree(summary).all() for summary in summaries))


def _value(cell: Any) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        return float(cell)
    if not cells.is_blank(cell):
        for mark in ".,":
            with suppress(cells.CellError):
                return cells.number(units.split(cell)[0], mark)
    return np.nan
