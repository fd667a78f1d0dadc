"""Brute force for workforce planning."""

import math
from itertools import chain, combinations, product

import numpy as np

from staffopt.checkers.enumeration import MAX_DEPTH, require_few
from staffopt.checkers.workforce.hours import cheapest_hours
from staffopt.core import tolerances
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce

# A set of pairs may need a flow, so it counts as several cases.
CASES_PER_SET = 16


def brute(instance: Workforce, run: Run) -> Outcome:
    """Return an optimal plan, found by trying every set of worker-job pairs.

    The hours of each set are shared out by an exact minimum-cost flow.
    """
    pair_count = len(instance.pair_cost)
    require_few(CASES_PER_SET * 2 ** min(pair_count, MAX_DEPTH))
    max_hours = tolerances.upper_limit(instance.worker_hours, terms=pair_count)
    pair_sets = [
        _pair_sets(instance, worker, hours) for worker, hours in enumerate(max_hours)
    ]
    pair_cost = instance.pair_cost.tolist()

    best = None
    best_cost = math.inf
    for choice in product(*pair_sets):
        run.checkpoint()
        hires = len(choice) - choice.count(())
        pairs = list(chain.from_iterable(choice))
        cost = math.fsum(pair_cost[pair] for pair in pairs)
        if instance.hourly:
            cost *= instance.min_hours  # a lower bound, until the hours are known
        if hires > instance.max_workers or cost >= best_cost:
            continue

        hours = _hours_of(instance, pairs, max_hours)
        if hours is None:
            continue
        if instance.hourly:
            cost = float(instance.pair_cost[pairs] @ hours)
        if cost < best_cost:
            workers = instance.pair_worker[pairs]
            jobs = instance.pair_job[pairs]
            best = Solution(instance, worker=workers, job=jobs, hours=hours)
            best_cost = cost
    return Outcome(best, complete=True)


def _pair_sets(
    instance: Workforce, worker: int, max_hours: float
) -> list[tuple[int, ...]]:
    """Return each set of a worker's pairs that `max_jobs` and `min_hours` allow."""
    own_pairs = np.flatnonzero(instance.pair_worker == worker).tolist()
    pair_sets: list[tuple[int, ...]] = []
    for size in range(min(instance.max_jobs, len(own_pairs)) + 1):
        if size * instance.min_hours <= max_hours:
            pair_sets += combinations(own_pairs, size)
    return pair_sets


def _hours_of(
    instance: Workforce, pairs: list[int], max_hours: Floats
) -> list[float] | None:
    """Return `cheapest_hours`, but first try a much quicker test for infeasibility."""
    workers = instance.pair_worker[pairs]
    jobs = instance.pair_job[pairs]
    offered = np.bincount(jobs, max_hours[workers], len(instance.jobs))
    if (offered < instance.job_hours).any():
        return None
    return cheapest_hours(instance, pairs)
