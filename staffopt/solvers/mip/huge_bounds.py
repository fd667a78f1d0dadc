"""Keep from a solver the bounds that only stand for "no limit".

A solver's presolve adds bounds up, and a bound of 1e15 wipes out the real data in such
a sum, so that a feasible model is called infeasible. Without those bounds the model is
a relaxation. Its bound is valid, and so is a solution that happens to keep them.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from staffopt.core.errors import UnboundedError
from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.solvers.mip.matrix import Answer
from staffopt.solvers.mip.scaling import Scaling

Driver = Callable[[Scaling, Run, Floats | None], Answer]

# The rounding error of a scaled bound beyond this is near the solver's tolerance.
_HUGE = 2.0**24


def solve_without_huge_bounds(
    driver: Driver, scaling: Scaling, run: Run, start: Floats | None
) -> Answer:
    """Solve without the huge bounds, and again with them if they matter.

    Only a model with `Matrix.may_be_loose`, such as a user's, loses its bounds.
    """
    scaled = scaling.scaled
    is_low_huge = np.isfinite(scaled.column_low) & (scaled.column_low < -_HUGE)
    is_high_huge = np.isfinite(scaled.column_high) & (scaled.column_high > _HUGE)
    if not (scaled.may_be_loose and (is_low_huge | is_high_huge).any()):
        return driver(scaling, run, start)

    relaxation = replace(
        scaled,
        column_low=np.where(is_low_huge, -np.inf, scaled.column_low),
        column_high=np.where(is_high_huge, np.inf, scaled.column_high),
    )
    with suppress(UnboundedError):
        answer = driver(scaling._replace(scaled=relaxation), run, start)
        stays_within = True
        if answer.x is not None:
            x = answer.x / scaling.units
            is_below = is_low_huge & (x < scaled.column_low)
            is_above = is_high_huge & (x > scaled.column_high)
            stays_within = not (is_below | is_above).any()
        if stays_within and (answer.bound is not None or run.expired):
            return answer
    return driver(scaling, run, start)
