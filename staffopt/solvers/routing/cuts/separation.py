"""The management of a node's cuts: adding the violated and dropping the inactive.

Each function keeps the node's stability centre in step with its rows.
"""

from itertools import compress

import numpy as np

from staffopt.instances.routing.routing_data import RoutingData
from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.cuts.capacity_separation import (
    load_shares,
    routes_needed,
    separate_capacity_cuts,
)
from staffopt.solvers.routing.cuts.subset_row import separate_subset_row_cuts
from staffopt.solvers.routing.master.aggregate_rows import entries_into
from staffopt.solvers.routing.master.rows import MasterRows
from staffopt.solvers.routing.tree.node import Node, Support

ZERO_TOLERANCE = 1e-7  # a cut with no larger dual value is inactive


def add_violated_cuts(
    node: Node, support: Support, data: RoutingData, rng: np.random.Generator
) -> bool:
    """Separate every family of cuts, and tell whether the node's rows have changed."""
    has_capacity_cuts = add_capacity_cuts(node, support, data, rng)
    has_subset_row_cuts = add_subset_row_cuts(node, support, data)
    return has_capacity_cuts or has_subset_row_cuts


def add_capacity_cuts(
    node: Node, support: Support, data: RoutingData, rng: np.random.Generator
) -> bool:
    """Add the most violated capacity cuts, and tell whether there were any."""
    shares = load_shares(data)
    is_required = data.penalty == np.inf
    flow = support.flow_between_tasks(data.nodes)
    sets = separate_capacity_cuts(flow, shares, is_required, rng)
    needed = routes_needed(sets, shares)
    violations = needed - support.values @ entries_into(sets, support.routes)
    violated_count = (violations > tuning.MIN_CAPACITY_VIOLATION).sum()
    count = min(tuning.CAPACITY_CUTS_PER_ROUND, violated_count)
    chosen = np.argsort(-violations, kind="stable")[:count]

    node.aggregate_rows = node.aggregate_rows.with_sets(sets[chosen], needed[chosen])
    first_subset_row = len(node.stability_centre) - len(node.subset_row_cuts)
    node.stability_centre = np.insert(
        node.stability_centre, first_subset_row, np.zeros(len(chosen))
    )
    return len(chosen) > 0


def add_subset_row_cuts(node: Node, support: Support, data: RoutingData) -> bool:
    """Add the most violated subset-row cuts, and tell whether any is new or grew."""
    known = node.subset_row_cuts
    node.subset_row_cuts = separate_subset_row_cuts(
        support.routes,
        support.values,
        known,
        data.nodes,
        tuning.SUBSET_ROW_CUTS_PER_ROUND,
        limited_memory=node.pool is None,
    )
    new_count = len(node.subset_row_cuts) - len(known)
    node.stability_centre = np.pad(node.stability_centre, (0, new_count))
    return node.subset_row_cuts != known


def drop_inactive_cuts(node: Node, rows: MasterRows, duals: Floats) -> None:
    """Drop the node's cuts whose dual values are zero."""
    is_kept = np.abs(duals) > ZERO_TOLERANCE
    is_kept[: rows.first_capacity_cut] = True
    kept_cuts = compress(rows.subset_row_cuts, is_kept[rows.first_subset_row :])
    node.subset_row_cuts = list(kept_cuts)
    node.aggregate_rows = node.aggregate_rows.only(is_kept[rows.aggregate_slice])
    node.stability_centre = node.stability_centre[is_kept]
