"""The order of the steps that follow a node's fractional LP."""

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.cuts.separation import (
    add_violated_cuts,
    drop_inactive_cuts,
)
from staffopt.solvers.routing.master.column_generation import ColumnGeneration
from staffopt.solvers.routing.master.restricted_master import RestrictedMaster
from staffopt.solvers.routing.tree.arc_fixing import try_arc_fixing
from staffopt.solvers.routing.tree.branching import branch_on_priority_count
from staffopt.solvers.routing.tree.node import Node, Support
from staffopt.solvers.routing.tree.route_enumeration import try_route_enumeration
from staffopt.solvers.routing.tree.strong_branching import strong_branching


def strengthen_or_branch(
    generation: ColumnGeneration,
    master: RestrictedMaster,
    data: RoutingData,
    rng: np.random.Generator,
    cutoff: float,
    count_tolerance: float,
) -> list[Node]:
    """Return the strengthened node while strengthening pays, and then its children.

    Parameters
    ----------
    generation
        The node's column generation, which has priced exactly at least once.
    master
        The node's solved master, whose solution is fractional.
    data, rng
        For the separation of cuts.
    cutoff
        The bound at which a node is pruned.
    count_tolerance
        A count of routes that is this near to an integer is not branched on.
    """
    node = generation.node
    pricer = generation.pricer
    rows = generation.rows
    support = Support.of(master.routes, master.values)
    assert generation.dual_bound is not None
    duals, lagrangian_bound = generation.dual_bound
    # The gap must be that of these very dual values. The node's bound may be higher.
    gap = cutoff - lagrangian_bound

    _count_stall(node, rows.dual_objective(duals), gap)
    try_arc_fixing(node, pricer, rows, duals, gap)
    drop_inactive_cuts(node, rows, duals)
    if try_route_enumeration(node, pricer, rows, duals, gap, support):
        return [node]

    children = branch_on_priority_count(node, support, count_tolerance)
    if children:
        return children

    has_stalled = node.stalls >= tuning.MAX_STALLS
    if not has_stalled and pricer.is_affordable(node, tuning.MAX_LABELS_FOR_CUTS):
        has_grown = _grow_ng_neighbourhoods(node, support)
        has_new_cuts = add_violated_cuts(node, support, data, rng)
        if has_grown or has_new_cuts:
            return [node]
    return strong_branching(node, master, support)


def _count_stall(node: Node, dual_objective: float, gap: float) -> None:
    """Count a stall if the last round of strengthening closed little of the gap."""
    if dual_objective - node.last_dual_objective <= tuning.STALL_SHARE * gap:
        node.stalls += 1
    node.last_dual_objective = dual_objective


def _grow_ng_neighbourhoods(node: Node, support: Support) -> bool:
    """Bar the cycles of the LP's routes, and tell whether any neighbourhood grew."""
    before = node.neighbourhoods
    node.neighbourhoods = before.without_cycles(support.routes)
    return node.neighbourhoods is not before
