"""Stabilised column generation at one node of the tree."""

from collections.abc import Callable
from typing import NamedTuple

from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.master.restricted_master import (
    MasterFailed,
    RestrictedMaster,
)
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.master.stabilisation import DualBox
from staffopt.solvers.routing.pricing.pricer import Pricer, PricingLevel, PricingResult
from staffopt.solvers.routing.tree.branching import has_fractional_arc
from staffopt.solvers.routing.tree.node import Node, Support

SLACK_TOLERANCE = 1e-7  # with less slack in the master, the dual box does not bind

# Its arguments are the node, the LP's value, the number of columns and what was priced.
RoundLogger = Callable[[Node, float | None, int, PricingResult], None]


class DualBound(NamedTuple):
    """Dual values that were priced exactly, and the Lagrangian bound that they gave."""

    duals: Floats
    bound: float


class _Iteration(NamedTuple):
    """What one solve of the master and one pricing have shown."""

    routes: list[Route]
    lp_value: float
    lagrangian: float  # a bound only under exact pricing
    cutoff: float
    box_binds: bool

    @property
    def has_converged(self) -> bool:
        """Whether more columns could close only a small share of the gap."""
        tolerance = tuning.CONVERGENCE_SHARE * (self.cutoff - self.lagrangian)
        return not self.box_binds and self.lp_value - self.lagrangian <= tolerance


class ColumnGeneration:
    """The loop between a node's master and pricing, which raises the node's bound.

    A master's own value is no bound while columns are missing. `node.bound` only ever
    takes a Lagrangian value from exact pricing that ran to its end, so it is valid
    whenever this loop is interrupted.

    Parameters
    ----------
    pricer
        Finds the columns.
    node
        The node whose LP is solved.
    between_rounds
        Is called before each round, and returns the cutoff: the bound at which the
        node is pruned.
    log_round
        Is called after each pricing.
    """

    def __init__(
        self,
        pricer: Pricer,
        node: Node,
        between_rounds: Callable[[], float],
        log_round: RoundLogger,
    ) -> None:
        self.pricer = pricer
        self.node = node
        self.rows = MasterRows(node.aggregate_rows, node.subset_row_cuts)
        self.between_rounds = between_rounds
        self._log_round = log_round
        self.dual_bound: DualBound | None = None  # from the latest exact pricing

    @property
    def is_exact_pricing_cheap(self) -> bool:
        """Whether exact pricing takes no longer than solving the master."""
        if self.node.pool is not None:
            return True
        type_count = len(self.node.arcs) - 1
        max_labels = (
            tuning.CHEAP_LABELS
            + tuning.CHEAP_LABELS_PER_TASK * self.rows.task_count
            + tuning.CHEAP_LABELS_PER_CUT * len(self.rows.subset_row_cuts)
            + tuning.CHEAP_LABELS_PER_TYPE * type_count
        )
        return 0 < self.pricer.exact_label_count < max_labels

    def converge(self, master: RestrictedMaster) -> bool:
        """Add columns until the LP is nearly solved. False means the node is pruned.

        Pricing moves up a level when a heuristic stops helping, and back down after a
        costly exact pricing that helped. A box that binds when no column helps is
        widened.
        """
        node = self.node
        box = DualBox(self.rows, node.stability_centre)
        level = PricingLevel.GREEDY
        if self.is_exact_pricing_cheap:
            level = PricingLevel.EXACT

        while node.bound < (cutoff := self.between_rounds()):
            iteration = self._iterate(master, box, level, cutoff)
            is_exact = level == PricingLevel.EXACT
            if is_exact and iteration.has_converged:
                return node.bound < cutoff

            has_new_columns = self._add_columns(master, iteration.routes)
            is_improving = has_new_columns and not iteration.has_converged
            if not is_exact:
                level = _level_after_heuristic(level, iteration, is_improving, box)
            elif is_improving:
                if not self.is_exact_pricing_cheap:
                    level = PricingLevel.CAREFUL
                    box.forget_centre_value()
            elif iteration.box_binds:
                _widen(box)
            elif master.is_solution_current:
                return node.bound < cutoff
        return False

    def solve_loosely(self, master: RestrictedMaster) -> bool:
        """Solve the master once, without pricing, on the columns of a warm-up.

        Tell whether that gives a solution on which to cut or branch.
        """
        master.set_dual_box(DualBox(self.rows, self.node.stability_centre))
        master.solve()
        is_covered = master.slack < tuning.LOOSE_VIOLATION * self.rows.task_count
        support = Support.of(master.routes, master.values)
        return is_covered and has_fractional_arc(self.node, support)

    def price(
        self, duals: Floats, level: PricingLevel, lp_value: float | None, columns: int
    ) -> tuple[PricingResult, float]:
        """Price the dual values, and return the result with their Lagrangian value.

        Exact pricing also raises the node's bound. `lp_value` and `columns` are only
        for the log.
        """
        result = self.pricer.price(self.rows.prices(duals), self.node, level)
        lagrangian = self.rows.dual_objective(duals) + result.lagrangian_term
        if level == PricingLevel.EXACT:
            self.dual_bound = DualBound(duals, lagrangian)
            self.node.bound = max(self.node.bound, lagrangian)
        self._log_round(self.node, lp_value, columns, result)
        return result, lagrangian

    def _iterate(
        self, master: RestrictedMaster, box: DualBox, level: PricingLevel, cutoff: float
    ) -> _Iteration:
        """Solve the master within the box, price, and update the stability centre."""
        master.set_dual_box(box)
        lp_value = master.solve()
        columns = len(master.routes)
        result, lagrangian = self.price(master.duals, level, lp_value, columns)
        box.update_stability_centre(master.duals, lagrangian)
        self.node.stability_centre = box.centre
        box_binds = master.slack >= SLACK_TOLERANCE
        return _Iteration(result.routes, lp_value, lagrangian, cutoff, box_binds)

    def _add_columns(self, master: RestrictedMaster, routes: list[Route]) -> bool:
        """Add the routes, making room first if need be. Tell whether any was new."""
        for_tasks = tuning.MAX_COLUMNS_PER_TASK * self.rows.task_count
        if routes and len(master.routes) > tuning.MAX_COLUMNS + for_tasks:
            master.drop_worse_half()
        return master.add(routes) > 0


def _level_after_heuristic(
    level: PricingLevel, iteration: _Iteration, is_improving: bool, box: DualBox
) -> PricingLevel:
    """Return the level that follows a heuristic pricing, or widen the box and stay."""
    # At the cutoff only the proof is missing, and that takes exact pricing.
    if iteration.lagrangian < iteration.cutoff:
        if is_improving:
            return level
        if iteration.box_binds and iteration.lp_value < iteration.cutoff:
            _widen(box)
            return level
    box.forget_centre_value()
    return PricingLevel(level + 1)


def _widen(box: DualBox) -> None:
    """Widen the box, and give up on the LP if no box holds its dual values."""
    box.widen()
    if box.is_too_wide:
        raise MasterFailed
