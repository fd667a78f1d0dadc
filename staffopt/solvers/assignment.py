"""Assignment by SciPy's shortest augmenting paths."""

from scipy.optimize import linear_sum_assignment

from staffopt.core.run import Run
from staffopt.heuristics.assignment import solve_by_matrix
from staffopt.instances.assignment import Assignment
from staffopt.instances.outcome import Outcome


def exact(instance: Assignment, run: Run) -> Outcome:
    return solve_by_matrix(instance, lambda matrix: linear_sum_assignment(matrix)[1])
