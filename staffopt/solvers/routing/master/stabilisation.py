"""Dual stabilisation by a box around a stability centre.

The dual values of a restricted master swing wildly from round to round, which makes
pricing slow and its columns poor. The box holds them near the best dual values so far.
The master enforces the box through the costs of its slack columns.
"""

import numpy as np

from staffopt.instances.schema import Floats
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import SCALED_COST
from staffopt.solvers.routing.master.rows import MasterRows

MAX_RADIUS = 1e12  # if a box this wide still binds, the LP has gone wrong


class DualBox:
    """Limits on the dual values of the task rows and the aggregate rows.

    Attributes
    ----------
    centre
        The stability centre, which has a dual value for every row.
    radius
        How far the dual value of each boxed row may be from the centre.
    """

    def __init__(self, rows: MasterRows, centre: Floats) -> None:
        self.centre = centre
        task_radius = tuning.BOX_RADIUS * SCALED_COST / rows.task_count
        self.radius = np.full(rows.first_subset_row, task_radius)
        self.radius[rows.aggregate_slice] *= tuning.AGGREGATE_RADIUS_FACTOR
        self._centre_value = -np.inf

    @property
    def slack_costs(self) -> Floats:
        """The costs of the slack columns that add to a row, then of those that take."""
        centre = self.centre[: len(self.radius)]
        return np.concatenate([self.radius + centre, self.radius - centre])

    @property
    def is_too_wide(self) -> bool:
        """Whether the box has grown beyond any sensible dual value."""
        return bool(self.radius[0] > MAX_RADIUS)

    def update_stability_centre(self, duals: Floats, lagrangian: float) -> None:
        """Move the centre to these dual values if their Lagrangian value is higher."""
        if lagrangian > self._centre_value:
            self.centre = duals
            self._centre_value = lagrangian

    def forget_centre_value(self) -> None:
        """Let the next dual values become the centre, whatever their value.

        Lagrangian values from different levels of pricing cannot be compared.
        """
        self._centre_value = -np.inf

    def widen(self) -> None:
        """Double the radius."""
        self.radius *= 2
