"""Every task has one successor, and is the successor of one: an assignment problem, in which cycles are allowed."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from staffopt.solvers.routing.bounds.arcs import Arcs


def assignment_bound(arcs: Arcs) -> float:
    """The fewest routes each get a row and a column. A further route is a way between two tasks by the depot."""
    cost, tasks, routes = arcs.cost, len(arcs.cost) - 1, arcs.fewest_routes
    matrix = np.full((tasks + routes, tasks + routes), np.inf)
    matrix[:tasks, :tasks] = np.minimum(cost[1:, 1:], cost[1:, :1] + cost[:1, 1:])
    matrix[tasks:, :tasks], matrix[:tasks, tasks:] = cost[:1, 1:], cost[1:, :1]
    try:
        return arcs.constant + math.fsum(matrix[linear_sum_assignment(matrix)])
    except ValueError:  # SciPy's way to say that there is no assignment
        return math.inf
