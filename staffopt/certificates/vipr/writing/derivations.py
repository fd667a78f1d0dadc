"""From a branch-and-bound tree to the derivations of a certificate.

The LPs were solved in floating point, and none of that is trusted. A leaf's prices are only a hint: they are rounded,
and the variables' bounds cover exactly what they leave of each cost. Bad prices can weaken a bound, never falsify it.
Inside, the objective is always one to minimise.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.statement import Statement, rounded_up
from staffopt.core.errors import UnsuitableError
from staffopt.solvers.mip.branch_and_bound import Node
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.relaxation import Prices

# Few digits make a short file, and turn 2.9999999999999996 into 3. Many are for where those fall short.
DIGITS = (10, 24)
LETTERS = {1: "G", 0: "E", -1: "L"}


class Limit(NamedTuple):
    """A bound on one variable."""

    row: int  # that states it
    value: int  # times the common denominator


class Conclusion(NamedTuple):
    row: int
    bound: Fraction | None  # None is an absurdity: there is no solution


class Derivations:
    """The statement's numbers are held as multiples of one over `denominator`, which makes the sums quick."""

    def __init__(self, statement: Statement) -> None:
        self._statement, self._lines = statement, list[str]()
        self._last_use: dict[int, int] = {}
        self._target: Fraction | None = None
        self._step = Fraction(0)
        numbers = (
            n for row in statement.constraints for n in (row.side, *row.terms.values())
        )
        self.denominator = math.lcm(
            *{n.denominator for n in (*numbers, *statement.objective.values())}
        )
        self._cost = {
            j: statement.sign * self._whole(cost)
            for j, cost in statement.objective.items()
        }
        self._limits: dict[
            tuple[int, bool], Limit
        ] = {}  # by column, and whether it is the lower one
        self._rows: dict[
            int, tuple[int, list[tuple[int, int]], int]
        ] = {}  # index, terms and side, by matrix row
        self._slacks: dict[int, float] = {}  # by how much a valid plan may miss a row
        for index, row in enumerate(statement.constraints):
            if row.name in statement.slacks:
                self._slacks[index] = float(statement.slacks[row.name])
            if row.row is None:
                self._limits[next(iter(row.terms)), row.sense > 0] = Limit(
                    index, self._whole(row.side)
                )
            else:
                terms = [(j, self._whole(a)) for j, a in row.terms.items()]
                self._rows[row.row] = index, terms, self._whole(row.side)

    def bounded_matrix(self) -> Matrix:
        """Derive each bound that a variable lacks from a row in which the others are bounded."""
        matrix, limits = self._statement.matrix, self._limits
        low, high = matrix.column_low.copy(), matrix.column_high.copy()
        for index, terms, side in self._rows.values():
            for direction in {
                self._statement.constraints[index].sense or way for way in (1, -1)
            }:
                # The row says that the sum of direction * a * x is at least direction * side.
                for column, a in terms:
                    is_lower = direction * a > 0
                    if (column, is_lower) in limits:
                        continue
                    others = [
                        (b, limits.get((j, direction * b < 0)))
                        for j, b in terms
                        if j != column
                    ]
                    known = [(b, limit) for b, limit in others if limit]
                    if len(known) < len(others):
                        continue
                    exact = Fraction(
                        side * self.denominator
                        - sum(b * limit.value for b, limit in known),
                        a,
                    )
                    value = math.floor(exact) if is_lower else math.ceil(exact)
                    multipliers = {index: Fraction(self.denominator, a)} | {
                        k.row: Fraction(-b, a) for b, k in known
                    }
                    stated = _on_one(
                        column, is_lower, Fraction(value, self.denominator)
                    )
                    derived = self._combine("lin", stated, multipliers)
                    if slack := self._slack(multipliers):
                        self._slacks[derived] = float(slack)
                    limits[column, is_lower] = Limit(derived, value)
                    (low if is_lower else high)[column] = value / self.denominator
        if len(limits) < 2 * len(matrix.columns):
            raise UnsuitableError("a variable has no bound, which a certificate needs")
        return replace(matrix, column_low=low, column_high=high)

    def prove(
        self, root: Node, target: Fraction | None, step: Fraction
    ) -> Fraction | None:
        """The bound that the tree proves, as far as the target; None if it proves that there is no solution."""
        self._target, self._step = target, step
        # A stack of generators in place of recursion, as a tree can be deeper than Python allows
        results: list[Conclusion] = []
        stack = [self._subtree(root, results)]
        while stack:
            if child := next(stack[-1], None):
                stack.append(self._subtree(child, results))
            else:
                stack.pop()
        index, bound = results.pop()
        if bound is None and target is not None:
            self._combine("lin", self._on_objective(target), {index: Fraction(1)})
            return target
        if bound is not None and step and bound % step:
            sign, terms = (
                self._statement.sign,
                {j: cost / step for j, cost in self._statement.objective.items()},
            )
            steps = math.ceil(bound / step)
            index = self._combine(
                "rnd",
                f"{LETTERS[sign]} {sign * steps} {pairs(terms)}",
                {index: 1 / step},
            )
            self._combine(
                "lin", self._on_objective(bound := steps * step), {index: step}
            )
        return bound

    def lines(self) -> Iterator[str]:
        yield f"DER {len(self._lines)}"
        for index, line in enumerate(
            self._lines, start=len(self._statement.constraints)
        ):
            yield f"D{index} {line} {self._last_use.get(index, -1)}"

    def _subtree(self, node: Node, results: list[Conclusion]) -> Iterator[Node]:
        """Yields each child when its turn comes, and leaves the node's conclusion on `results`."""
        if not node.children:
            results.append(self._leaf(node))
            return
        cases: list[int] = []
        bounds = []
        for child in node.children:
            assert child.decision
            column, is_up, limit = child.decision
            assumption, before = (
                self._add(f"{_on_one(column, is_up, limit)} {{ asm }}"),
                self._limits[column, is_up],
            )
            self._limits[column, is_up] = Limit(assumption, limit * self.denominator)
            yield child
            self._limits[column, is_up] = before
            index, bound = results.pop()
            cases += index, assumption
            bounds += [] if bound is None else [bound]
        least = min(bounds, default=None)
        line = f"{self._on_objective(least)} {{ uns {' '.join(map(str, cases))} }}"
        results.append(Conclusion(self._add(line, cases), least))

    def _leaf(self, node: Node) -> Conclusion:
        if node.fate == "infeasible":
            for digits in DIGITS:
                excess, multipliers = self._priced({}, node.lp.prices, digits)
                if excess > self._slack(multipliers):
                    return Conclusion(
                        self._combine("lin", self._on_objective(None), multipliers),
                        None,
                    )
        prices = node.lp.prices
        if node.fate == "infeasible":  # only in floating point
            prices = node.parent.lp.prices if node.parent else Prices()
        bound, multipliers = self._firm_bound(prices, DIGITS[0])
        if not self._is_enough(bound, node):
            finer = self._firm_bound(prices, DIGITS[1])
            if finer[0] > bound:
                bound, multipliers = finer
        bound = bound if self._target is None else min(bound, self._target)
        if self._statement.sign < 0:
            multipliers = {
                index: -multiplier for index, multiplier in multipliers.items()
            }
        return Conclusion(
            self._combine("lin", self._on_objective(bound), multipliers), bound
        )

    def _firm_bound(
        self, prices: Prices, digits: int
    ) -> tuple[Fraction, dict[int, Fraction]]:
        """Return a bound that holds for every valid plan, and the multipliers that show it."""
        bound, multipliers = self._priced(self._cost, prices, digits)
        slack = self._slack(multipliers)
        # Rounding up to a step would turn the smallest slack into a whole step.
        if max(slack, self._step) <= self._statement.negligible(bound) / 2:
            return bound, multipliers
        return bound - slack, multipliers

    def _slack(self, multipliers: Mapping[int, Fraction]) -> Fraction:
        """Return by how much a valid plan may miss this combination of rows."""
        rows = multipliers.keys() & self._slacks.keys()
        return rounded_up(
            math.fsum(abs(float(multipliers[row])) * self._slacks[row] for row in rows)
        )

    def _is_enough(self, bound: Fraction, node: Node) -> bool:
        if node.fate == "open":
            return bound >= node.lp.bound - 1e-7 * abs(node.lp.bound)
        return self._target is not None and (
            bound >= self._target or bound > self._target - self._step
        )

    def _priced(
        self, cost: Mapping[int, int], prices: Prices, digits: int
    ) -> tuple[Fraction, dict[int, Fraction]]:
        """The least that the cost can be here, and the multipliers that show it."""
        largest = float(abs(prices.values).max(initial=0))
        unit = 10 ** min(max(0, digits - math.ceil(math.log10(largest or 1))), 300)
        left, total, multipliers = {j: value * unit for j, value in cost.items()}, 0, {}
        for row, price in zip(
            prices.rows.tolist(), prices.values.tolist(), strict=True
        ):
            if rounded := round(price * unit):
                index, terms, side = self._rows[row]
                multipliers[index] = Fraction(rounded, unit)
                total += rounded * side * self.denominator
                for j, a in terms:
                    left[j] = left.get(j, 0) - rounded * a
        for j, rest in left.items():
            if rest:
                limit = self._limits[j, rest > 0]
                multipliers[limit.row] = Fraction(rest, unit * self.denominator)
                total += rest * limit.value
        return Fraction(total, unit * self.denominator**2), multipliers

    def _on_objective(self, bound: Fraction | None) -> str:
        sign = self._statement.sign
        return "G 1 0" if bound is None else f"{LETTERS[sign]} {sign * bound} OBJ"

    def _combine(
        self, rule: str, stated: str, multipliers: Mapping[int, Fraction]
    ) -> int:
        return self._add(f"{stated} {{ {rule} {pairs(multipliers)} }}", multipliers)

    def _add(self, line: str, used: Iterable[int] = ()) -> int:
        index = len(self._statement.constraints) + len(self._lines)
        self._lines.append(line)
        self._last_use.update(dict.fromkeys(used, index))
        return index

    def _whole(self, number: Fraction) -> int:
        return number.numerator * (self.denominator // number.denominator)


def pairs(vector: Mapping[int, Fraction]) -> str:
    return " ".join(
        [str(len(vector)), *(f"{index} {value}" for index, value in vector.items())]
    )


def _on_one(column: int, is_lower: bool, value: Fraction | int) -> str:
    return f"{'G' if is_lower else 'L'} {value} 1 {column} 1"
