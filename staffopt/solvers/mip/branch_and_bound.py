"""A plain branch-and-bound that keeps its tree.

`explain` draws the tree, and `certify` turns it into a proof. The search is best-first,
and branches on one variable, chosen by pseudo-costs that strong branching initialises.
It has no cuts, no presolve and no heuristics, so the size of its tree shows the
strength of a formulation. It always minimises: a maximum is negated.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import cutoff_at
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.relaxation import LpSolution, Relaxation

INTEGRALITY_TOLERANCE = 1e-6
STRONG_BRANCHING_CANDIDATES = 6  # at each node, among variables without pseudo-costs
_LEAST_GAIN = 1e-6  # of the largest pseudo-cost, so that no product of gains is zero

Fate = Literal["open", "branched", "infeasible", "pruned", "solution"]


class Branching(NamedTuple):
    """A split into `x[column] <= floor` and `x[column] >= floor + 1`."""

    column: int
    floor: int


class Decision(NamedTuple):
    """One side of a branching."""

    column: int
    is_up: bool  # whether the variable is at least the limit, or else at most
    limit: int


class Progress(NamedTuple):
    """The state of the search when it had made some number of nodes."""

    nodes: int
    bound: float
    objective: float


@dataclass(eq=False)
class Node:
    """A node of the tree, with the decision that leads to it from its parent."""

    parent: "Node | None" = field(repr=False)
    decision: Decision | None
    lp: LpSolution
    fate: Fate = "open"
    children: tuple["Node", ...] = field(default=(), repr=False)

    def decisions(self) -> Iterator[Decision]:
        """Yield the decisions on the path from this node up to the root."""
        node: Node | None = self
        while node and node.decision:
            yield node.decision
            node = node.parent

    def free_memory(self) -> None:
        """Drop the LP's solution and basis, which only branching needs."""
        self.lp = self.lp._replace(x=None, basis=None)


class Incumbent:
    """The value of the best solution so far.

    A node whose bound reaches `cutoff` holds no better solution.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.value = math.inf
        self.cutoff = math.inf

    def offer(self, x: Floats) -> None:
        """Consider an integer solution of a node's LP."""
        value = self.matrix.sign * self.matrix.value_at(x)
        if value < self.value:
            self.value = value
            self.cutoff = cutoff_at(value, self.matrix.step)


class PseudoCosts:
    """The average gain in the bound for each unit by which branching moved a variable.

    Row 0 of each array is for the down branch, and row 1 for the up branch.
    """

    def __init__(self, column_count: int) -> None:
        self._total_gains = np.zeros((2, column_count))
        self._counts = np.zeros((2, column_count))

    def is_known(self, column: int) -> bool:
        """Return whether any gain has been recorded for this variable."""
        return bool(self._counts[:, column].any())

    def record(self, decision: Decision, gain_per_unit: float) -> None:
        """Add the gain of one branch to the average."""
        direction = 1 if decision.is_up else 0
        self._total_gains[direction, decision.column] += gain_per_unit
        self._counts[direction, decision.column] += 1

    def rank(self, columns: Ints, x: Floats) -> list[int]:
        """Sort columns by the product of their two expected gains, largest first."""
        is_known = self._counts > 0
        averages = self._total_gains / np.maximum(self._counts, 1)
        default = averages[is_known].mean() if is_known.any() else 1
        pseudo_costs = np.where(is_known, averages, default)[:, columns]

        fractions = x[columns] % 1
        gains = pseudo_costs * [fractions, 1 - fractions]
        least_gain = _LEAST_GAIN * pseudo_costs.max() or 1
        down, up = np.maximum(gains, least_gain)
        return columns[np.argsort(-down * up, kind="stable")].tolist()


