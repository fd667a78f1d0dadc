"""A bound for costs per assignment that sees how jobs pack into each worker's hours, which the LP does not.

A job is done whole, or in parts. The rows that cover it are priced out. What remains is a knapsack for each worker,
and hiring the best. Any prices give a valid bound; column generation only finds good ones.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.instances.workforce import Workforce
from staffopt.solvers.workforce.knapsacks import Knapsacks, pack
from staffopt.solvers.workforce.master import Master

MOST_ROUNDS = 400
MOST_STALLS, STALL, NEARLY_COVERED = (
    15,
    1e-5,
    0.05,
)  # rounds in a row that gain so little, with a mix so near to a plan
ROUNDING = 1e-13  # the bound is a difference of sums, and gives up this share of them


class Bound(NamedTuple):
    value: float
    popularity: Floats  # how much of each pair the relaxation uses
    with_pair: Floats  # a bound on the plans that use each pair


def lagrangian_bound(
    instance: Workforce, master: Master, run: Run, enough: float
) -> Bound:
    """For a master in which nothing is settled."""
    sacks, centre, stalls = master.sacks, master.prices, 0
    pack(sacks, centre)
    run.record(bound=(best := _bound_at(centre, instance, sacks)))
    for _ in range(MOST_ROUNDS):
        if best >= enough or stalls >= MOST_STALLS or run.expired:
            break
        master.advance()
        bound = _bound_at(master.prices, instance, sacks)
        stalls = (
            stalls + (master.shortfall < NEARLY_COVERED)
            if bound <= best * (1 + STALL)
            else 0
        )
        if bound > best:
            best, centre = bound, master.prices
            run.record(bound=best)
    pack(sacks, centre, also_forced=True)
    displaced = np.maximum(
        sacks.profit[master.worker], _best_hires(instance, sacks).min(initial=np.inf)
    )
    with_pair, back = best + displaced - sacks.forced, np.argsort(master.order)
    return Bound(best, (master.program.values @ master.pairs)[back], with_pair[back])


def _bound_at(prices: Floats, instance: Workforce, sacks: Knapsacks) -> float:
    """With the knapsacks packed at these prices."""
    return float(prices.sum() * (1 - ROUNDING) - _best_hires(instance, sacks).sum())


def _best_hires(instance: Workforce, sacks: Knapsacks) -> Floats:
    return np.sort(sacks.profit)[::-1][: instance.max_workers]
