"""Find the exact vertex that a solver's solution approximates, in any model."""

from fractions import Fraction

from staffopt.certificates.vipr.rationals import rational
from staffopt.certificates.vipr.statement import EQUAL, Constraint, Statement, Vector
from staffopt.certificates.vipr.writing.equations import Equation, solve_in_order
from staffopt.instances.schema import Floats

# A constraint is active if it has less room than this share of its terms.
_ACTIVE = 1e-9
_MOST_ROUNDS = 6


def exact_vertex(statement: Statement, start: Floats) -> Vector | None:
    """Return an exactly feasible solution near `start`, or None if none is found.

    The integer variables keep their values. The others are solved for, so that the
    active constraints hold as equations. Where those contradict each other, the ones
    that the last round left broken come first.
    """
    rounded = [rational(value) for value in start.tolist()]
    active = [row for row in statement.constraints if _room(row, rounded) <= _ACTIVE]
    active.sort(key=lambda row: (row.sense != EQUAL, len(row.terms)))
    broken: list[Constraint] = []
    for _ in range(_MOST_ROUNDS):
        active = [*broken, *active]
        equations = (_for_corrections(row, rounded, statement) for row in active)
        x = list(rounded)
        for column, correction in solve_in_order(equations).items():
            x[column] += correction
        broken = [row for row in statement.constraints if violation(row, x) > 0]
        if not broken:
            return {column: value for column, value in enumerate(x) if value}
    return None


def residual(constraint: Constraint, x: list[Fraction]) -> Fraction:
    """Return a constraint's right-hand side minus the sum of its terms."""
    terms = constraint.terms.items()
    return constraint.rhs - sum(a * x[column] for column, a in terms if x[column])


def violation(constraint: Constraint, x: list[Fraction]) -> Fraction:
    """Return by how much a constraint is broken, which is at most 0 if it holds."""
    if constraint.sense == EQUAL:
        return abs(residual(constraint, x))
    return constraint.sense * residual(constraint, x)


def _room(constraint: Constraint, x: list[Fraction]) -> Fraction:
    """Return how far a constraint is from being broken, as a share of its terms."""
    size = sum(abs(a * x[column]) for column, a in constraint.terms.items())
    return -violation(constraint, x) / (size + abs(constraint.rhs) or 1)


def _for_corrections(
    constraint: Constraint, x: list[Fraction], statement: Statement
) -> Equation:
    """Return what the changes to the continuous variables must do to a constraint."""
    terms = {k: a for k, a in constraint.terms.items() if k not in statement.integers}
    return Equation(terms, residual(constraint, x))
