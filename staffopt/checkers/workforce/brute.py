"""Try every set of worker-job pairs, and share out the hours of each by an exact flow."""

import math
from itertools import combinations, product

import networkx as nx
import numpy as np

from staffopt.checkers.enumeration import require_few
from staffopt.checkers.hall import as_integers
from staffopt.core.run import Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.schema import Floats
from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce

_DUST = 1e-12  # relative


def brute(instance: Workforce, run: Run) -> Outcome:
    require_few(16 * 2 ** min(len(instance.pair_cost), 100))
    worker, cost = instance.pair_worker.tolist(), instance.pair_cost.tolist()
    selections = []
    for i in range(len(instance.workers)):
        own = [pair for pair in range(len(worker)) if worker[pair] == i]
        sizes = range(min(instance.max_jobs, len(own)) + 1)
        fitting = (n for n in sizes if n * instance.min_hours <= instance.worker_hours[i] * (1 + _DUST))
        selections.append([chosen for n in fitting for chosen in combinations(own, n)])

    best, least = None, math.inf
    for choice in product(*selections):
        run.checkpoint()
        pairs = [pair for chosen in choice for pair in chosen]
        floor = math.fsum(cost[pair] for pair in pairs) * (instance.min_hours if instance.hourly else 1)
        if sum(map(bool, choice)) > instance.max_workers or floor >= least:
            continue
        if (hours := _cheapest_hours(instance, pairs)) is not None:
            total = float(instance.pair_cost[pairs] @ hours) if instance.hourly else floor
            if total < least:
                workers, jobs = instance.pair_worker[pairs], instance.pair_job[pairs]
                best, least = Solution(instance, worker=workers, job=jobs, hours=hours), total
    return Outcome(best, complete=True)


def _cheapest_hours(instance: Workforce, pairs: list[int]) -> list[float] | None:
    """Each pair gets the least stint, and a flow brings the rest of each job's hours."""
    workers, jobs = instance.pair_worker[pairs], instance.pair_job[pairs]
    offered = np.bincount(jobs, instance.worker_hours[workers], len(instance.jobs))
    if (offered < instance.job_hours * (1 - _DUST)).any():
        return None
    # As floats, three jobs of 1:40 take a little more than 5 hours.
    flows = (_flow(instance, pairs, instance.worker_hours * room) for room in (1, 1 + _DUST))
    return next((hours for hours in flows if hours is not None), None)


def _flow(instance: Workforce, pairs: list[int], available: Floats) -> list[float] | None:
    workers, jobs = instance.pair_worker[pairs], instance.pair_job[pairs]
    (least, *hours), scale = as_integers([instance.min_hours, *available, *instance.job_hours])
    spare, needed = hours[: len(instance.workers)], hours[len(instance.workers) :]
    network = nx.DiGraph()
    for i, j, cost in zip(workers, jobs, as_integers(instance.pair_cost[pairs])[0], strict=True):
        spare[i] -= least
        needed[j] = max(0, needed[j] - least)
        network.add_edge(("worker", i), ("job", j), weight=cost)
    network.add_node("source", demand=-sum(needed))
    network.add_nodes_from((("job", j), {"demand": amount}) for j, amount in enumerate(needed))
    network.add_edges_from(("source", ("worker", i), {"capacity": spare[i]}) for i in workers)
    try:
        flow = nx.min_cost_flow(network)
    except nx.NetworkXUnfeasible:
        return None
    return [(least + flow["worker", i]["job", j]) / scale for i, j in zip(workers, jobs, strict=True)]
