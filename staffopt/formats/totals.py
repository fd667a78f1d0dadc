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
    r"(sub|grand ?|row|col|column)?tota(ls?|le|al)|(row|col)?sums?|summe|summa|suma|somme|gesamt|razem|итого"
    r"|means?|averages?|avg|median|mittelwert|durchschnitt|moyenne|średnia"
)
_SUMMARY = re.compile(rf"^\W*({_WORDS})(?![^\W_])|(?<![^\W_])({_WORDS})\W*$", re.I)
_MAYBE = re.compile(r"\W*(min|max|minimum|maximum|best|worst|cheapest|count|all|overall|[Σ∑Ø⌀])\W*", re.I)
_READINGS = {"totals": "leave it out", "no-totals": "it is a name like any other"}
_BEYOND_CHANCE = 3  # so many values that fit tell a row of maxima from someone called Max


def among(
    labels: Sequence[Any], line: Callable[[int], Sequence[Any]], place: Callable[[int], str], what: str, in_grid: bool
) -> set[int]:
    """The rows or columns to leave out. `line` gives the cells of one."""
    texts = {index: label for index, label in enumerate(labels) if isinstance(label, str) and len(label) < 60}
    named = {index for index, text in texts.items() if _SUMMARY.search(text)}
    maybe = {index for index, text in texts.items() if _MAYBE.fullmatch(text)} if in_grid else set()
    last = {len(labels) - 1} if in_grid and len(labels) > 2 else set()
    if not (suspects := named | maybe | last):
        return set()
    values = np.array([[_value(cell) for cell in line(index)] for index in range(len(labels))], dtype=float)
    left_out = set()
    for index in sorted(suspects):
        others = np.ma.masked_invalid(np.delete(values, sorted(named | maybe | {index}), axis=0))
        is_long = int(np.count_nonzero(np.nan_to_num(values[index]))) >= _BEYOND_CHANCE
        if index in named | maybe:
            fits = len(others) > 1 and _summarises(values[index], others, in_grid)
            is_evident = (in_grid or fits) if index in named else fits and (is_long or bool(named))
        else:
            fits, is_evident = len(others) > 1 and _is_sum_or_mean(values[index], others, is_long), False
        if fits or index in named:
            doubt = f"{quoted(labels[index])} {'is' if fits and is_evident else 'may be'} a {what} of totals or means"
            if choices.chosen(place(index), doubt, _READINGS, None if is_evident else "no-totals") == "totals":
                left_out.add(index)
    return left_out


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


def _is_sum_or_mean(line: Floats, others: Any, is_long: bool) -> bool:
    """Exactly, and not merely because the others are blank or all alike."""
    terms = others.filled(0)
    if len(line) < 2 or not (np.count_nonzero(terms, axis=0) > 1).any():
        return False
    is_mean = is_long and bool(np.ptp(terms, axis=0).any()) and np.allclose(others.mean(0).filled(0), line)
    return is_mean or np.allclose(terms.sum(0), line)


def _value(cell: Any) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        return float(cell)
    if not cells.is_blank(cell):
        for mark in ".,":
            with suppress(cells.CellError):
                return cells.number(units.split(cell)[0], mark)
    return np.nan
