"""Each worker's most profitable bundle of whole jobs and parts of jobs, at given prices."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.heuristics.workforce.forest import most_jobs
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce

MOST_UNITS = (
    200  # of hours in a knapsack; finer hours are rounded in the worker's favour
)
WHOLE, NOT_CHOSEN = -1, -2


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
    cover: Floats  # [row, job, size or WHOLE]: how much of each of the job's rows that fills
    # Results: for each worker the profit, and for each pair the size chosen (or WHOLE, or NOT_CHOSEN)
    profit: Floats
    chosen: Ints
    forced: Floats  # at least the worker's profit if the pair had to be chosen
    best: Floats  # [jobs taken, units]
    taken: Ints  # [item, jobs taken, units]
    items: Ints


def fits(instance: Workforce) -> bool:
    """Whether the tables are small enough to fill hundreds of times."""
    cells = int(np.bincount(instance.pair_worker).max()) * int(
        most_jobs(instance).max()
    )
    return cells <= 20_000 and len(instance.jobs) <= 10_000


def knapsacks_of(instance: Workforce, order: Ints) -> Knapsacks:
    hours = np.concatenate(
        [instance.worker_hours, instance.job_hours, [instance.min_hours]]
    )
    # With whole hours some optimal plan has whole stints, so nothing is lost by rounding.
    is_whole = not (hours % 1).any() and instance.worker_hours.max() <= MOST_UNITS
    unit = 1.0 if is_whole else instance.worker_hours.max() / MOST_UNITS or 1.0
    demand, least = instance.job_hours, instance.min_hours

    def units(amount: Floats) -> Ints:
        return np.floor(amount / unit).astype(np.int64)

    # Another part brings at least the least stint, so this one gains nothing by being larger.
    largest = np.where(demand > least, units(np.maximum(demand - least, least)), -1)
    first = np.searchsorted(
        instance.pair_worker[order], np.arange(len(instance.workers) + 1)
    )
    capacity, jobs = units(instance.worker_hours * (1 + 1e-9)), most_jobs(instance)
    shape = int(np.diff(first).max()), int(jobs.max()) + 1, int(capacity.max()) + 1
    return Knapsacks(
        first=first,
        job=instance.pair_job[order],
        cost=instance.pair_cost[order],
        capacity=capacity,
        most_jobs=jobs,
        whole=units(np.maximum(demand, least)),
        least=int(least / unit),
        largest=largest,
        cover=_cover(
            instance, (np.arange(shape[2], dtype=float) + (not is_whole)) * unit
        ),
        profit=np.zeros(len(capacity)),
        chosen=np.zeros(len(order), np.int64),
        forced=np.zeros(len(order)),
        best=np.zeros(shape[1:]),
        taken=np.zeros(shape, np.int64),
        items=np.zeros(shape[0], np.int64),
    )


def _cover(instance: Workforce, part_hours: Floats) -> Floats:
    """Three sums over a job's parts, each of which is at least one in any plan. A whole job fills all three.

    The hours add up to the demand. There are two parts or more. And the least stints that fit in each part, plus one,
    come to more than fit in the job, which matters where job hours are multiples of the least stint.
    """
    demand, stint = (
        np.where(instance.job_hours > 0, instance.job_hours, 1)[:, None],
        instance.min_hours or np.inf,
    )
    cover = np.ones((3, len(demand), len(part_hours) + 1))
    cover[0, :, :WHOLE] = part_hours / demand
    cover[1, :, :WHOLE] = 0.5
    cover[2, :, :WHOLE] = (np.floor(part_hours / stint + 1e-9) + 1) / (
        np.floor(demand / stint) + 1
    )
    return np.minimum(cover, 1)


def pack(sacks: Knapsacks, prices: Floats, also_forced: bool = False) -> None:
    """Fill in the results for prices by [row, job]."""
    worth = np.einsum("rj,rjs->js", prices, sacks.cover)
    sizes = np.arange(worth.shape[1] - 1)
    is_part = (sacks.least <= sizes) & (sizes <= sacks.largest[:, None])
    within = np.where(
        sizes >= sacks.whole[:, None],
        worth[:, WHOLE:],
        np.where(is_part, worth[:, :WHOLE], 0),
    )
    pack_all(sacks, worth, np.maximum.accumulate(within, axis=1), also_forced)


@kernel
def pack_all(
    sacks: Knapsacks, worth: Floats, within: Floats, also_forced: bool
) -> None:
    """`within` is the most that each job is worth in so many units."""
    for worker in range(len(sacks.capacity)):
        jobs, units = sacks.most_jobs[worker], sacks.capacity[worker]
        count = shortlist(sacks, within, worker) if jobs else 0
        sacks.best[:] = 0.0
        sacks.chosen[sacks.first[worker] : sacks.first[worker + 1]] = NOT_CHOSEN
        for item in range(count):
            add_item(sacks, worth, sacks.items[item], item, jobs, units)
        sacks.profit[worker] = sacks.best[jobs, units]
        if also_forced:
            for pair in range(sacks.first[worker], sacks.first[worker + 1]):
                sacks.forced[pair] = forced_profit(sacks, worth, pair, jobs, units)
        for item in range(count - 1, -1, -1):
            size = sacks.chosen[sacks.items[item]] = sacks.taken[item, jobs, units]
            if size != NOT_CHOSEN:
                jobs, units = (
                    jobs - 1,
                    units
                    - (
                        sacks.whole[sacks.job[sacks.items[item]]]
                        if size == WHOLE
                        else size
                    ),
                )


@subroutine
def shortlist(sacks: Knapsacks, within: Floats, worker: int) -> int:
    """Put into `items` the pairs that are among the k best at some size, for a worker who takes at most k.

    Any other could be swapped for one of those that the knapsack does not hold.
    """
    jobs, units, leaders, count, kept = (
        sacks.most_jobs[worker],
        sacks.capacity[worker],
        sacks.best,
        0,
        0,
    )
    leaders[:] = 0.0  # [rank, size]: the gains, best first
    for pair in range(sacks.first[worker], sacks.first[worker + 1]):
        worth, cost = within[sacks.job[pair]], sacks.cost[pair]
        if worth[units] > cost and any_above(
            worth, cost, leaders[jobs - 1], units, False
        ):
            sacks.items[count], count = pair, count + 1
            for rank in range(jobs - 1, -1, -1):
                for size in range(units + 1):
                    ahead = leaders[rank - 1, size] if rank else np.inf
                    leaders[rank, size] = max(
                        leaders[rank, size], min(ahead, worth[size] - cost)
                    )
    for pair in sacks.items[:count]:
        if any_above(
            within[sacks.job[pair]], sacks.cost[pair], leaders[jobs - 1], units, True
        ):
            sacks.items[kept], kept = pair, kept + 1
    return kept


@inlined
def any_above(
    worth: Floats, cost: float, bar: Floats, units: int, or_level: bool
) -> bool:
    above = 0
    for size in range(units + 1):  # with no early exit, it is vectorised
        gain = worth[size] - cost
        above += (gain > bar[size]) | (or_level & (gain == bar[size]) & (gain > 0))
    return above > 0


@subroutine
def add_item(
    sacks: Knapsacks, worth: Floats, pair: int, item: int, jobs: int, units: int
) -> None:
    job, best, taken = sacks.job[pair], sacks.best, sacks.taken[item]
    taken[:] = NOT_CHOSEN
    for count in range(jobs, 0, -1):
        largest = min(sacks.largest[job], units)
        for option in range(max(largest, sacks.least - 1) + 1, sacks.least - 1, -1):
            is_whole = option > largest
            size = sacks.whole[job] if is_whole else option
            gain = gain_of(sacks, worth, pair, WHOLE if is_whole else size)
            if gain <= 0 and not is_whole:
                break
            for room in range(size, units + 1):
                if best[count - 1, room - size] + gain > best[count, room]:
                    best[count, room], taken[count, room] = (
                        best[count - 1, room - size] + gain,
                        WHOLE if is_whole else size,
                    )


@subroutine
def forced_profit(
    sacks: Knapsacks, worth: Floats, pair: int, jobs: int, units: int
) -> float:
    """The rest of the knapsack may hold the same job again, which can only overstate the profit."""
    job, most = sacks.job[pair], -np.inf
    if jobs == 0:
        return most
    if sacks.whole[job] <= units:
        most = (
            gain_of(sacks, worth, pair, WHOLE)
            + sacks.best[jobs - 1, units - sacks.whole[job]]
        )
    for size in range(sacks.least, min(sacks.largest[job], units) + 1):
        most = max(
            most, gain_of(sacks, worth, pair, size) + sacks.best[jobs - 1, units - size]
        )
    return most


@inlined
def gain_of(sacks: Knapsacks, worth: Floats, pair: int, size: int) -> float:
    return worth[sacks.job[pair], size] - sacks.cost[pair]
