"""A workforce plan as a forest, whose hours follow from its shape.

The nodes are the workers and then the jobs, and the edges are the assigned pairs. Each
pair first gets the minimum hours of an assignment. The other hours flow from the leaves
towards the root, which on a tree leaves the jobs with the least possible shortfall.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core import tolerances
from staffopt.core.jit.decorators import inlined, kernel
from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.instances.workforce import Workforce

NONE = -1  # in place of a pair or a node
WORKER, JOB = range(2)  # the two ends of a pair

# A job may lack this share of its hours, since the checker forgives that much.
SHORTFALL_TOLERANCE = tolerances.FEASIBILITY / 2


class Counts(Record):
    """The numbers of a forest that compiled code changes."""

    hired: int = 0
    stamp: int = 0  # numbers the scans, so that a scan visits each tree once


class Forest(NamedTuple):
    """The instance as a bipartite graph, with the pairs that are assigned."""

    # The instance
    ends: Ints  # [pair, WORKER or JOB]: a node
    cost: Floats
    hourly: bool
    workers: int
    node_hours: Floats  # that a worker has, or a job needs
    min_hours: float
    max_degree: Ints

    # The plan
    assigned: Flags
    pairs_at: Ints  # [node, index]: its assigned pairs, up to its degree
    degree: Ints
    counts: Counts
    hours: Floats  # by pair, as `share_hours` last set them

    # Scratch space for `share_hours`
    hours_left: Floats
    stamp_of: Ints
    queue: Ints
    parent_pair: Ints


class Score(NamedTuple):
    """How good a part of a plan is."""

    cost: float  # infinite if the part has a cycle
    shortfall: float  # the hours that its jobs lack
    vacant: int  # the number of its jobs that need hours and have no worker


def most_jobs(instance: Workforce) -> Ints:
    """Return the most jobs that each worker can have.

    The limits are the instance's maximum, the worker's qualifications, and the number
    of shortest assignments that fit into the worker's hours.
    """
    qualified = np.bincount(instance.pair_worker, minlength=len(instance.workers))
    most = np.minimum(qualified, instance.max_jobs)
    if instance.min_hours:
        most_hours = tolerances.upper_limit(instance.worker_hours, terms=1)
        most = np.minimum(most, np.floor(most_hours / instance.min_hours))
    return most.astype(np.int64)


def empty_forest(instance: Workforce) -> Forest:
    """Return a plan in which no pair is assigned."""
    workers = len(instance.workers)
    nodes = workers + len(instance.jobs)
    pairs = len(instance.pair_cost)
    ends = np.column_stack([instance.pair_worker, workers + instance.pair_job])
    pairs_by_node = np.bincount(ends.ravel(), minlength=nodes)
    max_degree = pairs_by_node.copy()
    max_degree[:workers] = most_jobs(instance)
    return Forest(
        ends=ends,
        cost=instance.pair_cost.copy(),
        hourly=instance.hourly,
        workers=workers,
        node_hours=np.concatenate([instance.worker_hours, instance.job_hours]),
        min_hours=instance.min_hours,
        max_degree=max_degree,
        assigned=np.zeros(pairs, dtype=bool),
        pairs_at=np.zeros((nodes, pairs_by_node.max(initial=0)), np.int64),
        degree=np.zeros(nodes, np.int64),
        counts=Counts(),
        hours=np.zeros(pairs),
        hours_left=np.zeros(nodes),
        stamp_of=np.zeros(nodes, np.int64),
        queue=np.zeros(nodes, np.int64),
        parent_pair=np.zeros(nodes, np.int64),
    )


@inlined
def toggle(forest: Forest, pair: int) -> None:
    """Assign a pair that is not assigned, or release a pair that is."""
    is_added = not forest.assigned[pair]
    forest.assigned[pair] = is_added
    for side in range(2):
        node = forest.ends[pair, side]
        if is_added:
            forest.pairs_at[node, forest.degree[node]] = pair
            forest.degree[node] += 1
        else:
            # The node's last pair fills the gap.
            forest.degree[node] -= 1
            last = forest.degree[node]
            for index in range(last):
                if forest.pairs_at[node, index] == pair:
                    forest.pairs_at[node, index] = forest.pairs_at[node, last]

    jobs_taken = forest.degree[forest.ends[pair, WORKER]]
    if is_added and jobs_taken == 1:
        forest.counts.hired += 1
    elif jobs_taken == 0:
        forest.counts.hired -= 1


@inlined
def share_hours(forest: Forest, root: int) -> Score:
    """Set the hours of the pairs in the root's tree, and return the tree's score.

    A tree that the current scan has already visited scores zero.
    """
    stamp = forest.counts.stamp
    if forest.stamp_of[root] == stamp:
        return Score(0.0, 0.0, 0)

    # List the nodes breadth first, with their hours beyond the pairs' minimum.
    forest.queue[0] = root
    forest.stamp_of[root] = stamp
    forest.parent_pair[root] = NONE
    size = 1
    visited = 0
    while visited < size:
        node = forest.queue[visited]
        visited += 1
        committed = forest.min_hours * forest.degree[node]
        forest.hours_left[node] = max(forest.node_hours[node] - committed, 0.0)
        for index in range(forest.degree[node]):
            pair = forest.pairs_at[node, index]
            if pair != forest.parent_pair[node]:
                child = forest.ends[pair, WORKER] + forest.ends[pair, JOB] - node
                if forest.stamp_of[child] == stamp:
                    return Score(np.inf, 0.0, 0)
                forest.stamp_of[child] = stamp
                forest.parent_pair[child] = pair
                forest.queue[size] = child
                size += 1

    # From the leaves up, give each pair as many hours as both its ends have left.
    cost = 0.0
    shortfall = 0.0
    for index in range(size - 1, -1, -1):
        node = forest.queue[index]
        if node != root:
            pair = forest.parent_pair[node]
            parent = forest.ends[pair, WORKER] + forest.ends[pair, JOB] - node
            extra = min(forest.hours_left[node], forest.hours_left[parent])
            forest.hours_left[node] -= extra
            forest.hours_left[parent] -= extra
            forest.hours[pair] = forest.min_hours + extra
            units_paid = forest.hours[pair] if forest.hourly else 1.0
            cost += forest.cost[pair] * units_paid
        if node >= forest.workers:
            lacking = forest.hours_left[node]
            if lacking > SHORTFALL_TOLERANCE * forest.node_hours[node]:
                shortfall += lacking
    is_vacant_job = size == 1 and shortfall > 0
    return Score(cost, shortfall, int(is_vacant_job))


@kernel
def share_all_hours(forest: Forest) -> tuple[float, float]:
    """Set the hours of all assigned pairs, and return the plan's cost and shortfall."""
    forest.counts.stamp += 1
    cost = 0.0
    shortfall = 0.0
    for job in range(forest.workers, len(forest.degree)):
        score = share_hours(forest, job)
        cost += score.cost
        shortfall += score.shortfall
    return cost, shortfall
