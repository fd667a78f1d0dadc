"""The exact method for assignment: SciPy's shortest augmenting paths."""

from scipy.optimize import linear_sum_assignment

from staffopt.core.run import Run
from staffopt.heuristics.assignment import solve_by_matrix
from staffopt.instances.assignment import Assignment
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats, Ints


def exact(instance: Assignment, run: Run) -> Outcome:
    """Return an optimal assignment."""
    return solve_by_matrix(instance, _optimal_columns)


def _optimal_columns(costs: Floats) -> Ints:
    _, columns = linear_sum_assignment(costs)
    return columns
