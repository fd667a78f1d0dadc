"""Bare numbers, such as a paper's, held against a reference. No solution stands behind them, so they prove nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from staffopt.running.result import Result, sign_of


@dataclass(frozen=True)
class PublishedValue:
    """A gap is negative where the number is better than the best known solution, or than the bound."""

    instance: str
    method: str
    objective: float
    gap: float | None
    gap_at_most: float | None
    impossible: bool

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"checked": False}


def audited(
    instance: str, method: str, objective: float, decimals: int, reference: Result
) -> PublishedValue:
    """The number was printed with so many decimals, and stands for anything that is rounded or cut off to it."""
    sign, unit = sign_of(reference.instance), 10.0**-decimals

    def excess(over: float) -> float:
        lost = (
            (over - objective) * (-1 if over < 0 else 1) / unit
        )  # cutting off takes a number toward zero
        is_same = -0.5 - 1e-6 <= lost < 1 - 1e-6 or abs(
            over - objective
        ) <= reference.instance.tolerance(over)
        return 0.0 if is_same else sign * (objective - over)

    def gap(over: float | None) -> float | None:
        if over is None:
            return None
        return excess(over) / abs(over) if over else None if excess(over) else 0.0

    impossible = reference.status == "infeasible" or (
        reference.bound is not None and excess(reference.bound) < 0
    )
    return PublishedValue(
        instance,
        method,
        objective,
        gap(reference.objective),
        gap(reference.bound),
        impossible,
    )


def decimals_of(printed: Iterable[float | Decimal]) -> int:
    """The most in a column, since a spreadsheet drops the zeros at a number's end."""
    exact = (
        value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")
        for value in printed
    )
    return max([0, *(-int(value.as_tuple().exponent) for value in exact)])
