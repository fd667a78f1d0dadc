"""A plain branch-and-bound that keeps its tree: `explain` draws it, and `certify` turns it into a proof.

It takes the open node with the least bound, and branches on one variable, chosen by pseudo-costs. It has no cuts, no
presolve and no heuristics, so the size of its tree shows the strength of a formulation. It always minimises.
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
from staffopt.solvers.mip.relaxation import Relaxation, Relaxed

WHOLE = 1e-6  # a value this near a whole number counts as one
TRIALS = 6  # at each node, so many variables that were never branched on are tried out

Fate = Literal["open", "branched", "infeasible", "pruned", "solution"]


class Decision(NamedTuple):
    column: int
    is_up: bool  # the variable is at least the limit, or else at most
    limit: int


@dataclass(eq=False)
class Node:
    parent: "Node | None" = field(repr=False)
    decision: Decision | None
    lp: Relaxed
    fate: Fate = "open"
    children: tuple["Node", ...] = field(default=(), repr=False)

    def decisions(self) -> Iterator[Decision]:
        node: Node | None = self
        while node and node.decision:
            yield node.decision
            node = node.parent


class Incumbent:
    """The best solution so far. A node whose bound reaches the cutoff holds none that is better."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.value, self.cutoff = matrix, math.inf, math.inf

    def offer(self, x: Floats) -> None:
        if (value := self.matrix.sign * self.matrix.value_at(x)) < self.value:
            self.value, self.cutoff = value, cutoff_at(value, self.matrix.step)


class Tree:
    def __init__(self, matrix: Matrix, incumbent: Incumbent | None = None) -> None:
        self.matrix, self.incumbent = matrix, incumbent or Incumbent(matrix)
        self._relaxation = Relaxation(matrix)
        self.root = Node(
            None, None, self._relaxation.evident(matrix.column_low, matrix.column_high)
        )
        self.nodes = [self.root]  # in the order of their making
        self.history: list[
            tuple[int, float, float]
        ] = []  # nodes so far, the bound, and the best value
        self._queue: list[tuple[float, int, Node]] = []
        # For each direction and variable: how much the bound rose for each unit of change, and in how many branchings
        self._rises, self._branchings = np.zeros((2, 2, len(matrix.columns)))

    @property
    def bound(self) -> float:
        return min(
            [
                self.incumbent.value,
                *(node.lp.bound for node in self.nodes if node.fate == "open"),
            ]
        )

    def grow(
        self, run: Run, most_nodes: int, first: tuple[int, int] | None = None
    ) -> "Tree":
        """`first` is a column to branch on at the root, and the most that it may be in the lower branch."""
        with suppress(OutOfTime):
            self.root.lp = self._solved(self.root, run)
            self._settle(self.root)
            while (
                self._queue
                and self._queue[0][0] < self.incumbent.cutoff
                and len(self.nodes) + 2 <= most_nodes
            ):
                bound, _, node = heapq.heappop(self._queue)
                self.history.append((len(self.nodes), bound, self.incumbent.value))
                node.children = (
                    self._split(node, *first, run)
                    if first
                    else self._best_split(node, run)
                )
                if node.children:
                    node.fate = "branched"
                for child in node.children:
                    self.nodes.append(child)
                    self._settle(child)
                first, node.lp = None, node.lp._replace(x=None, basis=None)
        for node in self.nodes:
            if node.fate == "open" and node.lp.bound >= self.incumbent.cutoff:
                node.fate = "pruned"
        self.history.append((len(self.nodes), self.bound, self.incumbent.value))
        return self

    def _settle(self, node: Node) -> None:
        """Close a new node if one of the three reasons applies, and else let it wait its turn."""
        x, is_integer = node.lp.x, self.matrix.integer
        if node.lp.bound == math.inf:
            node.fate = "infeasible"
        elif node.lp.bound >= self.incumbent.cutoff:
            node.fate = "pruned"
        elif x is not None and (np.abs(x - x.round())[is_integer] <= WHOLE).all():
            self.incumbent.offer(np.where(is_integer, x.round(), x))
            if node.lp.bound >= self.incumbent.cutoff:
                node.fate = "solution"
        if (
            node.fate == "open"
        ):  # of equal bounds the newest comes first, which dives for a solution
            heapq.heappush(self._queue, (node.lp.bound, -len(self.nodes), node))
        else:
            node.lp = node.lp._replace(x=None, basis=None)

    def _best_split(self, node: Node, run: Run) -> tuple[Node, ...]:
        low, high = self._box(node)
        x = low if node.lp.x is None else node.lp.x.clip(low, high)
        free = np.flatnonzero(self.matrix.integer & (low < high) & np.isfinite(x))
        if node.lp.is_unbounded or not len(
            free
        ):  # no branching helps, so it stays open with its bound
            return ()
        distance = np.abs(x[free] - x[free].round())
        fractional = free[distance > WHOLE]
        if not len(
            fractional
        ):  # rounding errors keep it open, until the variables that matter are fixed
            paid = np.abs(
                self.matrix.cost[free] * (x[free] - np.nan_to_num(low[free], neginf=0))
            )
            column = int(free[np.lexsort((paid, distance))[-1]])
            return self._split(
                node, column, int(min(math.floor(x[column]), high[column] - 1)), run
            )
        untried = [
            column
            for column in self._ranked(fractional, x)
            if not self._branchings[:, column].any()
        ]
        tried = {
            column: self._split(node, column, math.floor(x[column]), run)
            for column in untried[:TRIALS]
        }
        best = self._ranked(fractional, x)[0]
        return tried.get(best) or self._split(node, best, math.floor(x[best]), run)

    def _ranked(self, columns: Ints, x: Floats) -> list[int]:
        """By the product of the rises that earlier branchings suggest for the two children, the largest first."""
        known = self._branchings > 0
        rates = self._rises / np.maximum(self._branchings, 1)
        rates = np.where(known, rates, rates[known].mean() if known.any() else 1)[
            :, columns
        ]
        part = x[columns] % 1
        down, up = np.maximum(rates * [part, 1 - part], 1e-6 * rates.max() or 1)
        return columns[np.argsort(-down * up, kind="stable")].tolist()

    def _split(self, node: Node, column: int, most: int, run: Run) -> tuple[Node, ...]:
        children = tuple(
            Node(node, Decision(column, is_up, most + is_up), node.lp)
            for is_up in (False, True)
        )
        for is_up, child in enumerate(children):
            child.lp = self._solved(child, run)
            if (
                node.lp.x is not None
                and (change := abs(most + is_up - node.lp.x[column])) > WHOLE
            ):
                ceiling = min(
                    self.incumbent.cutoff, node.lp.bound + 1 + abs(node.lp.bound)
                )  # for an infeasible child
                self._rises[is_up, column] += (
                    min(child.lp.bound, ceiling) - node.lp.bound
                ) / change
                self._branchings[is_up, column] += 1
        return children

    def _solved(self, node: Node, run: Run) -> Relaxed:
        """The node's LP. Its parent's prices, or none at all, stand in where rounding errors make them the better."""
        low, high = self._box(node)
        found = self._relaxation.solve(low, high, run, node.lp.basis)
        best = max(
            found, node.lp, self._relaxation.evident(low, high), key=lambda lp: lp.bound
        )
        return found._replace(bound=best.bound, prices=best.prices)

    def _box(self, node: Node) -> tuple[Floats, Floats]:
        low, high = self.matrix.column_low.copy(), self.matrix.column_high.copy()
        for column, is_up, limit in reversed(list(node.decisions())):
            (low if is_up else high)[column] = limit
        return low, high
