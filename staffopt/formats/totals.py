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
    r"(sub|grand ?)?tota(ls?|le|al)|sums?|summe|summa|suma|somme|gesamt|razem|итого|[Σ∑]"
    r"|means?|averages?|avg|median|mittelwert|moyenne|średnia"
)
_SUMMARY = re.compile(rf"^\W*({_WORDS})(?!\w)|\b({_WORDS})\W*$", re.I)
_MAYBE = re.compile(r"\W*(min|max|minimum|maximum|best|worst|cheapest|count|all|overall)\W*", re.I)  # Max is a name too
_READINGS = {"totals": "leave it out", "no-totals": "it is a name like any other"}


def among(
    labels: Sequence[Any], line: Callable[[int], Sequence[Any]], place: Callable[[int], str], what: str, in_grid: bool
) -> set[int]:
    """The rows or columns to leave out. `line` gives the cells of one."""
    texts = {index: label for index, label in enumerate(labels) if isinstance(label, str) and len(label) < 60}
    named = {index for index, text in texts.items() if _SUMMARY.search(text)}
    maybe = {index for index, text in texts.items() if _MAYBE.fullmatch(text)} if in_grid or named else set()
    last = {len(labels) - 1} if in_grid and len(labels) > 2 else set()
    if not (suspects := named | maybe | last):
        return set()
    values = np.array([[_value(cell) for cell in line(index)] for index in range(len(labels))], dtype=float)
    left_out = set()
    for index in sorted(suspects):
        others = np.delete(values, sorted(named | maybe | {index}), axis=0)
        if index in named | maybe:
            fits = len(others) > 1 and _summarises(values[index], others, in_grid)
            is_evident = (index in named and in_grid) or (fits and bool(named))
        else:
            fits, is_evident = _is_sum(values[index], others), False
        if fits or index in named:
            doubt = f"{quoted(labels[index])} {'is' if fits and is_evident else 'may be'} a {what} of totals or means"
            if choices.chosen(place(index), doubt, _READINGS, None if is_evident else "no-totals") == "totals":
                left_out.add(index)
    return left_out


def _summarises(line: Floats, others: Floats, in_grid: bool) -> bool:
    """To within the digits that a person would show. Not every column of a list has a total."""
    known = np.ma.masked_invalid(others)
    summaries = [known.sum(0), known.mean(0)]
    if in_grid:
        summaries += [np.ma.median(known, 0), known.min(0), known.max(0), known.count(0)]
    shown = np.isfinite(line) & (line != 0)
    agreements = [np.isclose(np.ma.filled(s * 1.0, np.nan), line, rtol=1e-3, atol=0.051)[shown] for s in summaries]
    return bool(shown.any()) and any(a.all() if in_grid else a.any() for a in agreements)


def _is_sum(line: Floats, others: Floats) -> bool:
    terms = np.nan_to_num(others)
    return len(line) > 1 and bool((np.count_nonzero(terms, axis=0) > 1).any()) and np.allclose(terms.sum(0), line)


def _value(cell: Any) -> float:
    with suppress(ValueError, TypeError, OverflowError):
        return float(cell)
    if not cells.is_blank(cell):
        for mark in ".,":
            with suppress(cells.CellError):
                return cells.number(units.split(cell)[0], mark)
    return np.nan
