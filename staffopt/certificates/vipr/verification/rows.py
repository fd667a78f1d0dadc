"""The linear constraints that a certificate states and derives."""

from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.verification.tokens import Vector

ZERO = Fraction(0)

# Multiplying a row by a negative number negates its sense.
AT_LEAST = 1
EQUAL = 0
AT_MOST = -1


class Row(NamedTuple):
    """A constraint that holds for every solution which keeps the row's assumptions.

    Attributes
    ----------
    terms : dict
        The nonzero coefficients, by variable.
    sense : int
        How the sum of the terms compares with `rhs`: AT_LEAST, EQUAL or AT_MOST.
    rhs : Fraction
        The right-hand side.
    assumptions : frozenset of int
        The indices of the assumed rows, which are branching decisions.
    slack : Fraction
        How far `rhs` must be relaxed if the constraints are relaxed by their slacks.
    """

    terms: Vector
    sense: int
    rhs: Fraction
    assumptions: frozenset[int] = frozenset()
    slack: Fraction = ZERO

    def allows(self, total: Fraction) -> bool:
        """Return whether the row holds when its terms add up to `total`."""
        if self.sense == EQUAL:
            return total == self.rhs
        return self.sense * (total - self.rhs) >= 0

    @property
    def is_absurd(self) -> bool:
        """Whether the row has no terms and is false, as 0 >= 1 is."""
        return not self.terms and not self.allows(ZERO)

    def implies(self, other: "Row") -> bool:
        """Return whether this row is absurd, or is a form of the other no weaker."""
        if self.is_absurd:
            return True
        return (
            self.terms == other.terms
            and self.sense in (EQUAL, other.sense)
            and other.allows(self.rhs)
        )


ABSURDITY = Row({}, AT_LEAST, Fraction(1))
