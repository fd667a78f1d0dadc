"""A workforce plan as a forest of assigned pairs, whose hours follow from its shape.

Nodes are the workers and then the jobs. Each pair gets the least stint; the other hours flow from the leaves
towards the root, which on a tree leaves the least shortfall possible.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core import tolerances
from staffopt.core.jit.decorators import inlined, kernel
from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.workforce import Workforce

# The share of its hours that a job may lack. The checker forgives that much.
SHORTFALL_TOLERANCE = tolerances.FEASIBILITY / 2


class Counts(Record):
    hired: int = 0
    stamp: int = 0  # marks the nodes seen in the present walk


class Forest(NamedTuple):
    ends: Ints  # each pair's worker and job, as nodes
    cost: Floats
    hourly: bool
    workers: int
    node_hours: Floats
    min_hours: float
    room: Ints  # the most pairs at each node
    assigned: Flags
    held: Ints  # [node, place]: its assigned pairs
    degree: Ints
    counts: Counts
    hours: Floats  # of each pair, as last worked out
    # Scratch space for walking a tree
    left: Floats
    seen: Ints
    queue: Ints
    parent_pair: Ints


def most_jobs(instance: Workforce) -> Ints:
    """For each worker: no more than allowed, than they are qualified for, or than their hours have room for."""
    qualified = np.bincount(instance.pair_worker, minlength=len(instance.workers))
    most_hours = tolerances.upper_limit(instance.worker_hours, terms=1)
    stints = np.floor(most_hours / instance.min_hours) if instance.min_hours else np.inf
    return np.minimum(np.minimum(qualified, instance.max_jobs), stints).astype(np.int64)


def empty_forest(instance: Workforce) -> Forest:
    workers, pairs = len(instance.workers), len(instance.pair_cost)
    node_hours = np.concatenate([instance.worker_hours, instance.job_hours])
    ends = np.column_stack([instance.pair_worker, workers + instance.pair_job])
    room = np.bincount(ends.ravel(), minlength=len(node_hours))
    room[:workers] = most_jobs(instance)
    nodes = len(node_hours)
    return Forest(
        ends=ends,
        cost=instance.pair_cost.copy(),
        hourly=instance.hourly,
        workers=workers,
        node_hours=node_hours,
        min_hours=instance.min_hours,
        room=room,
        assigned=np.zeros(pairs, dtype=bool),
        held=np.zeros((nodes, np.bincount(ends.ravel()).max(initial=0)), np.int64),
        degree=np.zeros(nodes, np.int64),
        counts=Counts(),
        hours=np.zeros(pairs),
        left=np.zeros(nodes),
        seen=np.zeros(nodes, np.int64),
        queue=np.zeros(nodes, np.int64),
        parent_pair=np.zeros(nodes, np.int64),
    )


@inlined
def toggle(forest: Forest, pair: int) -> None:
    forest.assigned[pair] = not forest.assigned[pair]
    for side in range(2):
        node = forest.ends[pair, side]
        if forest.assigned[pair]:
            forest.held[node, forest.degree[node]] = pair
            forest.degree[node] += 1
        else:
            forest.degree[node] -= 1
            for place in range(forest.degree[node]):
                if forest.held[node, place] == pair:
                    forest.held[node, place] = forest.held[node, forest.degree[node]]
    if (
        forest.degree[forest.ends[pair, 0]] == forest.assigned[pair]
    ):  # the worker's first pair, or their last
        forest.counts.hired += 1 if forest.assigned[pair] else -1


@inlined
def share_hours(forest: Forest, root: int) -> tuple[float, float, int]:
    """One tree's cost, the hours that its jobs lack, and its jobs without anyone. A cycle costs infinity."""
    stamp, size, index = forest.counts.stamp, 1, 0
    if forest.seen[root] == stamp:
        return 0.0, 0.0, 0
    forest.queue[0], forest.seen[root], forest.parent_pair[root] = root, stamp, -1
    while index < size:
        node, index = forest.queue[index], index + 1
        forest.left[node] = max(
            forest.node_hours[node] - forest.min_hours * forest.degree[node], 0.0
        )
        for place in range(forest.degree[node]):
            pair = forest.held[node, place]
            if pair != forest.parent_pair[node]:
                other = forest.ends[pair, 0] + forest.ends[pair, 1] - node
                if forest.seen[other] == stamp:
                    return np.inf, 0.0, 0
                (
                    forest.queue[size],
                    forest.seen[other],
                    forest.parent_pair[other],
                    size,
                ) = other, stamp, pair, size + 1
    cost = lacking = 0.0
    for index in range(size - 1, -1, -1):
        node = forest.queue[index]
        if index:
            pair = forest.parent_pair[node]
            parent = forest.ends[pair, 0] + forest.ends[pair, 1] - node
            extra = min(forest.left[node], forest.left[parent])
            forest.left[node] -= extra
            forest.left[parent] -= extra
            forest.hours[pair] = forest.min_hours + extra
            cost += forest.cost[pair] * (forest.hours[pair] if forest.hourly else 1.0)
        if (
            node >= forest.workers
            and forest.left[node] > SHORTFALL_TOLERANCE * forest.node_hours[node]
        ):
            lacking += forest.left[node]
    return cost, lacking, int(size == 1 and lacking > 0)


@kernel
def share_all_hours(forest: Forest) -> tuple[float, float]:
    forest.counts.stamp += 1
    cost = lacking = 0.0
    for job in range(forest.workers, len(forest.degree)):
        tree_cost, tree_lacking, _ = share_hours(forest, job)
        cost, lacking = cost + tree_cost, lacking + tree_lacking
    return cost, lacking
