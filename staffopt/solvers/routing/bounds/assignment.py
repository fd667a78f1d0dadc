"""The assignment bound: each task has one successor and one predecessor.

The relaxation allows cycles that miss the depot.
"""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from staffopt.solvers.routing.bounds.arcs import RelaxedArcs


def assignment_bound(arcs: RelaxedArcs) -> float:
    """Return the cost of the cheapest assignment, which is infinite if there is none.

    Each route that must exist gets a copy of the depot. Any further route appears as a
    way between two tasks through the depot.
    """
    tasks = len(arcs.cost) - 1
    from_depot = arcs.cost[:1, 1:]
    to_depot = arcs.cost[1:, :1]
    size = tasks + arcs.min_routes
    matrix = np.full((size, size), np.inf)
    matrix[:tasks, :tasks] = np.minimum(arcs.cost[1:, 1:], to_depot + from_depot)
    matrix[tasks:, :tasks] = from_depot
    matrix[:tasks, tasks:] = to_depot
    try:
        chosen = linear_sum_assignment(matrix)
    except ValueError:  # SciPy's way to say that there is no assignment
        return math.inf
    return arcs.constant + math.fsum(matrix[chosen])
