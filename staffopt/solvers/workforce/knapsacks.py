"""The data of the workers' knapsack problems, which `pricing.py` solves.

A worker takes each job whole, in part or not at all, within their hours and their limit
on the number of jobs. Hours are counted in integer units. A *size* is so many units.
"""

from typing import NamedTuple

import numpy as np

from staffopt.heuristics.workforce.forest import most_jobs
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.workforce import Workforce

MAX_UNITS = 200  # in one knapsack; finer hours are rounded in the worker's favour
ROUNDING_TOLERANCE = 1e-9  # keeps a quotient from being rounded down past an integer

# With more than these, the tables take too long to fill hundreds of times.
MAX_CELLS = 20_000  # one worker's pairs times the jobs that one worker may take
MAX_JOBS = 10_000

# What a worker chooses for a pair, other than the size of a part. WHOLE is also the
# index of the last entry of an array by size, which stands for the whole job.
WHOLE = -1
NOT_CHOSEN = -2

COVER_ROWS_PER_JOB = 3


class Knapsacks(NamedTuple):
    """The knapsacks of all workers, with the results of pricing and its work space.

    Pairs are sorted by worker, so worker i's are those in `first[i]:first[i + 1]`.
    """

    first: Ints
    job: Ints  # by pair
    cost: Floats  # by pair
    capacity: Ints  # by worker, in units
    max_jobs: Ints  # by worker
    whole_size: Ints  # by job
    min_part: int
    max_part: Ints  # by job; less than `min_part` if the job is never split
    cover: Floats  # [row, job, size or WHOLE]: the coefficient in the job's cover row

    # The results.
    profit: Floats  # by worker
    chosen: Ints  # by pair: a size, WHOLE or NOT_CHOSEN
    forced_profit: Floats  # by pair: at least the worker's profit if they must take it

    # The work space for one worker.
    items: Ints  # the pairs on the shortlist
    table: Floats  # [jobs, units]: the best profit within both limits
    choice: Ints  # [item, jobs, units]: what that profit chooses for the item


def fits(instance: Workforce) -> bool:
    """Return whether the instance is small enough for the knapsacks' tables."""
    most_pairs = int(np.bincount(instance.pair_worker).max())
    cells = most_pairs * int(most_jobs(instance).max())
    return cells <= MAX_CELLS and len(instance.jobs) <= MAX_JOBS


def knapsacks_of(instance: Workforce, pair_order: Ints) -> Knapsacks:
    """Return the knapsacks of an instance, whose pairs `pair_order` sorts by worker."""
    is_exact = _has_small_integer_hours(instance)
    unit = 1.0
    if not is_exact:
        unit = instance.worker_hours.max() / MAX_UNITS or 1.0

    def in_units(hours: Floats) -> Ints:
        return np.floor(hours / unit).astype(np.int64)

    demand = instance.job_hours
    min_hours = instance.min_hours
    capacity = in_units(instance.worker_hours * (1 + ROUNDING_TOLERANCE))
    # Another part brings at least `min_hours`, so a larger part would gain nothing.
    max_part = in_units(np.maximum(demand - min_hours, min_hours))
    max_part[demand <= min_hours] = -1

    size_count = int(capacity.max()) + 1
    sizes = np.arange(size_count, dtype=float)
    if not is_exact:
        sizes += 1  # sizes are rounded down, so a part may be almost a unit larger

    workers = np.arange(len(instance.workers) + 1)
    first = np.searchsorted(instance.pair_worker[pair_order], workers)
    max_items = int(np.diff(first).max())
    max_jobs = most_jobs(instance)
    table_shape = (int(max_jobs.max()) + 1, size_count)
    return Knapsacks(
        first=first,
        job=instance.pair_job[pair_order],
        cost=instance.pair_cost[pair_order],
        capacity=capacity,
        max_jobs=max_jobs,
        whole_size=in_units(np.maximum(demand, min_hours)),
        min_part=int(min_hours / unit),
        max_part=max_part,
        cover=_cover(instance, part_hours=sizes * unit),
        profit=np.zeros(len(capacity)),
        chosen=np.zeros(len(pair_order), np.int64),
        forced_profit=np.zeros(len(pair_order)),
        items=np.zeros(max_items, np.int64),
        table=np.zeros(table_shape),
        choice=np.zeros((max_items, *table_shape), np.int64),
    )


def _has_small_integer_hours(instance: Workforce) -> bool:
    """Return whether an hour can be the unit.

    With integer data, some optimal plan has integer hours, so rounding loses nothing.
    """
    hours = np.concatenate(
        [instance.worker_hours, instance.job_hours, [instance.min_hours]]
    )
    is_fractional = (hours % 1).any()
    return not is_fractional and instance.worker_hours.max() <= MAX_UNITS


def _cover(instance: Workforce, part_hours: Floats) -> Floats:
    """Return the coefficients of the cover rows, by [row, job, size or WHOLE].

    Each job has three rows. In any plan, the job's parts add up to at least 1 in each
    row, and a job that is done whole fills all three:

    0. The parts' hours add up to the demand.
    1. There are two parts or more.
    2. Count how often `min_hours` fits in each part, and add 1. These counts add up to
       more than `min_hours` fits in the job. That matters where the demand is a
       multiple of `min_hours`.
    """
    demand = np.where(instance.job_hours > 0, instance.job_hours, 1)[:, None]
    min_hours = instance.min_hours or np.inf
    fits_in_part = np.floor(part_hours / min_hours + ROUNDING_TOLERANCE)
    fits_in_job = np.floor(demand / min_hours)

    cover = np.ones((COVER_ROWS_PER_JOB, len(demand), len(part_hours) + 1))
    cover[0, :, :WHOLE] = part_hours / demand
    cover[1, :, :WHOLE] = 0.5
    cover[2, :, :WHOLE] = (fits_in_part + 1) / (fits_in_job + 1)
    return np.minimum(cover, 1)
