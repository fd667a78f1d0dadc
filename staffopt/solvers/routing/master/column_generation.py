"""Column generation at one node, with the dual values held in a box around the best seen so far."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.master.restricted_master import Master, MasterFailed
from staffopt.solvers.routing.master.rows import Rows
from staffopt.solvers.routing.pricing.pricer import Effort, Priced, Pricer
from staffopt.solvers.routing.tree.branching import Node, Support, arc_splits


class Proof(NamedTuple):
    """Dual values that were priced exactly, and the Lagrangian bound that they gave."""

    duals: Floats
    bound: float


class Generation:
    """A master's own value is no bound while columns are missing.

    `node.bound` only ever takes a Lagrangian value from exact pricing that ran to its end, so it is valid whenever
    this is interrupted. `between_rounds` gives the bound at which the node is done.
    """

    def __init__(
        self,
        pricer: Pricer,
        node: Node,
        between_rounds: Callable[[], float],
        note: Callable[[Node, float | None, int, Priced], None],
    ) -> None:
        self.rows, self.pricer, self.node = Rows(node.counts, node.cuts), pricer, node
        self.between_rounds, self._note = between_rounds, note
        self.proof: Proof | None = None  # the latest

    def solves_loosely(self, master: Master) -> bool:
        """Whether the columns of a warm-up alone give a solution on which to cut or split."""
        master.confine(self.node.centre, self._first_radius())
        master.solve()
        is_covered = master.slack < tuning.LOOSE_VIOLATION * self.rows.tasks
        return is_covered and any(
            arc_splits(self.node, Support.of(master.routes, master.values))
        )

    def converge(self, master: Master) -> bool:
        """Solve the LP nearly and return True, or stop once the node is done."""
        node, radius = self.node, self._first_radius()
        effort = Effort.EXACT if self.is_exact_cheap else Effort.GREEDY
        estimate = (
            -np.inf
        )  # under heuristic pricing it is only good for choosing the centre
        while node.bound < (cutoff := self.between_rounds()):
            master.confine(node.centre, radius)
            value = master.solve()
            priced, lagrangian = self.price(
                master.duals, effort, value, len(master.routes)
            )
            if lagrangian > estimate:
                node.centre, estimate = master.duals, lagrangian
            is_free = master.slack < 1e-7  # the box is not in the way
            is_settled = is_free and value - lagrangian <= tuning.SETTLED * (
                cutoff - lagrangian
            )
            if is_settled and effort == Effort.EXACT:
                return node.bound < cutoff
            if (
                len(master.routes)
                > tuning.MOST_COLUMNS + tuning.COLUMNS_A_TASK * self.rows.tasks
                and priced.routes
            ):
                master.drop_dearer_half()
            is_new = master.add(priced.routes)
            if (
                lagrangian >= cutoff and effort < Effort.EXACT
            ):  # only the proof is missing
                effort, estimate = Effort(effort + 1), -np.inf
            elif is_new and not is_settled:
                if effort == Effort.EXACT and not self.is_exact_cheap:
                    effort, estimate = Effort.CAREFUL, -np.inf
            elif not is_free and (value < cutoff or effort == Effort.EXACT):
                radius *= 2
                if radius[0] > 1e12:
                    raise MasterFailed
            elif effort < Effort.EXACT:
                effort, estimate = Effort(effort + 1), -np.inf
            elif len(master.routes) == len(master.values):
                return node.bound < cutoff
        return False

    @property
    def is_exact_cheap(self) -> bool:
        rows = (
            tuning.CHEAP_EFFORT_A_TASK * self.rows.tasks
            + tuning.CHEAP_EFFORT_A_CUT * len(self.rows.cuts)
        )
        types = tuning.CHEAP_EFFORT_A_TYPE * (len(self.node.arcs) - 1)
        return (
            self.node.pool is not None
            or 0 < self.pricer.effort < tuning.CHEAP_EFFORT + rows + types
        )

    def price(
        self, duals: Floats, effort: Effort, value: float | None, columns: int
    ) -> tuple[Priced, float]:
        """With the Lagrangian value. The master's value and size are only for the record."""
        priced = self.pricer.price(self.rows.prices(duals), self.node, effort)
        lagrangian = self.rows.worth(duals) + priced.savings
        if effort == Effort.EXACT:
            self.proof, self.node.bound = (
                Proof(duals, lagrangian),
                max(self.node.bound, lagrangian),
            )
        self._note(self.node, value, columns, priced)
        return priced, lagrangian

    def _first_radius(self) -> Floats:
        radius = np.full(
            self.rows.first_cut, tuning.RADIUS * SCALED_COST / self.rows.tasks
        )
        radius[self.rows.tasks :] *= tuning.COUNT_RADIUS
        return radius
