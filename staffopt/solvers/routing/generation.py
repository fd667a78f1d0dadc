"""Column generation at one node, with the dual values held in a box around the best seen so far."""

from collections.abc import Callable

import numpy as np

from staffopt.core.run import Run
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.branching import Node
from staffopt.solvers.routing.master import Master, MasterFailed
from staffopt.solvers.routing.pricing import Effort, Pricer

SCALED_COST = 2.0**14  # about what a solution costs once scaled; the LP's tolerances are absolute


def converge(master: Master, pricer: Pricer, node: Node, cutoff: float, run: Run, raised: Callable[[], None]) -> bool:
    """Solve the node's LP and return True, or stop once its bound reaches the cutoff.

    The master's own value is no bound while columns are missing. `node.bound` only ever takes a Lagrangian
    value from exact pricing that ran to its end, so it is valid whenever this is interrupted.
    """
    radius = np.full(master.boxed, tuning.RADIUS * SCALED_COST / master.tasks)
    radius[master.tasks :] *= tuning.COUNT_RADIUS
    estimate, effort, is_first = -np.inf, Effort.GREEDY, not pricer.effort
    # For as long as the starting solution may turn out optimal, when the LP is at its most degenerate.
    central = is_first
    master.confine(node.centre, radius)
    while True:
        value = master.solve(central)
        if len(master.routes) > tuning.MOST_COLUMNS + 5 * master.tasks:
            master.keep_only((master.reduced_costs <= np.median(master.reduced_costs)) | (master.values > 0))
            master.solve()
        if is_first and run.remaining < tuning.LAST_SHARE * (run.elapsed + run.remaining):
            effort = Effort.EXACT
        routes, node.savings = pricer.price(master.prices(master.duals), node.arcs, effort, node.counts.most_routes)
        lagrangian = master.lagrangian(master.duals, node.savings)
        if effort == Effort.EXACT and lagrangian > node.bound:
            node.bound = lagrangian
            raised()
            if node.bound >= cutoff:
                return False
        if lagrangian > estimate:  # under heuristic pricing it is only good for choosing the centre
            node.centre, estimate = master.duals[: master.boxed], lagrangian

        if master.add(routes):
            central &= value >= cutoff - 1e-3 and len(master.routes) < tuning.MOST_COLUMNS
            if effort == Effort.EXACT and pricer.effort > tuning.CHEAP_EFFORT:
                effort, estimate = Effort.FEW_ARCS, -np.inf
        elif master.slack > 1e-7 and not central and (value < cutoff or effort == Effort.EXACT):
            # The box is in the way.
            radius *= 2
            if radius[0] > 1e12:
                raise MasterFailed
        elif effort < Effort.EXACT:
            effort, estimate = Effort(effort + 1), -np.inf
        elif central:
            central = False
        else:
            return True
        master.confine(node.centre, radius)
