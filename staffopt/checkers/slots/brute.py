"""Try every choice of moments."""

import math
from itertools import combinations

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.slots import Slots


def brute(instance: Slots, run: Run) -> Outcome:
    require_few(1, depth=len(instance.moments))
    require_few(
        math.comb(len(instance.moments), instance.activities)
        * (1 + len(instance.time) // 20)
    )
    distance = np.abs(instance.time[:, None] - instance.moments)

    def cost(held: tuple[int, ...]) -> float:
        run.checkpoint()
        nearest = distance[:, held].min(axis=1, initial=np.inf)
        return math.fsum(
            [*(instance.weight * nearest), *instance.moment_cost[list(held)]]
        )

    if not instance.is_possible:
        return Outcome(complete=True)
    best = min(
        combinations(range(len(instance.moments)), instance.activities), key=cost
    )
    return Outcome(instance.nearest(np.array(best, dtype=np.int64)), complete=True)
