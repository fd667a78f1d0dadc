"""The Lagrangian bound, for instances whose costs are per assignment.

The rows that cover the jobs are relaxed, each at a price. What remains is to solve each
worker's knapsack, and to hire the most profitable workers. Any prices that are not
negative give a valid bound; column generation only finds good ones.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.schema import Floats
from staffopt.instances.workforce import Workforce
from staffopt.solvers.workforce.knapsacks import Knapsacks
from staffopt.solvers.workforce.master import Master
from staffopt.solvers.workforce.pricing import solve_knapsacks

MAX_ROUNDS = 400

# A round stalls if the bound gains at most MIN_GAIN of itself, although the master
# misses no row by as much as NEARLY_FEASIBLE. A larger gain resets the count.
MAX_STALLS = 15
MIN_GAIN = 1e-5
NEARLY_FEASIBLE = 0.05

# The bound is a difference of two sums, and gives up this share of them to rounding.
ROUNDING_MARGIN = 1e-13


class Relaxation(NamedTuple):
    """The Lagrangian bound, and what it says of each of the instance's pairs."""

    bound: float
    usage: Floats  # how much of the pair the master's solution uses
    bound_with_pair: Floats  # a bound on the cost of any plan that uses the pair


def lagrangian_bound(
    instance: Workforce, master: Master, run: Run, cutoff: float
) -> Relaxation:
    """Generate columns until the bound stalls or reaches the cutoff, and return it.

    No bundle of the master may have been fixed.
    """
    knapsacks = master.knapsacks
    best_prices = master.prices
    solve_knapsacks(knapsacks, best_prices)
    best_bound = _bound_at(best_prices, instance, knapsacks)
    run.record(bound=best_bound)

    stalls = 0
    for _ in range(MAX_ROUNDS):
        if best_bound >= cutoff or stalls >= MAX_STALLS or run.expired:
            break
        master.generate_columns()
        bound = _bound_at(master.prices, instance, knapsacks)
        if bound > best_bound * (1 + MIN_GAIN):
            stalls = 0
        elif master.infeasibility < NEARLY_FEASIBLE:
            stalls += 1
        if bound > best_bound:
            best_bound = bound
            best_prices = master.prices
            run.record(bound=best_bound)

    # To force a pair, its worker's best bundle must make way for a bundle with that
    # pair. A worker who is not hired displaces the least profitable hire instead.
    solve_knapsacks(knapsacks, best_prices, with_forced_profits=True)
    last_hire_profit = _profits_of_hires(instance, knapsacks).min(initial=np.inf)
    lost_profit = np.maximum(knapsacks.profit[master.pair_worker], last_hire_profit)
    bound_with_pair = best_bound + lost_profit - knapsacks.forced_profit

    usage = master.program.values @ master.bundle_pairs
    instance_order = np.argsort(master.pair_order)
    return Relaxation(
        best_bound, usage[instance_order], bound_with_pair[instance_order]
    )


def _bound_at(prices: Floats, instance: Workforce, knapsacks: Knapsacks) -> float:
    """Return the bound at these prices, for which the knapsacks must be solved."""
    total_price = prices.sum() * (1 - ROUNDING_MARGIN)
    return float(total_price - _profits_of_hires(instance, knapsacks).sum())


def _profits_of_hires(instance: Workforce, knapsacks: Knapsacks) -> Floats:
    """Return the greatest profits, of as many workers as may be hired."""
    descending = np.sort(knapsacks.profit)[::-1]
    return descending[: instance.max_workers]
