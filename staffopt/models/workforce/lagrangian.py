"""A bound for costs per assignment that sees how jobs pack into each worker's hours, which the LP does not.

A job is done whole, or in two or more parts. Its two rows are priced out: the hours add up to its demand, and
wholes plus half the parts add up to one. What remains is a knapsack for each worker, and hiring the best.
Any prices give a valid bound; subgradient steps only make it better.
"""

from typing import NamedTuple

import numpy as np

from staffopt.compiled import inlined, kernel, step
from staffopt.heuristics.workforce.forest import most_jobs
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce
from staffopt.method import Run

MOST_UNITS = 200  # of hours in a knapsack; finer hours are rounded in the worker's favour
HOURS, COUNT = range(2)  # a job's two rows
WHOLE, NOT_CHOSEN = -1, -2
MOST_STEPS = 5000
ROUNDING = 1e-13  # the bound is a difference of sums, and gives up this share of them
MIX = 0.05  # of the newest slope in the direction
PATIENCE = 30  # steps without progress before the step is cut


class Knapsacks(NamedTuple):
    """Worker i's pairs are first[i]:first[i + 1]. Sizes are in units of hours."""

    first: Ints
    job: Ints
    cost: Floats
    capacity: Ints
    most_jobs: Ints
    whole: Ints  # each job's size when done whole
    least: int  # the smallest part
    largest: Ints  # each job's largest useful part, or less than `least` if it is never split
    share: Floats  # of the job that one unit stands for
    overhang: float  # units that a part may exceed its rounded size by
    # Results: for each worker the profit, and for each pair the size chosen (or WHOLE, or NOT_CHOSEN)
    profit: Floats
    chosen: Ints
    forced: Floats  # at least the worker's profit if the pair had to be chosen
    best: Floats  # [jobs taken, units]
    taken: Ints  # [item, jobs taken, units]
    items: Ints


class Bound(NamedTuple):
    value: float
    popularity: Floats  # how often each pair was chosen near the best prices
    with_pair: Floats  # a bound on the plans that use each pair


def fits(instance: Workforce) -> bool:
    """Whether a worker's knapsack table is small enough to fill thousands of times."""
    return int(np.bincount(instance.pair_worker).max()) * int(most_jobs(instance).max()) <= 20_000


def lagrangian_bound(instance: Workforce, run: Run, upper: float) -> Bound:
    """`upper` is a known solution's cost, or a guess. It steers the steps and plays no part in the bound."""
    order = np.lexsort((instance.pair_job, instance.pair_worker))
    sacks, worker, needed = _knapsacks(instance, order), instance.pair_worker[order], instance.job_hours > 0
    prices = np.zeros((2, len(needed)))
    prices[HOURS] = np.where(needed, np.inf, 0)
    np.minimum.at(prices[HOURS], sacks.job, sacks.cost)
    prices[np.isinf(prices)] = upper
    best, centre, direction, popularity = 0.0, prices, None, np.zeros(len(order))
    stride, stalled = 0.5, 0
    for _ in range(MOST_STEPS):
        if run.expired or stride < 1e-4 or best >= instance.cutoff(upper):
            break
        pack_all(sacks, prices, False)
        hired = np.zeros(len(instance.workers), dtype=bool)
        hired[np.argsort(-sacks.profit)[: instance.max_workers]] = True
        value = prices.sum() * (1 - ROUNDING) - sacks.profit[hired].sum()
        used = np.flatnonzero(hired[worker] & (sacks.chosen != NOT_CHOSEN))
        is_whole, job = sacks.chosen[used] == WHOLE, sacks.job[used]
        covered = np.where(
            is_whole, 1, [(sacks.chosen[used] + sacks.overhang) * sacks.share[job], np.full(len(job), 0.5)]
        )
        slope = needed * (1 - np.array([np.bincount(job, row, len(needed)) for row in covered]))
        # The volume algorithm (Barahona and Anbil, 2000): an average of slopes, followed from the best prices.
        direction = slope if direction is None else (1 - MIX) * direction + MIX * slope
        popularity *= 0.99
        popularity[used] += 0.01
        stalled += 1
        if value > best:
            best, centre, stalled, stride = value, prices, 0, min(stride * 1.1, 2)
            run.record(bound=best)
        elif stalled % PATIENCE == 0:
            stride *= 0.66
        free = np.where((centre > 0) | (direction > 0), direction, 0)
        prices = np.maximum(centre + stride * max(upper - best, 1e-3 * upper) / max((free**2).sum(), 1e-9) * free, 0)
    pack_all(sacks, centre, True)
    hires = np.sort(sacks.profit)[::-1][: instance.max_workers]
    displaced = np.maximum(sacks.profit[worker], hires.min(initial=np.inf))
    with_pair = centre.sum() * (1 - ROUNDING) - hires.sum() + displaced - sacks.forced
    return Bound(best, popularity[np.argsort(order)], with_pair[np.argsort(order)])


