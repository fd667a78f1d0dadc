"""The branching rules: on a count of routes, on an arc, or on who serves a task.

Each rule yields its candidates, and a candidate is a list of two children.
"""

import math
from collections.abc import Iterator

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.solvers.routing.route_arrays import padded, type_indices
from staffopt.solvers.routing.tree.node import Node, Support

# A value is fractional if it is further from an integer than the LP errs. A count sums
# many values, and a loosely solved LP errs much more.
INTEGRALITY_TOLERANCE = 1e-5
COUNT_TOLERANCE = 1e-3
LOOSE_COUNT_TOLERANCE = 0.1

ARC_CANDIDATES = 8
TYPE_CANDIDATES = 4


def branch_on_priority_count(
    node: Node, support: Support, tolerance: float
) -> list[Node]:
    """Return the children for the first fractional priority row, or an empty list.

    A priority row counts routes that cost a salary, or tasks left out at a penalty.
    Those fixed costs make these branches strong, so they come before any cut.
    """
    row_count = node.aggregate_rows.priority_rows
    children = next(count_branches(node, support, row_count, tolerance), [])
    if children:
        # This bars the cycles on which half a technician would serve many tasks.
        neighbourhoods = node.neighbourhoods.without_cycles(support.routes)
        for child in children:
            child.neighbourhoods = neighbourhoods
    return children


def count_branches(
    node: Node, support: Support, row_count: int, tolerance: float = COUNT_TOLERANCE
) -> Iterator[list[Node]]:
    """Round each fractional count among the first rows down, and up."""
    rows = node.aggregate_rows
    totals = rows.weights[:row_count, type_indices(support.routes)] @ support.values
    # A loose solution may violate a row.
    totals = totals.clip(rows.lower[:row_count], rows.upper[:row_count])
    for row in np.flatnonzero(np.abs(totals - totals.round()) > tolerance):
        upper = rows.upper.copy()
        upper[row] = math.floor(totals[row])
        lower = rows.lower.copy()
        lower[row] = math.ceil(totals[row])
        yield [
            node.child_with_rows(rows._replace(upper=upper)),
            node.child_with_rows(rows._replace(lower=lower)),
        ]


def has_fractional_arc(node: Node, support: Support) -> bool:
    """Tell whether the flow on any arc is fractional."""
    return any(arc_branches(node, support))


def arc_branches(node: Node, support: Support) -> Iterator[list[Node]]:
    """Forbid, and force, each of the most fractional arcs between tasks.

    The depot's arcs are integer once all the others are.
    """
    nodes = node.arcs.shape[1]
    fractionality = _fractionality(support.flow_between_tasks(nodes))
    for arc in np.argsort(-fractionality, axis=None, kind="stable")[:ARC_CANDIDATES]:
        tail, head = divmod(arc, nodes)
        if fractionality[tail, head] > INTEGRALITY_TOLERANCE:
            forbidden = node.arcs.copy()
            forbidden[:, tail, head] = False

            forced = node.arcs.copy()
            forced[:, tail, :] = False
            forced[:, :, head] = False
            forced[:, tail, head] = node.arcs[:, tail, head]
            yield [node.child_with_arcs(forbidden), node.child_with_arcs(forced)]


def type_branches(node: Node, support: Support) -> Iterator[list[Node]]:
    """Forbid, and force, that a type serves a task of which it serves about half."""
    served = np.zeros(node.arcs.shape[:2])  # [type, task]
    visits = (type_indices(support.routes)[:, None], padded(support.routes))
    np.add.at(served, visits, support.values[:, None])
    served[:, 0] = 0
    fractionality = _fractionality(served)
    tasks = np.argsort(-fractionality.max(axis=0), kind="stable")
    for task in tasks[:TYPE_CANDIDATES]:
        type_index = fractionality[:, task].argmax()
        if fractionality[type_index, task] > INTEGRALITY_TOLERANCE:
            forbidden = node.arcs.copy()
            forbidden[type_index, task, :] = False
            forbidden[type_index, :, task] = False

            other_types = np.arange(len(served)) != type_index
            forced = node.arcs.copy()
            forced[other_types, task, :] = False
            forced[other_types, :, task] = False
            yield [node.child_with_arcs(forbidden), node.child_with_arcs(forced)]


def _fractionality(values: Floats) -> Floats:
    """Return how far each value between 0 and 1 is from the nearer end."""
    return np.minimum(values, 1 - values)
