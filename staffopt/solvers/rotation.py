"""The exact method for job rotation, by one linear assignment."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from staffopt.core.run import Run
from staffopt.heuristics.rotation.rules import penalty_matrix
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation


def exact(instance: Rotation, run: Run) -> Outcome:
    """Return a roster that fills the most posts, at the least penalty.

    The matrix has a column for each place of each post. It also has one for each worker
    whom a fullest roster leaves idle, so every complete assignment is such a roster.
    """
    idle_count = len(instance.workers) - instance.most_filled
    posts_and_idle = np.arange(len(instance.posts) + 1)
    post_of_column = np.repeat(posts_and_idle, [*instance.places, idle_count])
    penalties = penalty_matrix(instance, post_of_column, idle_cost=0.0)
    _, columns = linear_sum_assignment(penalties)
    return Outcome(instance.solution_of(post_of_column[columns]), complete=True)
