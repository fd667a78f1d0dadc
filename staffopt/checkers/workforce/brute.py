"""Try every set of worker-job pairs, and share out the hours of each by an exact flow."""

import math
from itertools import combinations, product

import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.checkers.workforce.hours import cheapest_hours
from staffopt.core import tolerances
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce


def brute(instance: Workforce, run: Run) -> Outcome:
    require_few(16 * 2 ** min(len(instance.pair_cost), 100))
    worker, cost = instance.pair_worker.tolist(), instance.pair_cost.tolist()
    most_hours = tolerances.upper_limit(instance.worker_hours, terms=len(worker))
    selections = []
    for i in range(len(instance.workers)):
        own = [pair for pair in range(len(worker)) if worker[pair] == i]
        sizes = range(min(instance.max_jobs, len(own)) + 1)
        fitting = (n for n in sizes if n * instance.min_hours <= most_hours[i])
        selections.append([chosen for n in fitting for chosen in combinations(own, n)])

    best, least = None, math.inf
    for choice in product(*selections):
        run.checkpoint()
        pairs = [pair for chosen in choice for pair in chosen]
        floor = math.fsum(cost[pair] for pair in pairs) * (
            instance.min_hours if instance.hourly else 1
        )
        if sum(map(bool, choice)) > instance.max_workers or floor >= least:
            continue
        offered = np.bincount(
            instance.pair_job[pairs],
            most_hours[instance.pair_worker[pairs]],
            len(instance.jobs),
        )
        if (offered < instance.job_hours).any():  # much quicker than the flow
            continue
        if (hours := cheapest_hours(instance, pairs)) is not None:
            total = (
                float(instance.pair_cost[pairs] @ hours) if instance.hourly else floor
            )
            if total < least:
                workers, jobs = instance.pair_worker[pairs], instance.pair_job[pairs]
                best, least = (
                    Solution(instance, worker=workers, job=jobs, hours=hours),
                    total,
                )
    return Outcome(best, complete=True)
