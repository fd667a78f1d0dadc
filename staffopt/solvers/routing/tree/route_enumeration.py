"""Route enumeration: when it pays. `pricing/enumeration.py` finds the routes.

Once the gap is small, few routes have a reduced cost within it, and a better solution
uses no others. They go into the node's pool, and pricing then only inspects the pool.
"""

from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.pricing.pricer import Pricer
from staffopt.solvers.routing.tree.node import Node, Support


def try_route_enumeration(
    node: Node,
    pricer: Pricer,
    rows: MasterRows,
    duals: Floats,
    gap: float,
    support: Support,
) -> bool:
    """Enumerate if the gap is small, and tell whether the node has gained a pool."""
    # The longer the routes are, the more of them lie within a gap.
    route_count = support.values.sum()
    promising_gap = tuning.ENUMERATION_GAP * SCALED_COST * route_count / rows.task_count
    repeat_gap = tuning.ENUMERATION_REPEAT * node.gap_at_enumeration
    is_due = node.pool is None and gap < min(promising_gap, repeat_gap)
    if not is_due or not pricer.is_affordable(node, tuning.MAX_LABELS_FOR_FIXING):
        return False

    node.pool = pricer.enumerate_routes(rows.prices(duals), node, gap)
    node.gap_at_enumeration = gap
    if node.pool is None:
        return False

    # Without labelling, the cuts can have full memory at no cost.
    node.subset_row_cuts = [cut._replace(memory=None) for cut in node.subset_row_cuts]
    node.stalls = 0
    node.routes = list(filter(pricer.is_feasible, node.routes))
    return True
