"""The rules of a VIPR 1.0 certificate (Cheung, Gleixner and Steffy, 2017), in exact rational arithmetic.

A certificate states a mixed-integer program, a claim about its optimum, solutions, and derivations. Each derived row
holds for every solution that keeps the row's assumptions. The last has no assumptions, and implies the claim.

Beyond the format's rules, the caller may widen each constraint by a slack. Every
derived row then carries its own slack: how far it must be widened to still follow.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.verification.tokens import Vector, Words
from staffopt.core.errors import quoted

LARGEST_DENOMINATOR = 20_000  # bits, in any sum along the way
MOST_HELD = 5_000_000  # coefficients and assumptions in memory at once
ROW_SIZE = 4  # a row itself counts for so many
MOST_VARIABLES = 500_000  # the bounds of any more could not be held

RESTS_ON_ROUNDING = "the proof rests on a difference that is no more than rounding, and may rule out a valid plan"

ZERO = Fraction(0)
SENSES = {b"G": 1, b"E": 0, b"L": -1}


class Row(NamedTuple):
    terms: Vector
    sense: int  # the sum of the terms is at least the side (1), equal to it (0), or at most (-1)
    side: Fraction
    assumptions: frozenset[int] = frozenset()
    slack: Fraction = (
        ZERO  # by how much the side must give, if the constraints' sides do
    )

    def allows(self, total: Fraction) -> bool:
        return (
            self.sense * (total - self.side) >= 0 if self.sense else total == self.side
        )

    @property
    def is_absurd(self) -> bool:
        return not self.terms and not self.allows(ZERO)

    def implies(self, other: "Row") -> bool:
        if self.is_absurd:
            return True  # an absurdity implies anything
        return (
            self.terms == other.terms
            and self.sense in (0, other.sense)
            and other.allows(self.side)
        )


ABSURDITY = Row({}, 1, Fraction(1))


class Proved(NamedTuple):
    is_infeasible: bool
    bound: Fraction | None  # no solution is better
    solution: Vector | None  # the best of those given
    slack: Fraction = (
        ZERO  # by how much the bound must give, if the constraints' sides do
    )


class Certificate:
    """Making one reads the program. The caller sees that it is the right one, and `check` then reads the proof."""

    def __init__(self, words: Words) -> None:
        self._words, self._held = words, 0
        self._rows: dict[int, Row] = {}
        words.one_of(b"VER")
        words.one_of(b"1.0")
        words.one_of(b"VAR")
        self.variables = [words.name() for _ in range(words.whole(MOST_VARIABLES + 1))]
        words.one_of(b"INT")
        self.integers = {
            words.whole(len(self.variables))
            for _ in range(words.whole(len(self.variables) + 1))
        }
        words.one_of(b"OBJ")
        self.maximise = words.one_of(b"min", b"max") == b"max"
        self.objective = words.vector(len(self.variables))
        words.one_of(b"CON")
        count = words.whole()
        bounds = words.whole(count + 1)
        self.constraints: dict[str, Row] = {}
        for index in range(count):
            name, row = self._row()
            words.require(
                name not in self.constraints,
                f"two constraints are called {quoted(name)}",
            )
            words.require(
                index >= bounds or len(row.terms) <= 1,
                f"{quoted(name)} is counted as a bound, and is none",
            )
            self.constraints[name] = self._hold(index, row)

    def check(self, slacks: Mapping[str, Fraction] | None = None) -> Proved:
        """Check the proof. `slacks` widen the constraints of those names."""
        for index, name in enumerate(self.constraints):
            if slacks and name in slacks:
                self._rows[index] = self._rows[index]._replace(slack=slacks[name])

        words, sign = self._words, -1 if self.maximise else 1
        words.one_of(b"RTP")
        is_infeasible = words.one_of(b"infeas", b"range") == b"infeas"
        ends = (
            [None, None]
            if is_infeasible
            else [self._end_of_range(b"-inf"), self._end_of_range(b"inf")]
        )
        bound, reached = ends[::sign]

        words.one_of(b"SOL")
        solutions = (self._solution() for _ in range(words.whole()))
        best = min(
            solutions, key=lambda x: sign * self._total(self.objective, x), default=None
        )
        if reached is not None:
            is_reached = (
                best is not None
                and sign * self._total(self.objective, best) <= sign * reached
            )
            words.require(is_reached, "no solution is as good as the claim says")

        words.one_of(b"DER")
        last = self._derivations(words.whole())
        words.end()
        if not is_infeasible and bound is None:
            return Proved(is_infeasible, bound, best)
        claim = ABSURDITY if bound is None else Row(self.objective, sign, bound)
        if last is None or not last.implies(claim):
            words.reject("the last derivation does not imply the claim")
        words.require(
            not last.assumptions, "the last derivation still rests on an assumption"
        )
        return Proved(is_infeasible, bound, best, self._slack_of(claim, last))

    def _end_of_range(self, none: bytes) -> Fraction | None:
        if (word := self._words.word()) == none:
            return None
        value = self._words.number(word)
        self._words.require(abs(value) < 10**300, "the claim is out of range")
        return value

    def _row(self) -> tuple[str, Row]:
        words = self._words
        name, sense, side, word = (
            words.name(),
            words.one_of(*SENSES),
            words.number(),
            words.word(),
        )
        terms = (
            self.objective
            if word == b"OBJ"
            else words.vector(len(self.variables), word)
        )
        return name, Row(terms, SENSES[sense], side)

    def _solution(self) -> Vector:
        self._words.name()
        x = self._words.vector(len(self.variables))
        is_whole = all(
            value.denominator == 1
            for index, value in x.items()
            if index in self.integers
        )
        self._words.require(
            is_whole, "the solution gives an integer variable a fraction"
        )
        for name, row in self.constraints.items():
            if not row.allows(self._total(row.terms, x)):
                self._words.reject(f"the solution breaks {quoted(name)}")
        return x

    def _derivations(self, count: int) -> Row | None:
        """Each ends with the last row that may use it, or -1. After that row it is forgotten. Gives the last."""
        row, expiring = None, defaultdict(list)
        for index in range(len(self.constraints), len(self.constraints) + count):
            row = self._hold(index, self._derived(index))
            if (word := self._words.word()) != b"-1":
                expiring[max(index, self._words.whole(word=word))].append(index)
            for old in expiring.pop(index, ()):
                self._held -= self._size(self._rows.pop(old))
        return row

    def _derived(self, index: int) -> Row:
        """A row and its reason. Each premise must imply the row, which then rests on all that they assume."""
        words = self._words
        name, row = self._row()
        words.one_of(b"{")
        match words.one_of(b"asm", b"lin", b"rnd", b"uns"):
            case b"asm":
                premises = [row._replace(assumptions=frozenset([index]))]
            case b"lin":
                premises = [self._combination(index)]
            case b"rnd":
                premises = [self._rounded(self._combination(index))]
            case _:
                premises = self._cases(index)
        if not all(premise.implies(row) for premise in premises):
            words.reject(f"{quoted(name)} does not follow from its reason")
        words.one_of(b"}")
        assumptions = frozenset().union(*(premise.assumptions for premise in premises))
        slack = max(self._slack_of(row, premise) for premise in premises)
        return row._replace(assumptions=assumptions, slack=slack)

    def _slack_of(self, row: Row, premise: Row) -> Fraction:
        """Return how far a row must be widened to follow from its widened premise."""
        if not premise.slack:
            return ZERO
        if premise.is_absurd:
            self._words.require(premise.slack < abs(premise.side), RESTS_ON_ROUNDING)
            return ZERO
        surplus = abs(premise.side - row.side)
        return max(premise.slack - surplus, ZERO)

    def _combination(self, index: int) -> Row:
        """A weighted sum of earlier rows. A negative multiplier turns an inequality round."""
        terms: Vector = {}
        side = slack = ZERO
        directions = set()
        assumptions: set[int] = set()
        for earlier, multiplier in self._words.vector(index).items():
            row = self._earlier(earlier)
            for variable, coefficient in row.terms.items():
                terms[variable] = self._sum(
                    terms.get(variable, ZERO), multiplier, coefficient
                )
            side = self._sum(side, multiplier, row.side)
            if row.slack:
                slack = self._sum(slack, abs(multiplier), row.slack)
            directions.add(row.sense if multiplier.numerator > 0 else -row.sense)
            assumptions |= row.assumptions
        self._words.require(
            not directions >= {1, -1},
            "a combination adds inequalities of opposite directions",
        )
        nonzero = {variable: value for variable, value in terms.items() if value}
        return Row(nonzero, sum(directions), side, frozenset(assumptions), slack)

    def _rounded(self, row: Row) -> Row:
        self._words.require(
            row.sense and self._is_whole(row.terms),
            "only an inequality in whole numbers is rounded",
        )
        # A row "at most b" is rounded as its negation, "at least -b".
        least = row.sense * row.side
        rounded = math.ceil(least)
        slack = rounded - math.ceil(least - row.slack)
        return row._replace(side=Fraction(row.sense * rounded), slack=Fraction(slack))

    def _cases(self, index: int) -> list[Row]:
        """Two rows, each freed of one assumption, where every solution keeps one of those two."""
        first, if_first, second, if_second = (
            self._words.whole(index) for _ in range(4)
        )
        below, above = sorted(
            map(self._earlier, (if_first, if_second)), key=lambda row: row.sense
        )
        is_split = (
            (below.sense, above.sense) == (-1, 1)
            and below.terms == above.terms
            and self._is_whole(below.terms)
        )
        leaves_no_gap = below.side.denominator == 1 and above.side == below.side + 1
        self._words.require(
            is_split and leaves_no_gap, "the two cases do not cover every solution"
        )
        cases = ((self._earlier(first), if_first), (self._earlier(second), if_second))
        return [
            row._replace(assumptions=row.assumptions - {assumed})
            for row, assumed in cases
        ]

    def _is_whole(self, terms: Vector) -> bool:
        return all(
            variable in self.integers and value.denominator == 1
            for variable, value in terms.items()
        )

    def _total(self, terms: Vector, x: Vector) -> Fraction:
        total = ZERO
        for variable, coefficient in terms.items():
            total = self._sum(total, coefficient, x.get(variable, ZERO))
        return total

    def _sum(self, total: Fraction, factor: Fraction, other: Fraction) -> Fraction:
        self._words.watch_the_clock()
        result = total + factor * other if other else total
        if result.denominator.bit_length() > LARGEST_DENOMINATOR:
            self._words.reject("a sum has too many digits")
        return result

    def _earlier(self, index: int) -> Row:
        if index not in self._rows:
            self._words.reject(
                f"row {index} is used after what it gave as its last use"
            )
        return self._rows[index]

    def _hold(self, index: int, row: Row) -> Row:
        self._held += self._size(row)
        self._words.require(
            self._held <= MOST_HELD, "it asks for too much to be held in memory"
        )
        self._rows[index] = row
        return row

    def _size(self, row: Row) -> int:
        return (
            ROW_SIZE
            + len(row.assumptions)
            + (0 if row.terms is self.objective else len(row.terms))
        )
