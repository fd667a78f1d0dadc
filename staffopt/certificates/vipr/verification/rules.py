"""Check the proof in a VIPR 1.0 certificate, in exact rational arithmetic.

A certificate states a mixed-integer program (sections VAR, INT, OBJ and CON), a claim
about its optimum (RTP), solutions (SOL) and derivations (DER). Each derivation gives a
row and one of four reasons for it:

- `asm` assumes the row, as one side of a branching.
- `lin` takes a linear combination of earlier rows.
- `rnd` takes such a combination, and rounds its right-hand side to an integer.
- `uns` "unsplits" a branching: the row follows on both sides, so it needs neither.

The last derived row has no assumptions, and implies the claim.

Beyond the format's rules, the caller may relax each constraint by a slack. Every
derived row then carries its own slack: how far it must be relaxed to still follow.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.verification.rows import (
    ABSURDITY,
    AT_LEAST,
    AT_MOST,
    EQUAL,
    ZERO,
    Row,
)
from staffopt.certificates.vipr.verification.tokens import Tokens, Vector
from staffopt.core.errors import quoted

# These limits keep any file from exhausting time or memory.
MOST_DENOMINATOR_BITS = 20_000  # in any sum along the way
MOST_HELD = 5_000_000  # coefficients and assumptions in memory at once
ROW_SIZE = 4  # what a row itself counts toward MOST_HELD
MOST_VARIABLES = 500_000  # The bounds of any more could not be held.
LARGEST_CLAIM = 10**300  # A claim must fit in a float.

RESTS_ON_ROUNDING = (
    "the proof rests on a difference that is no more than rounding, "
    "and may rule out a valid plan"
)

_SENSES = {b"G": AT_LEAST, b"E": EQUAL, b"L": AT_MOST}


class Proved(NamedTuple):
    """What a certificate proves about its own program."""

    is_infeasible: bool
    bound: Fraction | None  # No solution is better.
    solution: Vector | None  # the best of those in the file
    slack: Fraction = ZERO  # how much weaker the bound is under the constraints' slacks


class Certificate:
    """A certificate that is checked as it is read.

    The constructor reads the program. The caller makes sure that it is the right
    program, and then calls `check` to read the proof.
    """

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._rows: dict[int, Row] = {}  # those that may still be used, by index
        self._held = 0

        tokens.one_of(b"VER")
        tokens.one_of(b"1.0")

        tokens.one_of(b"VAR")
        variable_count = tokens.integer(MOST_VARIABLES + 1)
        self.variables = [tokens.name() for _ in range(variable_count)]

        tokens.one_of(b"INT")
        integer_count = tokens.integer(variable_count + 1)
        self.integers = {tokens.integer(variable_count) for _ in range(integer_count)}

        tokens.one_of(b"OBJ")
        self.maximise = tokens.one_of(b"min", b"max") == b"max"
        self.objective = tokens.vector(variable_count)
        self._sign = -1 if self.maximise else 1

        self.constraints = self._read_constraints()

    def check(self, slacks: Mapping[str, Fraction] | None = None) -> Proved:
        """Check the proof. `slacks` relax the constraints of those names."""
        tokens = self._tokens
        for index, name in enumerate(self.constraints):
            if slacks and name in slacks:
                self._rows[index] = self._rows[index]._replace(slack=slacks[name])

        is_infeasible, bound, reached = self._read_claim()
        best = self._read_solutions(reached)
        last = self._read_derivations()
        tokens.require_end()
        if not is_infeasible and bound is None:
            return Proved(is_infeasible, bound, best)

        claim = ABSURDITY if bound is None else Row(self.objective, self._sign, bound)
        if last is None or not last.implies(claim):
            tokens.reject("the last derivation does not imply the claim")
        if last.assumptions:
            tokens.reject("the last derivation still rests on an assumption")
        return Proved(is_infeasible, bound, best, self._slack_of(claim, last))

    # The sections of the file

    def _read_constraints(self) -> dict[str, Row]:
        tokens = self._tokens
        tokens.one_of(b"CON")
        count = tokens.integer()
        bound_count = tokens.integer(count + 1)  # The variables' bounds come first.
        constraints: dict[str, Row] = {}
        for index in range(count):
            name, row = self._read_row()
            if name in constraints:
                tokens.reject(f"two constraints are called {quoted(name)}")
            if index < bound_count and len(row.terms) > 1:
                tokens.reject(f"{quoted(name)} is counted as a bound, and is none")
            self._hold(index, row)
            constraints[name] = row
        return constraints

    def _read_claim(self) -> tuple[bool, Fraction | None, Fraction | None]:
        """Return whether infeasibility is claimed, the bound, and the value reached."""
        self._tokens.one_of(b"RTP")
        if self._tokens.one_of(b"infeas", b"range") == b"infeas":
            return True, None, None
        low = self._read_end_of_range(b"-inf")
        high = self._read_end_of_range(b"inf")
        if self.maximise:
            return False, high, low
        return False, low, high

    def _read_end_of_range(self, infinity: bytes) -> Fraction | None:
        token = self._tokens.take()
        if token == infinity:
            return None
        value = self._tokens.number(token)
        self._tokens.require(abs(value) < LARGEST_CLAIM, "the claim is out of range")
        return value

    def _read_solutions(self, reached: Fraction | None) -> Vector | None:
        """Return the best solution, which must be at least as good as `reached`."""

        def cost(x: Vector) -> Fraction:
            return self._sign * self._dot(self.objective, x)

        self._tokens.one_of(b"SOL")
        count = self._tokens.integer()
        solutions = (self._read_solution() for _ in range(count))
        best = min(solutions, key=cost, default=None)
        if reached is not None and (best is None or cost(best) > self._sign * reached):
            self._tokens.reject("no solution is as good as the claim says")
        return best

    def _read_solution(self) -> Vector:
        """Read a solution, and check that it is feasible."""
        tokens = self._tokens
        tokens.name()
        x = tokens.vector(len(self.variables))
        for variable, value in x.items():
            if variable in self.integers and value.denominator != 1:
                tokens.reject("the solution gives an integer variable a fraction")
        for name, row in self.constraints.items():
            if not row.allows(self._dot(row.terms, x)):
                tokens.reject(f"the solution breaks {quoted(name)}")
        return x

    def _read_derivations(self) -> Row | None:
        """Check every derivation, and return the last derived row.

        Each derivation ends with the index of the last row that may use it, or -1.
        After that row it is dropped from memory.
        """
        tokens = self._tokens
        tokens.one_of(b"DER")
        count = tokens.integer()
        first_index = len(self.constraints)
        expiring_after = defaultdict(list)
        row = None
        for index in range(first_index, first_index + count):
            row = self._read_derivation(index)
            self._hold(index, row)
            token = tokens.take()
            if token != b"-1":
                last_use = tokens.integer(token=token)
                expiring_after[max(index, last_use)].append(index)
            for expired in expiring_after.pop(index, ()):
                self._held -= self._size(self._rows.pop(expired))
        return row

    def _read_row(self) -> tuple[str, Row]:
        tokens = self._tokens
        name = tokens.name()
        sense = _SENSES[tokens.one_of(*_SENSES)]
        rhs = tokens.number()
        token = tokens.take()
        if token == b"OBJ":
            terms = self.objective
        else:
            terms = tokens.vector(len(self.variables), token)
        return name, Row(terms, sense, rhs)

    # The rules of derivation

    def _read_derivation(self, index: int) -> Row:
        """Read a row and its reason, which gives one or two premises.

        Each premise must imply the row, and the row inherits all their assumptions.
        """
        tokens = self._tokens
        name, row = self._read_row()
        tokens.one_of(b"{")
        match tokens.one_of(b"asm", b"lin", b"rnd", b"uns"):
            case b"asm":
                premises = [row._replace(assumptions=frozenset([index]))]
            case b"lin":
                premises = [self._read_combination(index)]
            case b"rnd":
                premises = [self._rounded(self._read_combination(index))]
            case _:
                premises = self._read_unsplit(index)
        if not all(premise.implies(row) for premise in premises):
            tokens.reject(f"{quoted(name)} does not follow from its reason")
        tokens.one_of(b"}")
        assumptions = frozenset().union(*(premise.assumptions for premise in premises))
        slack = max(self._slack_of(row, premise) for premise in premises)
        return row._replace(assumptions=assumptions, slack=slack)

    def _read_combination(self, index: int) -> Row:
        """Read multipliers of earlier rows, and return the weighted sum of the rows."""
        terms: Vector = {}
        rhs = ZERO
        slack = ZERO
        senses = set()
        assumptions: set[int] = set()
        for earlier, multiplier in self._tokens.vector(index).items():
            row = self._earlier_row(earlier)
            for variable, coefficient in row.terms.items():
                so_far = terms.get(variable, ZERO)
                terms[variable] = self._add_product(so_far, multiplier, coefficient)
            rhs = self._add_product(rhs, multiplier, row.rhs)
            if row.slack:
                slack = self._add_product(slack, abs(multiplier), row.slack)
            senses.add(row.sense if multiplier.numerator > 0 else -row.sense)
            assumptions |= row.assumptions

        senses.discard(EQUAL)
        if len(senses) > 1:
            self._tokens.reject(
                "a combination adds inequalities of opposite directions"
            )
        sense = senses.pop() if senses else EQUAL
        nonzero = {variable: value for variable, value in terms.items() if value}
        return Row(nonzero, sense, rhs, frozenset(assumptions), slack)

    def _rounded(self, row: Row) -> Row:
        """Apply Chvátal-Gomory rounding to an inequality whose sum is an integer."""
        if row.sense == EQUAL or not self._is_integer_valued(row.terms):
            self._tokens.reject("only an inequality in whole numbers is rounded")
        # A row "at most b" is rounded as its negation, "at least -b".
        least = row.sense * row.rhs
        rounded = math.ceil(least)
        slack = rounded - math.ceil(least - row.slack)
        return row._replace(rhs=Fraction(row.sense * rounded), slack=Fraction(slack))

    def _read_unsplit(self, index: int) -> list[Row]:
        """Read two rows and an assumption of each, and return the rows without those.

        The assumptions must be the two sides of a branching, `a x <= b` and
        `a x >= b + 1`, so that every integer solution keeps one of them.
        """
        first_row = self._tokens.integer(index)
        first_assumption = self._tokens.integer(index)
        second_row = self._tokens.integer(index)
        second_assumption = self._tokens.integer(index)

        sides = map(self._earlier_row, (first_assumption, second_assumption))
        down, up = sorted(sides, key=lambda row: row.sense)
        is_branching = (
            down.sense == AT_MOST
            and up.sense == AT_LEAST
            and down.terms == up.terms
            and self._is_integer_valued(down.terms)
        )
        leaves_no_gap = down.rhs.denominator == 1 and up.rhs == down.rhs + 1
        if not (is_branching and leaves_no_gap):
            self._tokens.reject("the two cases do not cover every solution")
        return [
            self._without_assumption(first_row, first_assumption),
            self._without_assumption(second_row, second_assumption),
        ]

    def _without_assumption(self, index: int, assumption: int) -> Row:
        row = self._earlier_row(index)
        return row._replace(assumptions=row.assumptions - {assumption})

    def _slack_of(self, row: Row, premise: Row) -> Fraction:
        """Return how far a row must be relaxed to follow from its relaxed premise."""
        if not premise.slack:
            return ZERO
        if premise.is_absurd:
            self._tokens.require(premise.slack < abs(premise.rhs), RESTS_ON_ROUNDING)
            return ZERO
        surplus = abs(premise.rhs - row.rhs)
        return max(premise.slack - surplus, ZERO)

    def _is_integer_valued(self, terms: Vector) -> bool:
        """Return whether a sum has only integer variables and integer coefficients."""
        return all(
            variable in self.integers and coefficient.denominator == 1
            for variable, coefficient in terms.items()
        )

    # Arithmetic and storage, within the limits

    def _dot(self, terms: Vector, x: Vector) -> Fraction:
        total = ZERO
        for variable, coefficient in terms.items():
            total = self._add_product(total, coefficient, x.get(variable, ZERO))
        return total

    def _add_product(self, total: Fraction, a: Fraction, b: Fraction) -> Fraction:
        """Return `total + a * b`, within the limits on time and on digits."""
        self._tokens.check_time()
        if b:
            total += a * b
        if total.denominator.bit_length() > MOST_DENOMINATOR_BITS:
            self._tokens.reject("a sum has too many digits")
        return total

    def _earlier_row(self, index: int) -> Row:
        if index not in self._rows:
            self._tokens.reject(
                f"row {index} is used after what it gave as its last use"
            )
        return self._rows[index]

    def _hold(self, index: int, row: Row) -> None:
        """Keep a row in memory for later derivations."""
        self._held += self._size(row)
        if self._held > MOST_HELD:
            self._tokens.reject("it asks for too much to be held in memory")
        self._rows[index] = row

    def _size(self, row: Row) -> int:
        """Return what a row counts toward MOST_HELD. The objective is shared."""
        size = ROW_SIZE + len(row.assumptions)
        if row.terms is not self.objective:
            size += len(row.terms)
        return size
