"""Solve sparse linear equations exactly.

An LP solver's values keep the equations of their basis only up to rounding. Solving
those equations for the corrections gives the exact values that the solver meant.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple


class Equation(NamedTuple):
    """The coefficients by unknown, and the number that the terms must add up to."""

    terms: Mapping[int, Fraction]
    rhs: Fraction


def solve_in_order(equations: Iterable[Equation]) -> dict[int, Fraction]:
    """Return values that keep each equation unless it contradicts earlier ones.

    This is Gaussian elimination, with the largest coefficient as the pivot. An unknown
    that the equations leave free is 0, and is left out.
    """
    by_pivot: dict[int, Equation] = {}
    for equation in equations:
        terms, rhs = _eliminated(equation, by_pivot)
        if terms:
            pivot, _ = max(terms.items(), key=lambda term: abs(term[1]))
            others = {k: a / terms[pivot] for k, a in terms.items() if k != pivot}
            by_pivot[pivot] = Equation(others, rhs / terms[pivot])

    values: dict[int, Fraction] = {}
    for pivot, (rest, rhs) in reversed(by_pivot.items()):
        values[pivot] = rhs - sum(a * values[k] for k, a in rest.items() if k in values)
    return values


def _eliminated(equation: Equation, by_pivot: Mapping[int, Equation]) -> Equation:
    """Return an equation without the unknowns that earlier ones were solved for."""
    terms = dict(equation.terms)
    rhs = equation.rhs
    for pivot, earlier in by_pivot.items():
        factor = terms.pop(pivot, None)
        if factor:
            rhs -= factor * earlier.rhs
            for unknown, a in earlier.terms.items():
                terms[unknown] = terms.get(unknown, 0) - factor * a
    return Equation({unknown: a for unknown, a in terms.items() if a}, rhs)
