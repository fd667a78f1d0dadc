"""Join forward and backward labels into routes, and find the arcs that no cheap route uses."""

from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import inlined, kernel
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.labels import (
    COST,
    CUTS,
    KEPT_ID,
    LOAD,
    MEMORY,
    NODE,
    PARENT,
    TIME,
    Graph,
    Labels,
    carried,
    penalty_of,
)

BUCKETS = 32
WORTHWHILE = 0.1  # a route must save this share of what the best one saves


class Halves(NamedTuple):
    forward: Labels
    backward: Labels
    cheapest_in_time: Ints  # [node, bucket]: the cheapest backward label that an arrival in this bucket might meet


class Joins(NamedTuple):
    """The cheapest route found over each arc, without the cost of leaving the depot."""

    least: Floats
    pairs: Ints  # its forward and its backward label
    limit: Floats  # one number: the cost to beat, which tightens as routes are found
    ceiling: float  # what it was at first
    any_will_do: bool  # only whether each arc has a route below the ceiling is asked


def new_joins(nodes: int, ceiling: float, any_will_do: bool) -> Joins:
    least, pairs = np.full((nodes, nodes), ceiling), np.empty((nodes, nodes, 2), np.int64)
    return Joins(least, pairs, np.array([ceiling]), ceiling, any_will_do)


@kernel
def join(graph: Graph, halves: Halves, joins: Joins, first: int, end: int, middle: float) -> None:
    """Join the forward labels at these nodes, over each arc that ends after the middle of the day."""
    forward = halves.forward
    if first == 0:
        index_by_time(graph, halves)
    for i in range(first, end):
        for j in range(len(graph.open)):
            for place in range(forward.kept_count[i] - 1 if graph.arcs[i, j] else -1, -1, -1):
                arrival = max(forward.kept_real[i, place, TIME] + graph.leg[i, j], graph.open[j])
                remembered = forward.kept_whole[i, place, MEMORY] & graph.bit_of[i, j]
                if (arrival <= middle and j != 0) or arrival > graph.close[j] or remembered:
                    continue
                cost, partner = best_partner(
                    graph, halves, i, place, j, arrival, min(joins.least[i, j], joins.limit[0])
                )
                if partner >= 0:
                    joins.least[i, j] = cost
                    joins.pairs[i, j, 0], joins.pairs[i, j, 1] = forward.kept_whole[i, place, KEPT_ID], partner
                    if joins.any_will_do:
                        break
                    joins.limit[0] = min(joins.limit[0], joins.ceiling + WORTHWHILE * (cost - joins.ceiling))


@inlined
def best_partner(
    graph: Graph, halves: Halves, i: int, place: int, j: int, arrival: float, least: float
) -> tuple[float, int]:
    forward, real, whole = halves.forward, halves.backward.kept_real[j], halves.backward.kept_whole[j]
    so_far, partner, memory = forward.kept_real[i, place, COST] + graph.cost[i, j], -1, -1
    for other in range(halves.cheapest_in_time[j, bucket(graph, j, arrival)], -1, -1):
        cost = so_far + real[other, COST]
        if cost >= least:
            break
        if arrival <= -real[other, TIME] and forward.kept_real[i, place, LOAD] + real[other, LOAD] <= graph.capacity:
            if memory < 0:
                memory = carried(graph, forward.kept_whole[i, place, MEMORY], i, j)
            if memory & whole[other, MEMORY] == 0:
                for word in range(graph.words):
                    cost += penalty_of(
                        graph, word, forward.kept_whole[i, place, CUTS + word] & whole[other, CUTS + word]
                    )
                if cost < least:
                    least, partner = cost, whole[other, KEPT_ID]
    return least, partner


@inlined
def index_by_time(graph: Graph, halves: Halves) -> None:
    for node in range(len(graph.open)):
        filled = 0
        for place in range(halves.backward.kept_count[node] - 1, -1, -1):
            while filled <= bucket(graph, node, -halves.backward.kept_real[node, place, TIME]):
                halves.cheapest_in_time[node, filled], filled = place, filled + 1
        for empty in range(filled, BUCKETS):
            halves.cheapest_in_time[node, empty] = -1


@inlined
def bucket(graph: Graph, node: int, time: float) -> int:
    width = graph.close[node] - graph.open[node]
    return max(0, min(BUCKETS - 1, int((time - graph.open[node]) / width * BUCKETS))) if width > 0 else 0


def path_to(labels: Labels, label: int) -> list[int]:
    """A label's tasks, from the last back to the first."""
    tasks = []
    while label:
        tasks.append(labels.whole.item(label, NODE))
        label = labels.whole.item(label, PARENT)
    return tasks
