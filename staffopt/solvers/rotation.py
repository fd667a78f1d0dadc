"""Rotation as an assignment in which only so many workers may stay idle."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from staffopt.core.run import Run
from staffopt.heuristics.rotation.rules import penalty_matrix
from staffopt.instances.outcome import Outcome
from staffopt.instances.rotation import Rotation


def exact(instance: Rotation, run: Run) -> Outcome:
    idle = len(instance.workers) - instance.most_filled
    post_of_column = np.repeat(
        np.arange(len(instance.posts) + 1), [*instance.places, idle]
    )
    columns = linear_sum_assignment(
        penalty_matrix(instance, post_of_column, idle_cost=0.0)
    )[1]
    return Outcome(instance.solution_of(post_of_column[columns]), complete=True)
