"""Reduced-cost arc fixing: when it pays. `Pricer.fix_arcs` does the labelling.

Under dual values whose Lagrangian bound is a gap below the cutoff, no better solution
has a route whose reduced cost is as large as that gap. An arc that lies only on such
routes is removed, for one technician type at a time.
"""

from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree.node import Node


def try_arc_fixing(
    node: Node, pricer: Pricer, rows: MasterRows, duals: Floats, gap: float
) -> None:
    """Fix arcs if the gap of these dual values is small, and labelling is affordable.

    A node with a route pool always drops the routes beyond the gap, as that is cheap.
    """
    promising_gap = tuning.ARC_FIXING_GAP * SCALED_COST / rows.task_count
    repeat_gap = tuning.ARC_FIXING_REPEAT * node.gap_at_arc_fixing
    is_due = node.pool is not None or gap < min(promising_gap, repeat_gap)
    if is_due and pricer.is_affordable(node, tuning.MAX_LABELS_FOR_FIXING):
        node.gap_at_arc_fixing = gap
        pricer.fix_arcs(rows.prices(duals), node, gap)
