"""Completion bounds: the cheapest way to finish a path with the other direction."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine, trailing_zeros
from staffopt.instances.schema import Ints
from staffopt.solvers.routing.cuts.subset_row import WORD_BITS
from staffopt.solvers.routing.pricing.paths import Graph, Label, ng_memory_after

BUCKETS = 32  # into which each time window is divided


class Completions(NamedTuple):
    """The labels of the other direction, whose times are mirrored."""

    by_cost: np.ndarray  # [node, index] of Label: the most expensive first
    sizes: Ints  # by node
    # [node, bucket]: the index of the cheapest label that an arrival in this bucket of
    # time might be early enough for, or -1.
    cheapest_in_time: Ints


@kernel
def index_by_time(graph: Graph, completions: Completions) -> None:
    """Fill in `cheapest_in_time`, for paths in the direction of this graph."""
    for node in range(len(graph.open)):
        bucket = 0
        for index in range(completions.sizes[node] - 1, -1, -1):
            latest_arrival = -completions.by_cost[node, index].time
            while bucket <= bucket_of(graph, node, latest_arrival):
                completions.cheapest_in_time[node, bucket] = index
                bucket += 1
        for empty in range(bucket, BUCKETS):
            completions.cheapest_in_time[node, empty] = -1


@subroutine
def bucket_of(graph: Graph, node: int, time: float) -> int:
    """Return the bucket of the node's time window in which a time falls."""
    width = graph.close[node] - graph.open[node]
    if width > 0:
        share = (time - graph.open[node]) / width
        return max(0, min(BUCKETS - 1, int(share * BUCKETS)))
    return 0


@subroutine
def cheapest_completion(
    graph: Graph,
    completions: Completions,
    label: Label,
    tail: int,
    head: int,
    ceiling: float,
    stops_at_first: bool,
) -> tuple[float, int]:
    """Finish a label at `tail` with the arc to `head` and a completion from there.

    Return the least cost of such a route, and the index of its completion. If no route
    is below the ceiling, return the ceiling and -1. With `stops_at_first`, any route
    below the ceiling will do.
    """
    candidates = completions.by_cost[head]
    cost_so_far = label.cost + graph.cost[tail, head]
    leg = graph.leg[tail, head]
    arrival = max(label.time + leg, graph.open[head])
    cheapest = completions.cheapest_in_time[head, bucket_of(graph, head, arrival)]
    best_cost = ceiling
    best_index = -1
    memory = -1  # not computed until a candidate is cheap enough
    for index in range(cheapest, -1, -1):
        other = candidates[index]
        cost = cost_so_far + other.cost
        if cost >= best_cost:
            break
        if memory < 0:
            memory = ng_memory_after(graph, label.memory, tail, head)
        is_in_time = arrival <= -other.time
        is_within_capacity = label.load + other.load <= graph.capacity
        is_ng_route = memory & other.memory == 0
        if not (is_in_time & is_within_capacity & is_ng_route):
            continue

        # A cut that each side has visited an odd number of times is paid once more.
        for word in range(graph.cut_words):
            in_memory = graph.in_cut_memory[tail, head, word]
            paid = label.cut_states[word] & in_memory & other.cut_states[word]
            while paid and cost < best_cost:
                cost += graph.cut_penalty[WORD_BITS * word + trailing_zeros(paid)]
                paid &= paid - 1
        duration = max(label.duration + leg + other.duration, label.lead + other.lead)
        if cost < best_cost and duration <= graph.max_duration:
            best_cost = cost
            best_index = index
            if stops_at_first:
                break
    return best_cost, best_index
