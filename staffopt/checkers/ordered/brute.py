"""Try every schedule in order whose times are preferred ones; some optimal schedule is among them."""

import math
from itertools import combinations_with_replacement

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.core.run import Run
from staffopt.instances.ordered import Ordered
from staffopt.instances.outcome import Outcome


def brute(instance: Ordered, run: Run) -> Outcome:
    require_few(1, depth=len(instance.time))
    preferred, weights = instance.time.tolist(), instance.weight.tolist()
    moments = sorted(set(preferred))
    require_few(math.comb(max(len(moments) - 1, 0) + len(preferred), len(preferred)))

    def cost(times: tuple[float, ...]) -> float:
        run.checkpoint()
        return math.fsum(
            w * abs(t - te) for w, t, te in zip(weights, times, preferred, strict=True)
        )

    best = min(combinations_with_replacement(moments, len(preferred)), key=cost)
    return Outcome(instance.solution_of(np.array(best)), complete=True)
