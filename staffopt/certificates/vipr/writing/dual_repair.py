"""Correct rounded dual values where a variable has no bound.

Rounding leaves small reduced costs, which the variables' bounds normally pay for. A
variable without the bound that it would need must have a reduced cost of exactly zero,
so the dual values are corrected until it has.
"""

from collections import defaultdict
from collections.abc import Container, Mapping
from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.writing.equations import Equation, solve_in_order

# A reduced cost below this share of the terms that make it up is meant to be zero.
_ZERO_REDUCED_COST = Fraction(1, 10**7)
_MOST_ROUNDS = 6

Number = int | Fraction


class ScaledRow(NamedTuple):
    """A row of the model, in multiples of one over the common denominator."""

    row_index: int  # among the statement's constraints
    terms: list[tuple[int, int]]  # pairs of a column and its coefficient
    sense: int
    rhs: int


class MissingBound(Exception):
    """Dual values prove nothing, because a variable lacks a bound."""

    def __init__(self, column: int, is_lower: bool) -> None:
        self.column = column
        self.is_lower = is_lower


def repaired(
    cost: Mapping[int, int],
    duals: Mapping[int, Number],
    rows: Mapping[int, ScaledRow],
    bounds: Container[tuple[int, bool]],
) -> tuple[Mapping[int, Number], dict[int, Number]]:
    """Return dual values and reduced costs that need only bounds which exist.

    `bounds` holds pairs of a column and whether the bound is its lower one. Raise
    `MissingBound` if no such values are found.
    """
    reduced_costs = _reduced_costs(cost, duals, rows)
    unpaid = _unpaid(reduced_costs, bounds)
    if not unpaid:
        return duals, reduced_costs
    failure = MissingBound(unpaid[0], is_lower=reduced_costs[unpaid[0]] > 0)

    terms = _terms_of_unbounded_columns(duals, rows, bounds)
    zeroed = [
        column
        for column, by_row in terms.items()
        if abs(Fraction(reduced_costs[column])) <= _ZERO_REDUCED_COST * _size(by_row)
    ]
    for _ in range(_MOST_ROUNDS):
        zeroed = list(dict.fromkeys([*unpaid, *zeroed]))
        changes = solve_in_order(
            Equation(terms[column], Fraction(reduced_costs[column]))
            for column in zeroed
        )
        corrected = _changed(duals, changes, rows)
        corrected_costs = _reduced_costs(cost, corrected, rows)
        unpaid = _unpaid(corrected_costs, bounds)
        if not unpaid:
            return corrected, corrected_costs
    raise failure


def _terms_of_unbounded_columns(
    duals: Mapping[int, Number],
    rows: Mapping[int, ScaledRow],
    bounds: Container[tuple[int, bool]],
) -> dict[int, dict[int, Fraction]]:
    """Return what each row takes off the cost of each column that lacks a bound.

    These are the coefficients of the dual values' relative changes. Solving for
    relative changes makes the largest terms take the corrections.
    """
    terms: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for row, dual in duals.items():
        for column, a in rows[row].terms:
            if (column, True) not in bounds or (column, False) not in bounds:
                terms[column][row] = Fraction(dual * a)
    return terms


def _changed(
    duals: Mapping[int, Number],
    changes: Mapping[int, Fraction],
    rows: Mapping[int, ScaledRow],
) -> dict[int, Number]:
    """Apply relative changes, and drop each value whose sign no longer fits its row."""
    changed: dict[int, Number] = {}
    for row, dual in duals.items():
        value = dual * (1 + changes.get(row, 0))
        if value and value * rows[row].sense >= 0:
            changed[row] = value
    return changed


def _reduced_costs(
    cost: Mapping[int, int], duals: Mapping[int, Number], rows: Mapping[int, ScaledRow]
) -> dict[int, Number]:
    reduced_costs: dict[int, Number] = defaultdict(int, cost)
    for row, dual in duals.items():
        for column, a in rows[row].terms:
            reduced_costs[column] -= dual * a
    return reduced_costs


def _unpaid(
    reduced_costs: Mapping[int, Number], bounds: Container[tuple[int, bool]]
) -> list[int]:
    """Return the columns whose reduced cost calls for a bound that they lack."""
    return [
        column
        for column, reduced_cost in reduced_costs.items()
        if reduced_cost and (column, reduced_cost > 0) not in bounds
    ]


def _size(terms: Mapping[int, Fraction]) -> Number:
    return sum(map(abs, terms.values()))