def _knapsacks(instance: Workforce, order: Ints) -> Knapsacks:
    hours = np.concatenate([instance.worker_hours, instance.job_hours, [instance.min_hours]])
    # With whole hours some optimal plan has whole stints, so nothing is lost by rounding.
    is_whole = not (hours % 1).any() and instance.worker_hours.max() <= MOST_UNITS
    unit = 1.0 if is_whole else instance.worker_hours.max() / MOST_UNITS or 1.0
    demand, least = instance.job_hours, instance.min_hours

    def units(amount: Floats) -> Ints:
        return np.floor(amount / unit).astype(np.int64)

    # Another part brings at least the least stint, so this one gains nothing by being larger.
    largest = np.where(demand > least, units(np.maximum(demand - least, least)), -1)
    first = np.searchsorted(instance.pair_worker[order], np.arange(len(instance.workers) + 1))
    capacity, jobs = units(instance.worker_hours * (1 + 1e-9)), most_jobs(instance)
    shape = int(np.diff(first).max()), int(jobs.max()) + 1, int(capacity.max()) + 1
    return Knapsacks(
        *(first, instance.pair_job[order], instance.pair_cost[order], capacity, jobs),
        *(
            units(np.maximum(demand, least)),
            int(least / unit),
            largest,
            unit / np.maximum(demand, 1e-9),
            0.0 if is_whole else 1.0,
        ),
        profit=np.zeros(len(capacity)),
        chosen=np.zeros(len(order), np.int64),
        forced=np.zeros(len(order)),
        best=np.zeros(shape[1:]),
        taken=np.zeros(shape, np.int64),
        items=np.zeros(shape[0], np.int64),
    )


@kernel
def pack_all(sacks: Knapsacks, prices: Floats, also_forced: bool) -> None:
    for worker in range(len(sacks.capacity)):
        jobs, units, count = sacks.most_jobs[worker], sacks.capacity[worker], 0
        sacks.best[:] = 0.0
        for pair in range(sacks.first[worker], sacks.first[worker + 1]):
            job = sacks.job[pair]
            sacks.chosen[pair] = NOT_CHOSEN
            if prices[HOURS, job] * (1 + sacks.overhang * sacks.share[job]) + prices[COUNT, job] > sacks.cost[pair]:
                add_item(sacks, prices, pair, count, jobs, units)
                sacks.items[count], count = pair, count + 1
        sacks.profit[worker] = sacks.best[jobs, units]
        for pair in range(sacks.first[worker], sacks.first[worker + 1] if also_forced else 0):
            sacks.forced[pair] = forced_profit(sacks, prices, pair, jobs, units)
        for item in range(count - 1, -1, -1):
            size = sacks.chosen[sacks.items[item]] = sacks.taken[item, jobs, units]
            if size != NOT_CHOSEN:
                jobs, units = jobs - 1, units - (sacks.whole[sacks.job[sacks.items[item]]] if size == WHOLE else size)


@step
def add_item(sacks: Knapsacks, prices: Floats, pair: int, item: int, jobs: int, units: int) -> None:
    job, best, taken = sacks.job[pair], sacks.best, sacks.taken[item]
    taken[:] = NOT_CHOSEN
    for count in range(jobs, 0, -1):
        largest = min(sacks.largest[job], units)
        for option in range(max(largest, sacks.least - 1) + 1, sacks.least - 1, -1):
            is_whole = option > largest
            size = sacks.whole[job] if is_whole else option
            gain = gain_of(sacks, prices, pair, WHOLE if is_whole else size)
            if gain <= 0 and not is_whole:
                break
            for room in range(size, units + 1):
                if best[count - 1, room - size] + gain > best[count, room]:
                    best[count, room], taken[count, room] = (
                        best[count - 1, room - size] + gain,
                        WHOLE if is_whole else size,
                    )


@step
def forced_profit(sacks: Knapsacks, prices: Floats, pair: int, jobs: int, units: int) -> float:
    """The rest of the knapsack may hold the same job again, which can only overstate the profit."""
    job, most = sacks.job[pair], -np.inf
    if jobs and sacks.whole[job] <= units:
        most = gain_of(sacks, prices, pair, WHOLE) + sacks.best[jobs - 1, units - sacks.whole[job]]
    for size in range(sacks.least, min(sacks.largest[job], units) + 1 if jobs else 0):
        most = max(most, gain_of(sacks, prices, pair, size) + sacks.best[jobs - 1, units - size])
    return most


@inlined
def gain_of(sacks: Knapsacks, prices: Floats, pair: int, size: int) -> float:
    job = sacks.job[pair]
    hours, count = (1.0, 1.0) if size == WHOLE else ((size + sacks.overhang) * sacks.share[job], 0.5)
    return prices[HOURS, job] * hours + prices[COUNT, job] * count - sacks.cost[pair]