class Tree:
    """A branch-and-bound tree. `nodes` lists the nodes in the order of their making."""

    def __init__(self, matrix: Matrix, incumbent: Incumbent | None = None) -> None:
        self.matrix = matrix
        self.incumbent = incumbent or Incumbent(matrix)
        self._relaxation = Relaxation(matrix)
        trivial = self._relaxation.trivial_bound(matrix.column_low, matrix.column_high)
        self.root = Node(None, None, trivial)
        self.nodes = [self.root]
        self.history: list[Progress] = []
        self._queue: list[tuple[float, int, Node]] = []
        self._pseudo_costs = PseudoCosts(len(matrix.columns))

    @property
    def bound(self) -> float:
        """The global lower bound."""
        open_bounds = [node.lp.bound for node in self.nodes if node.fate == "open"]
        return min([self.incumbent.value, *open_bounds])

    def grow(
        self, run: Run, most_nodes: int, root_branching: Branching | None = None
    ) -> "Tree":
        """Search until the tree is complete, full or out of time, and return it."""
        with suppress(OutOfTime):
            self.root.lp = self._solve_lp(self.root, run)
            self._close_or_enqueue(self.root)
            while self._has_promising_node() and len(self.nodes) + 2 <= most_nodes:
                _, _, node = heapq.heappop(self._queue)
                self._record_progress(node.lp.bound)
                if node is self.root and root_branching:
                    children = self._branch(node, root_branching, run)
                else:
                    children = self._branch_on_best(node, run)
                self._attach(node, children)

        for node in self.nodes:
            if node.fate == "open" and node.lp.bound >= self.incumbent.cutoff:
                node.fate = "pruned"
        self._record_progress(self.bound)
        return self

    def _has_promising_node(self) -> bool:
        if not self._queue:
            return False
        least_bound, _, _ = self._queue[0]
        return least_bound < self.incumbent.cutoff

    def _record_progress(self, bound: float) -> None:
        self.history.append(Progress(len(self.nodes), bound, self.incumbent.value))

    def _attach(self, node: Node, children: tuple[Node, ...]) -> None:
        """Add a node's children to the tree. A node without any stays open."""
        node.children = children
        if children:
            node.fate = "branched"
        for child in children:
            self.nodes.append(child)
            self._close_or_enqueue(child)
        node.free_memory()

    def _close_or_enqueue(self, node: Node) -> None:
        """Close a new node by infeasibility, bound or integrality, or else queue it."""
        x = node.lp.x
        if node.lp.bound == math.inf:
            node.fate = "infeasible"
        elif node.lp.bound >= self.incumbent.cutoff:
            node.fate = "pruned"
        elif x is not None and self._is_integer_solution(x):
            self.incumbent.offer(np.where(self.matrix.integer, x.round(), x))
            if node.lp.bound >= self.incumbent.cutoff:
                node.fate = "solution"

        if node.fate == "open":
            # Among equal bounds the newest comes first, which dives for a solution.
            heapq.heappush(self._queue, (node.lp.bound, -len(self.nodes), node))
        else:
            node.free_memory()

    def _is_integer_solution(self, x: Floats) -> bool:
        distances = _fractionality(x[self.matrix.integer])
        return bool((distances <= INTEGRALITY_TOLERANCE).all())

    def _branch_on_best(self, node: Node, run: Run) -> tuple[Node, ...]:
        """Choose a variable, and return the two children. Return none if none helps."""
        low, high = self._variable_bounds(node)
        x = low if node.lp.x is None else node.lp.x.clip(low, high)
        unfixed = np.flatnonzero(self.matrix.integer & (low < high) & np.isfinite(x))
        if node.lp.is_unbounded or len(unfixed) == 0:
            return ()

        distances = _fractionality(x[unfixed])
        fractional = unfixed[distances > INTEGRALITY_TOLERANCE]
        if len(fractional) > 0:
            return self._branch_by_pseudo_costs(node, fractional, x, run)

        # Only rounding error keeps the node open, so fix the variables that matter:
        # the least integral first, and then the most costly.
        above_low = x[unfixed] - np.nan_to_num(low[unfixed], neginf=0)
        costs = np.abs(self.matrix.cost[unfixed] * above_low)
        column = int(unfixed[np.lexsort((costs, distances))[-1]])
        floor = int(min(math.floor(x[column]), high[column] - 1))
        return self._branch(node, Branching(column, floor), run)

    def _branch_by_pseudo_costs(
        self, node: Node, fractional: Ints, x: Floats, run: Run
    ) -> tuple[Node, ...]:
        """Try some new variables by strong branching, and then take the best of all."""

        def branch_on(column: int) -> tuple[Node, ...]:
            return self._branch(node, Branching(column, math.floor(x[column])), run)

        ranked = self._pseudo_costs.rank(fractional, x)
        new = [column for column in ranked if not self._pseudo_costs.is_known(column)]
        candidates = new[:STRONG_BRANCHING_CANDIDATES]
        children_by_column = {column: branch_on(column) for column in candidates}
        best = self._pseudo_costs.rank(fractional, x)[0]
        return children_by_column.get(best) or branch_on(best)

    def _branch(self, node: Node, branching: Branching, run: Run) -> tuple[Node, ...]:
        """Solve the two children of a branching, without adding them to the tree."""
        down = Decision(branching.column, is_up=False, limit=branching.floor)
        up = Decision(branching.column, is_up=True, limit=branching.floor + 1)
        children = []
        for decision in (down, up):
            child = Node(node, decision, node.lp)
            child.lp = self._solve_lp(child, run)
            self._update_pseudo_costs(node.lp, decision, child.lp.bound)
            children.append(child)
        return tuple(children)

    def _update_pseudo_costs(
        self, parent: LpSolution, decision: Decision, child_bound: float
    ) -> None:
        if parent.x is None:
            return
        distance = abs(decision.limit - parent.x[decision.column])
        if distance > INTEGRALITY_TOLERANCE:
            # The ceiling keeps the gain of an infeasible child finite.
            ceiling = min(self.incumbent.cutoff, parent.bound + 1 + abs(parent.bound))
            gain = min(child_bound, ceiling) - parent.bound
            self._pseudo_costs.record(decision, gain / distance)

    def _solve_lp(self, node: Node, run: Run) -> LpSolution:
        """Solve a node's LP, starting from its parent's, which `node.lp` holds.

        Through rounding error, the parent's bound or the trivial bound may be stronger
        than the new one. The strongest is kept, with its duals.
        """
        low, high = self._variable_bounds(node)
        solved = self._relaxation.solve(low, high, run, node.lp.basis)
        trivial = self._relaxation.trivial_bound(low, high)
        strongest = max(solved, node.lp, trivial, key=lambda lp: lp.bound)
        return solved._replace(bound=strongest.bound, duals=strongest.duals)

    def _variable_bounds(self, node: Node) -> tuple[Floats, Floats]:
        """Return the lower and upper bounds of all variables at a node."""
        low = self.matrix.column_low.copy()
        high = self.matrix.column_high.copy()
        for column, is_up, limit in reversed(list(node.decisions())):
            if is_up:
                low[column] = limit
            else:
                high[column] = limit
        return low, high


def _fractionality(values: Floats) -> Floats:
    """Return each value's distance from the nearest integer."""
    return np.abs(values - values.round())
