"""The pricing problem: each worker's most profitable bundle at given prices.

A job or a part earns a *revenue*, which is the price of what it covers. Its *gain* is
that revenue less the pair's cost. A bundle's *profit* is the sum of its gains, and
dynamic programming over the number of jobs and the units of hours finds the greatest.
"""

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.instances.schema import Floats
from staffopt.solvers.workforce.knapsacks import NOT_CHOSEN, WHOLE, Knapsacks


def solve_knapsacks(
    knapsacks: Knapsacks, prices: Floats, with_forced_profits: bool = False
) -> None:
    """Fill in the knapsacks' results for prices that are given by [row, job]."""
    revenue = np.einsum("rj,rjs->js", prices, knapsacks.cover)
    sizes = np.arange(revenue.shape[1] - 1)
    is_part = (knapsacks.min_part <= sizes) & (sizes <= knapsacks.max_part[:, None])
    holds_whole_job = sizes >= knapsacks.whole_size[:, None]
    part_revenue = np.where(is_part, revenue[:, :WHOLE], 0)
    revenue_at = np.where(holds_whole_job, revenue[:, WHOLE:], part_revenue)
    revenue_within = np.maximum.accumulate(revenue_at, axis=1)
    solve_each(knapsacks, revenue, revenue_within, with_forced_profits)


@kernel
def solve_each(
    knapsacks: Knapsacks,
    revenue: Floats,
    revenue_within: Floats,
    with_forced_profits: bool,
) -> None:
    """Solve each worker's knapsack.

    `revenue` is by [job, size or WHOLE]. `revenue_within` is by [job, size], and is the
    most that the job can earn in at most that size.
    """
    for worker in range(len(knapsacks.capacity)):
        first = knapsacks.first[worker]
        end = knapsacks.first[worker + 1]
        jobs = knapsacks.max_jobs[worker]
        units = knapsacks.capacity[worker]
        item_count = shortlist(knapsacks, revenue_within, worker) if jobs else 0

        knapsacks.table[:] = 0.0
        for item in range(item_count):
            add_item(knapsacks, revenue, item, jobs, units)
        knapsacks.profit[worker] = knapsacks.table[jobs, units]
        if with_forced_profits:
            for pair in range(first, end):
                profit = profit_with_pair(knapsacks, revenue, pair, jobs, units)
                knapsacks.forced_profit[pair] = profit

        # Trace the choices back from the last item.
        knapsacks.chosen[first:end] = NOT_CHOSEN
        for item in range(item_count - 1, -1, -1):
            pair = knapsacks.items[item]
            size = knapsacks.choice[item, jobs, units]
            knapsacks.chosen[pair] = size
            if size == WHOLE:
                size = knapsacks.whole_size[knapsacks.job[pair]]
            if size != NOT_CHOSEN:
                jobs -= 1
                units -= size


@subroutine
def shortlist(knapsacks: Knapsacks, revenue_within: Floats, worker: int) -> int:
    """Put a worker's undominated pairs into `items`, and return how many there are.

    A worker who takes at most k jobs needs only the pairs that are among the k best at
    some size. Any other could be swapped for one of those that the bundle lacks.
    """
    jobs = knapsacks.max_jobs[worker]
    units = knapsacks.capacity[worker]
    # The table is not in use yet. It holds the best gains by [rank, size], best first.
    best_gains = knapsacks.table
    best_gains[:] = 0.0
    kth_best = best_gains[jobs - 1]

    count = 0
    for pair in range(knapsacks.first[worker], knapsacks.first[worker + 1]):
        revenue = revenue_within[knapsacks.job[pair]]
        cost = knapsacks.cost[pair]
        if revenue[units] > cost and beats(revenue, cost, kth_best, units, False):
            knapsacks.items[count] = pair
            count += 1
            # Insert the pair's gain into the ranking at each size.
            for rank in range(jobs - 1, -1, -1):
                for size in range(units + 1):
                    ahead = best_gains[rank - 1, size] if rank else np.inf
                    inserted = min(ahead, revenue[size] - cost)
                    best_gains[rank, size] = max(best_gains[rank, size], inserted)

    # Drop the pairs that later ones have pushed out of every ranking.
    kept = 0
    for pair in knapsacks.items[:count]:
        revenue = revenue_within[knapsacks.job[pair]]
        if beats(revenue, knapsacks.cost[pair], kth_best, units, True):
            knapsacks.items[kept] = pair
            kept += 1
    return kept


@inlined
def beats(
    revenue: Floats, cost: float, rival: Floats, units: int, ties_count: bool
) -> bool:
    """Return whether a pair's gain is above the rival's gain at some size."""
    wins = 0
    # Without a branch or an early exit, the compiler vectorises this loop.
    for size in range(units + 1):
        gain = revenue[size] - cost
        is_tie = ties_count & (gain == rival[size]) & (gain > 0)
        wins += (gain > rival[size]) | is_tie
    return wins > 0


@subroutine
def add_item(
    knapsacks: Knapsacks, revenue: Floats, item: int, jobs: int, units: int
) -> None:
    """Update the table with one more pair, which may be taken whole or in part."""
    pair = knapsacks.items[item]
    job = knapsacks.job[pair]
    table = knapsacks.table
    choice = knapsacks.choice[item]
    choice[:] = NOT_CHOSEN
    max_part = min(knapsacks.max_part[job], units)
    # The whole job is tried first, and then the parts from the largest down.
    whole_option = max(max_part + 1, knapsacks.min_part)

    for count in range(jobs, 0, -1):
        for option in range(whole_option, knapsacks.min_part - 1, -1):
            is_whole = option == whole_option
            chosen = WHOLE if is_whole else option
            size = knapsacks.whole_size[job] if is_whole else option
            gain = gain_of(knapsacks, revenue, pair, chosen)
            if gain <= 0 and not is_whole:
                break  # smaller parts gain no more
            for room in range(size, units + 1):
                profit = table[count - 1, room - size] + gain
                if profit > table[count, room]:
                    table[count, room] = profit
                    choice[count, room] = chosen


@subroutine
def profit_with_pair(
    knapsacks: Knapsacks, revenue: Floats, pair: int, jobs: int, units: int
) -> float:
    """Return at least the best profit of a bundle that holds this pair.

    The rest of the bundle may hold the same job again, which can only overstate it.
    """
    best = -np.inf
    if jobs == 0:
        return best
    job = knapsacks.job[pair]
    whole_size = knapsacks.whole_size[job]
    if whole_size <= units:
        rest = knapsacks.table[jobs - 1, units - whole_size]
        best = gain_of(knapsacks, revenue, pair, WHOLE) + rest
    max_part = min(knapsacks.max_part[job], units)
    for size in range(knapsacks.min_part, max_part + 1):
        rest = knapsacks.table[jobs - 1, units - size]
        best = max(best, gain_of(knapsacks, revenue, pair, size) + rest)
    return best


@inlined
def gain_of(knapsacks: Knapsacks, revenue: Floats, pair: int, size: int) -> float:
    """Return the gain of a pair at a size, which may be WHOLE."""
    return revenue[knapsacks.job[pair], size] - knapsacks.cost[pair]
