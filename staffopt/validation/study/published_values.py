"""Compare bare objective values, such as a paper's, with a reference.

No solution stands behind such a value, so it proves nothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from staffopt.instances.base import Instance
from staffopt.running.result import Result, sign_of

_DIGIT_TOLERANCE = 1e-6  # In units of the last printed digit.


@dataclass(frozen=True)
class PublishedValue:
    """An objective value without a solution, compared with a study's reference.

    A printed value stands for every number that is rounded or cut off to it, so a
    difference beyond its last digit gives a gap of 0. Gaps are fractions. A gap is None
    if there is nothing to compare with, or if it would mean a division by zero.

    Attributes
    ----------
    instance : str
        The label of the instance.
    method : str
        The name of the method that the value is ascribed to.
    objective : float
        The value as it was given.
    gap : float or None
        The relative gap to the best valid solution known. It is negative if the value
        is better than that solution.
    gap_at_most : float or None
        The relative gap to the best bound known. It is negative if the value is better
        than the bound.
    impossible : bool
        Whether no solution can have this value, because it is better than the bound or
        the instance is infeasible.

    Examples
    --------
    The optimum of this instance is 54, so a cost of 50 cannot be right.

    >>> import staffopt
    >>> table = [{"instance": "assignment", "method": "paper", "objective": 50}]
    >>> study = staffopt.study("example:assignment", values=table, output="audit")
    >>> value = study.claims[0]
    >>> value.objective, round(value.gap, 3), value.impossible
    (50.0, -0.074, True)
    """

    instance: str
    method: str
    objective: float
    gap: float | None
    gap_at_most: float | None
    impossible: bool

    def to_dict(self) -> dict[str, str | float | bool | None]:
        """Return the value as ``staffopt study --json`` prints it under `claims`.

        Returns
        -------
        dict
            The attributes, and `checked`, which is always False because there is no
            solution to check.
        """
        return vars(self) | {"checked": False}


def audit_value(
    instance: str, method: str, objective: float, decimals: int, reference: Result
) -> PublishedValue:
    """Compare a value that was printed with so many decimals with the reference."""
    impossible = reference.status == "infeasible"
    gap = None
    gap_at_most = None
    if reference.objective is not None:
        excess = _excess(reference.instance, objective, decimals, reference.objective)
        gap = _relative(excess, reference.objective)
    if reference.bound is not None:
        excess = _excess(reference.instance, objective, decimals, reference.bound)
        gap_at_most = _relative(excess, reference.bound)
        impossible = impossible or excess < 0
    return PublishedValue(instance, method, objective, gap, gap_at_most, impossible)


def _excess(instance: Instance, printed: float, decimals: int, exact: float) -> float:
    """Return how much worse the printed value is, or 0 if it may stand for `exact`."""
    # Cutting off takes a number toward zero by less than a unit of the last digit, and
    # rounding can also take it away from zero by half a unit.
    units_lost = (exact - printed) / 10.0**-decimals
    if exact < 0:
        units_lost = -units_lost
    if -0.5 - _DIGIT_TOLERANCE <= units_lost < 1 - _DIGIT_TOLERANCE:
        return 0.0
    if abs(exact - printed) <= instance.tolerance(exact):
        return 0.0
    return sign_of(instance) * (printed - exact)


def _relative(excess: float, base: float) -> float | None:
    """Return the excess as a fraction of the base, or None where that is undefined."""
    if base != 0:
        return excess / abs(base)
    if excess == 0:
        return 0.0
    return None


def decimals_of(column: Iterable[float | Decimal]) -> int:
    """Return the most decimals of any value, as a spreadsheet drops trailing zeros."""
    most = 0
    for value in column:
        if not isinstance(value, Decimal):
            value = Decimal(f"{value:.15g}")
        most = max(most, -int(value.as_tuple().exponent))
    return most
