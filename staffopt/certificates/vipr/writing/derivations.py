"""Turn a branch-and-bound tree into the derivations of a certificate.

The LPs were solved in floating point, and none of that is trusted. A leaf's dual values
are only a hint. They are rounded, and each reduced cost that they leave is multiplied
by a bound of its variable. By weak duality the result is an exact bound, so bad dual
values can weaken a bound but never falsify it.

Within this module the objective is always minimised: a maximum is negated.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from staffopt.certificates.vipr.rationals import rounded_up
from staffopt.certificates.vipr.statement import AT_LEAST, AT_MOST, EQUAL, Statement
from staffopt.certificates.vipr.writing.derived_rows import (
    ABSURDITY,
    DerivedRows,
    Multipliers,
    format_objective_bound,
    format_row,
    format_variable_bound,
)
from staffopt.certificates.vipr.writing.dual_repair import (
    MissingBound,
    ScaledRow,
    repaired,
)
from staffopt.core.errors import UnsuitableError
from staffopt.models.names import spelt_out
from staffopt.solvers.mip.branch_and_bound import Node
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.relaxation import Duals

# Dual values are first rounded to few digits, which makes a short file and turns
# 2.9999999999999996 into 3. More digits are tried where the bound then falls short.
FEW_DIGITS = 10
MANY_DIGITS = 24
_MOST_DECIMALS = 300  # A larger power of ten would overflow a float.
_MOST_BOUNDING_PASSES = 10
_OPEN_LEAF_LOSS = 1e-7  # the share of its LP bound that an open leaf may lose


class _VariableBound(NamedTuple):
    """A bound on one variable, in multiples of one over the common denominator."""

    row_index: int  # of the constraint or derived row that states it
    value: int


class _Conclusion(NamedTuple):
    """A derived row that bounds the objective within a subtree."""

    row_index: int
    bound: Fraction | None  # None if the subtree has no solution


class Derivations:
    """The proof of a bound on a statement's objective.

    Call `bounded_matrix`, grow a tree on that matrix, and pass the tree to `prove`.
    The statement's numbers are held as integer multiples of one over `denominator`,
    since sums of integers are much quicker than sums of fractions.
    """

    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self._derived = DerivedRows(len(statement.constraints))
        self._target: Fraction | None = None
        self._step = Fraction(0)

        cost_denominators = {cost.denominator for cost in statement.objective.values()}
        self.denominator = math.lcm(
            statement.constraint_denominator(), *cost_denominators
        )
        self._cost = {
            column: statement.sign * self._scaled(cost)
            for column, cost in statement.objective.items()
        }

        # The current bounds, by column and by whether the bound is the lower one
        self._bounds: dict[tuple[int, bool], _VariableBound] = {}
        self._rows: dict[int, ScaledRow] = {}  # by row of the matrix
        self._slacks: dict[int, float] = {}  # by index of a constraint or derived row
        for index, row in enumerate(statement.constraints):
            if row.name in statement.slacks:
                self._slacks[index] = float(statement.slacks[row.name])
            rhs = self._scaled(row.rhs)
            if row.matrix_row is None:
                (column,) = row.terms
                self._bounds[column, row.sense == AT_LEAST] = _VariableBound(index, rhs)
            else:
                terms = [(column, self._scaled(a)) for column, a in row.terms.items()]
                self._rows[row.matrix_row] = ScaledRow(index, terms, row.sense, rhs)

    def bounded_matrix(self) -> Matrix:
        """Return the statement's matrix with the bounds that follow from its rows.

        A missing bound is derived from a row whose other variables are bounded. Some
        variables may stay without one.
        """
        matrix = self._statement.matrix
        stated = set(self._bounds)
        for _ in range(_MOST_BOUNDING_PASSES):
            known = len(self._bounds)
            self._derive_missing_bounds()
            if len(self._bounds) in (known, 2 * len(matrix.columns)):
                break

        low = matrix.column_low.copy()
        high = matrix.column_high.copy()
        for column, is_lower in self._bounds.keys() - stated:
            value = self._bounds[column, is_lower].value / self.denominator
            if is_lower:
                low[column] = value
            else:
                high[column] = value
        return replace(matrix, column_low=low, column_high=high)

    def prove(
        self, root: Node, target: Fraction | None, step: Fraction
    ) -> Fraction | None:
        """Derive the bound that a tree proves, but no more than `target`.

        Every objective value is a multiple of `step`, unless that is 0. Return the
        bound, or None if the tree proves that there is no solution.
        """
        self._target = target
        self._step = step
        conclusion = self._conclude_tree(root)
        if conclusion.bound is None:
            if target is not None:
                multipliers = {conclusion.row_index: Fraction(1)}
                self._derived.combine(self._objective_row(target), multipliers)
            return target
        if step and conclusion.bound % step:
            return self._round_up_to_step(conclusion.row_index, conclusion.bound)
        return conclusion.bound

    def lines(self) -> Iterator[str]:
        """Yield the section DER of the certificate."""
        return self._derived.lines()

    def _derive_missing_bounds(self) -> None:
        for row in self._rows.values():
            senses = (AT_LEAST, AT_MOST) if row.sense == EQUAL else (row.sense,)
            for sense in senses:
                for column, coefficient in row.terms:
                    self._derive_missing_bound(row, sense, column, coefficient)

    def _derive_missing_bound(
        self, row: ScaledRow, sense: int, column: int, coefficient: int
    ) -> None:
        """Derive the bound that a row puts on a variable, if the variable lacks it."""
        # The row says that the sum of sense * a * x is at least sense * rhs.
        is_lower = sense * coefficient > 0
        if (column, is_lower) in self._bounds:
            return
        others = []
        for other_column, a in row.terms:
            if other_column != column:
                other_bound = self._bounds.get((other_column, sense * a < 0))
                if other_bound is None:
                    return
                others.append((a, other_bound))

        remainder = row.rhs * self.denominator
        multipliers = {row.row_index: Fraction(self.denominator, coefficient)}
        for a, other_bound in others:
            remainder -= a * other_bound.value
            multipliers[other_bound.row_index] = Fraction(-a, coefficient)
        exact = Fraction(remainder, coefficient)
        value = math.floor(exact) if is_lower else math.ceil(exact)

        unscaled = Fraction(value, self.denominator)
        text = format_variable_bound(column, is_lower, unscaled)
        index = self._derived.combine(text, multipliers)
        slack = self._slack(multipliers)
        if slack:
            self._slacks[index] = float(slack)
        self._bounds[column, is_lower] = _VariableBound(index, value)

    def _round_up_to_step(self, index: int, bound: Fraction) -> Fraction:
        """Derive the next multiple of the step as a bound, and return it."""
        sign = self._statement.sign
        step = self._step
        costs = self._statement.objective
        costs_in_steps = {column: cost / step for column, cost in costs.items()}
        steps = math.ceil(bound / step)
        row = format_row(costs_in_steps, sign, sign * steps)
        rounded_index = self._derived.combine_and_round(row, {index: 1 / step})
        self._derived.combine(self._objective_row(steps * step), {rounded_index: step})
        return steps * step

    def _conclude_tree(self, root: Node) -> _Conclusion:
        """Derive a conclusion for every node, depth first, and return the root's."""
        # Generators replace recursion, since a tree can be deeper than Python allows.
        conclusions: list[_Conclusion] = []
        stack = [self._conclude_subtree(root, conclusions)]
        while stack:
            child = next(stack[-1], None)
            if child is None:
                stack.pop()
            else:
                stack.append(self._conclude_subtree(child, conclusions))
        return conclusions.pop()

    def _conclude_subtree(
        self, node: Node, conclusions: list[_Conclusion]
    ) -> Iterator[Node]:
        """Push a node's conclusion. Yield each child whose conclusion is needed."""
        if not node.children:
            conclusions.append(self._conclude_leaf(node))
            return
        cases = []
        child_bounds = []
        for child in node.children:
            assert child.decision
            column, is_up, limit = child.decision
            text = format_variable_bound(column, is_up, limit)
            assumption = self._derived.assume(text)

            outer_bound = self._bounds.get((column, is_up))
            scaled_limit = limit * self.denominator
            self._bounds[column, is_up] = _VariableBound(assumption, scaled_limit)
            yield child
            if outer_bound is None:
                del self._bounds[column, is_up]
            else:
                self._bounds[column, is_up] = outer_bound

            conclusion = conclusions.pop()
            cases += [conclusion.row_index, assumption]
            if conclusion.bound is not None:
                child_bounds.append(conclusion.bound)
        bound = min(child_bounds, default=None)
        index = self._derived.unsplit(self._objective_row(bound), cases)
        conclusions.append(_Conclusion(index, bound))

    def _conclude_leaf(self, node: Node) -> _Conclusion:
        """Derive that a leaf is infeasible, or else a bound on its objective."""
        if node.fate == "infeasible":
            conclusion = self._prove_infeasible(node.lp.duals)
            if conclusion is not None:
                return conclusion

        bound, multipliers = self._leaf_bound(node)
        if self._target is not None:
            bound = min(bound, self._target)
        if self._statement.sign < 0:
            multipliers = {index: -value for index, value in multipliers.items()}
        index = self._derived.combine(self._objective_row(bound), multipliers)
        return _Conclusion(index, bound)

    def _leaf_bound(self, leaf: Node) -> tuple[Fraction, Multipliers]:
        """Return a bound on a leaf's objective, and its multipliers.

        The dual values of a node hold in all of its subtree. So an ancestor's serve
        where the leaf is infeasible only in floating point, or its own prove nothing.
        """
        failures: list[MissingBound] = []
        for duals in _duals_up_to_root(leaf):
            found = []
            for digits in (FEW_DIGITS, MANY_DIGITS):
                try:
                    bound, multipliers = self._safe_bound(duals, digits)
                except MissingBound as failure:
                    failures.append(failure)
                    continue
                found.append((bound, multipliers))
                if self._is_strong_enough(bound, leaf):
                    break
            if found:
                return max(found, key=lambda proved: proved[0])

        name = spelt_out(self._statement.matrix.columns[failures[0].column], {})
        side = "lower" if failures[0].is_lower else "upper"
        raise UnsuitableError(
            f"the variable {name} has no {side} bound, and no bound on the objective "
            "could be proved without one"
        )

    def _prove_infeasible(self, ray: Duals) -> _Conclusion | None:
        """Derive an absurdity, if the leaf is infeasible in exact arithmetic too."""
        for violation, multipliers in self._contradictions(ray):
            if violation > self._slack(multipliers):
                return _Conclusion(self._derived.combine(ABSURDITY, multipliers), None)
        return None

    def _contradictions(self, ray: Duals) -> Iterator[tuple[Fraction, Multipliers]]:
        """Yield sums without terms: from a Farkas ray, or from bounds that cross."""
        for digits in (FEW_DIGITS, MANY_DIGITS):
            with suppress(MissingBound):
                yield self._dual_bound({}, ray, digits)
        for (column, is_lower), low in self._bounds.items():
            high = self._bounds.get((column, False))
            if is_lower and high is not None and low.value > high.value:
                multipliers = {low.row_index: Fraction(1), high.row_index: Fraction(-1)}
                yield Fraction(low.value - high.value, self.denominator), multipliers

    def _safe_bound(self, duals: Duals, digits: int) -> tuple[Fraction, Multipliers]:
        """Return a bound that holds for every valid plan, and its multipliers."""
        bound, multipliers = self._dual_bound(self._cost, duals, digits)
        slack = self._slack(multipliers)
        # Rounding up to a step would turn the smallest slack into a whole step.
        if max(slack, self._step) <= self._statement.negligible(bound) / 2:
            return bound, multipliers
        return bound - slack, multipliers

    def _slack(self, multipliers: Multipliers) -> Fraction:
        """Return by how much a valid plan may violate a combination of rows."""
        rows = multipliers.keys() & self._slacks.keys()
        slacks = (abs(float(multipliers[row])) * self._slacks[row] for row in rows)
        return rounded_up(math.fsum(slacks))

    def _is_strong_enough(self, bound: Fraction, node: Node) -> bool:
        """Return whether an exact bound proves what the search found at a leaf."""
        if node.fate == "open":
            return bound >= node.lp.bound - _OPEN_LEAF_LOSS * abs(node.lp.bound)
        if self._target is None:
            return False
        return bound >= self._target or bound > self._target - self._step

    def _dual_bound(
        self, cost: Mapping[int, int], duals: Duals, digits: int
    ) -> tuple[Fraction, Multipliers]:
        """Return a lower bound on a cost at the current node, and its multipliers.

        The dual values are rounded so that the largest keeps `digits` digits. Raise
        `MissingBound` if they prove nothing.
        """
        largest = float(abs(duals.values).max(initial=0))
        decimals = digits - math.ceil(math.log10(largest or 1))
        scale = 10 ** min(max(0, decimals), _MOST_DECIMALS)

        scaled_cost = {column: value * scale for column, value in cost.items()}
        by_row = zip(duals.rows.tolist(), duals.values.tolist(), strict=True)
        rounded = {matrix_row: round(value * scale) for matrix_row, value in by_row}
        nonzero = {matrix_row: dual for matrix_row, dual in rounded.items() if dual}
        exact, reduced_costs = repaired(scaled_cost, nonzero, self._rows, self._bounds)

        total: int | Fraction = 0
        multipliers = {}
        for matrix_row, dual in exact.items():
            row = self._rows[matrix_row]
            multipliers[row.row_index] = Fraction(dual, scale)
            total += dual * row.rhs * self.denominator
        for column, reduced_cost in reduced_costs.items():
            if reduced_cost:
                cheaper_bound = self._bounds[column, reduced_cost > 0]
                multiplier = Fraction(reduced_cost, scale * self.denominator)
                multipliers[cheaper_bound.row_index] = multiplier
                total += reduced_cost * cheaper_bound.value
        return Fraction(total, scale * self.denominator**2), multipliers

    def _objective_row(self, bound: Fraction | None) -> str:
        """Write a bound in the statement's own direction. None is an absurdity."""
        if bound is None:
            return ABSURDITY
        sign = self._statement.sign
        return format_objective_bound(sign, sign * bound)

    def _scaled(self, number: Fraction) -> int:
        """Return a number times the common denominator."""
        return number.numerator * (self.denominator // number.denominator)


def _duals_up_to_root(leaf: Node) -> Iterator[Duals]:
    """Yield the dual values of a leaf and of its ancestors, and at last none at all."""
    node: Node | None = leaf
    while node is not None:
        if node.fate != "infeasible":
            yield node.lp.duals
        node = node.parent
    yield Duals()
