"""Column generation at one node, with the dual values held in a box around the best seen so far."""

from collections.abc import Callable
from itertools import cycle

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.branching import Node
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.master import Master, MasterFailed
from staffopt.solvers.routing.pricing import Effort, Priced, Pricer
from staffopt.solvers.routing.smooth import SmoothMaster


class Generation:
    """A master's own value is no bound while columns are missing.

    `node.bound` only ever takes a Lagrangian value from exact pricing that ran to its end, so it is valid whenever
    this is interrupted. `between_rounds` gives the bound at which the node is done.
    """

    def __init__(
        self,
        master: Master,
        pricer: Pricer,
        node: Node,
        between_rounds: Callable[[], float],
        note: Callable[[Node, float | None, int, Priced], None],
    ) -> None:
        self._master, self._pricer, self._node = master, pricer, node
        self._between_rounds, self._note = between_rounds, note

    def warm_up(self, smooth: SmoothMaster) -> None:
        """Bring the node's dual values and columns near to the LP's, raising its bound on the way."""
        node, efforts, is_rough = self._node, cycle(tuning.WARM_UP_EFFORTS), not self._pricer.effort
        effort, is_near = Effort.GREEDY, False
        for round_number in range(tuning.WARM_UP_ROUNDS + tuning.WARM_UP_ROUNDS_A_TASK * self._master.tasks):
            if node.bound >= (cutoff := self._between_rounds()):
                break
            smooth.step()
            is_due = (is_near and effort == Effort.CAREFUL) or round_number % tuning.WARM_UP_EXACT == 0
            effort = Effort.EXACT if self.is_exact_cheap or (is_due and round_number) else Effort(next(efforts))
            priced, lagrangian = self._price(smooth.duals, Effort.GREEDY if is_rough else effort)
            self._note(node, None, len(smooth.routes), priced)
            smooth.add(priced.routes)
            is_near = -node.savings <= max(tuning.WARM * (cutoff - lagrangian), tuning.WARM_AT_LEAST * cutoff)
            if not is_rough and effort == Effort.EXACT and is_near and smooth.violation < tuning.WARM_VIOLATION:
                break
            is_rough &= round_number < tuning.ROUGH_ROUNDS and not is_near
            is_near &= smooth.violation < tuning.WARM_VIOLATION
        node.centre = smooth.duals
        self._master.add(smooth.best_routes(tuning.INHERITED_COLUMNS + 2 * self._master.tasks))

    def converge(self) -> bool:
        """Solve the LP nearly and return True, or stop once the node is done."""
        master, node = self._master, self._node
        radius = np.full(master.boxed, tuning.RADIUS * SCALED_COST / master.tasks)
        radius[master.tasks :] *= tuning.COUNT_RADIUS
        effort = Effort.EXACT if self.is_exact_cheap else Effort.GREEDY
        estimate = -np.inf  # under heuristic pricing it is only good for choosing the centre
        while node.bound < (cutoff := self._between_rounds()):
            master.confine(node.centre, radius)
            value = master.solve()
            priced, lagrangian = self._price(master.duals, effort)
            self._note(node, value, len(master.routes), priced)
            if lagrangian > estimate:
                node.centre, estimate = master.duals[: master.boxed], lagrangian
            is_free = master.slack < 1e-7  # the box is not in the way
            is_settled = is_free and value - lagrangian <= tuning.SETTLED * (cutoff - lagrangian)
            if is_settled and effort == Effort.EXACT:
                return node.bound < cutoff
            if len(master.routes) > tuning.MOST_COLUMNS + tuning.COLUMNS_A_TASK * master.tasks and priced.routes:
                master.drop_dearer_half()
            is_new = master.add(priced.routes)
            if lagrangian >= cutoff and effort < Effort.EXACT:  # only the proof is missing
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
        rows = tuning.CHEAP_EFFORT_A_TASK * self._master.tasks + tuning.CHEAP_EFFORT_A_CUT * len(self._master.cuts)
        return self._node.pool is not None or 0 < self._pricer.effort < tuning.CHEAP_EFFORT + rows

    def _price(self, duals: Floats, effort: Effort) -> tuple[Priced, float]:
        master, node = self._master, self._node
        priced = self._pricer.price(master.prices(duals), node, effort)
        node.savings = priced.savings
        lagrangian = master.lagrangian(duals, node.savings)
        if effort == Effort.EXACT:
            node.bound = max(node.bound, lagrangian)
        return priced, lagrangian
