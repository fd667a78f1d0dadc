"""Strong branching, on the restricted master and without pricing."""

import math
from itertools import chain

from staffopt.solvers.routing.master.restricted_master import RestrictedMaster
from staffopt.solvers.routing.tree import branching
from staffopt.solvers.routing.tree.node import Node, Support

MIN_RISE = 1e-6  # so that a child that gains nothing does not hide its sibling's gain


def strong_branching(
    node: Node, master: RestrictedMaster, support: Support
) -> list[Node]:
    """Return the two children that raise the master's value most, by their product."""
    parent_value = master.solve()

    def rise(child: Node) -> float:
        is_allowed = child.permits(master.routes)
        child_value = master.estimate_child(is_allowed, child.aggregate_rows)
        return max(child_value - parent_value, MIN_RISE)

    candidates = chain(
        branching.count_branches(node, support, row_count=1),
        branching.arc_branches(node, support),
        branching.type_branches(node, support),
    )
    return max(candidates, key=lambda children: math.prod(map(rise, children)))
