"""Round objectives and bounds to the objective's step.

If every cost is a multiple of 0.1, then so is every objective value, and 0.1 is called
the step. A step of 0 means that there is none.
"""

import math

from staffopt.core.tolerances import OPTIMALITY

# How far a number may be from a multiple of the step, in steps, and still count as
# that multiple. A bound carries a solver's error, and an objective only rounding error.
_BOUND_TOLERANCE = 1e-3
_OBJECTIVE_TOLERANCE = 1e-6


def snap_to_step(objective: float, step: float) -> float:
    """Remove an objective's rounding error, so that 191.29999999999998 is 191.3."""
    nearest = _multiple(round(objective / step), step)
    if abs(nearest - objective) <= _OBJECTIVE_TOLERANCE * step:
        return nearest
    return objective


def round_bound_up(lower_bound: float, step: float) -> float:
    """Raise a lower bound to the next multiple of the step.

    A bound that is only just above a multiple may owe that to a solver's error, and so
    is not raised to the next one.
    """
    if not step or not math.isfinite(lower_bound):
        return lower_bound
    steps = lower_bound / step
    possible_error = max(_BOUND_TOLERANCE, OPTIMALITY * abs(steps))
    rounded = math.ceil(steps - possible_error)
    if rounded < steps - _BOUND_TOLERANCE:
        return lower_bound  # It is so large that rounding would only weaken it.
    return _multiple(rounded, step)


def _multiple(count: int, step: float) -> float:
    """Return the float nearest to `count * step`, which multiplying can miss."""
    return count / round(1 / step)
