"""Join forward and backward labels into routes, and find the arcs that no cheap route uses."""

from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import kernel, step
from staffopt.core.records import Record
from staffopt.core.references import by_reference
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.labels import Graph, Label, Labels, carried, penalty_of

BUCKETS = 32
WORTHWHILE = 0.1  # a route must save this share of what the best one saves


class Halves(NamedTuple):
    forward: Labels
    backward: Labels
    cheapest_in_time: Ints  # [node, bucket]: the cheapest backward label that an arrival in this bucket might meet


class Limit(Record):
    cost: float  # to beat; it tightens as routes are found


class Joins(NamedTuple):
    """The cheapest route found over each arc, without the cost of leaving the depot."""

    least: Floats
    pairs: Ints  # the places of its forward and its backward label among those kept
    limit: Limit
    ceiling: float  # what it was at first
    any_will_do: bool  # only whether each arc has a route below the ceiling is asked


def new_joins(nodes: int, ceiling: float, any_will_do: bool) -> Joins:
    least, pairs = np.full((nodes, nodes), ceiling), np.empty((nodes, nodes, 2), np.int64)
    return Joins(least, pairs, Limit(cost=ceiling), ceiling, any_will_do)


@kernel
def join(graph: Graph, halves: Halves, joins: Joins, first: int, end: int, middle: float) -> None:
    """Join the forward labels at these nodes, over each arc that ends after the middle of the day."""
    graph, halves = by_reference(graph), by_reference(halves)
    forward, backward = halves.forward, halves.backward
    if first == 0:
        index_by_time(graph, halves)
    for i in range(first, end):
        for j in range(len(graph.open)):
            if not graph.arcs[i, j] or backward.sizes[j] == 0:
                continue
            for place in range(forward.sizes[i] - 1, -1, -1):
                label = forward.kept[i, place]
                to_beat = min(joins.least[i, j], joins.limit.cost)
                if label.cost + graph.cost[i, j] + backward.kept[j, backward.sizes[j] - 1].cost >= to_beat:
                    break
                arrival = max(label.time + graph.leg[i, j], graph.open[j])
                if (arrival <= middle and j != 0) or arrival > graph.close[j] or label.memory & graph.bit_of[i, j]:
                    continue
                cost, partner = best_partner(graph, halves, label, i, j, arrival, to_beat)
                if partner >= 0:
                    joins.least[i, j], joins.pairs[i, j, 0], joins.pairs[i, j, 1] = cost, place, partner
                    if joins.any_will_do:
                        break
                    joins.limit.cost = min(joins.limit.cost, joins.ceiling + WORTHWHILE * (cost - joins.ceiling))


@step
def best_partner(
    graph: Graph, halves: Halves, label: Label, i: int, j: int, arrival: float, least: float
) -> tuple[float, int]:
    kept, so_far, partner, memory = halves.backward.kept[j], label.cost + graph.cost[i, j], -1, -1
    for place in range(halves.cheapest_in_time[j, bucket(graph, j, arrival)], -1, -1):
        other = kept[place]
        cost = so_far + other.cost
        if cost >= least:
            break
        duration = max(label.duration + graph.leg[i, j] + other.duration, label.lead + other.lead)
        if arrival <= -other.time and label.load + other.load <= graph.capacity and duration <= graph.max_duration:
            if memory < 0:
                memory = carried(graph, label.memory, i, j)
            if memory & other.memory == 0:
                for word in range(graph.words):
                    cost += penalty_of(graph, word, label.cuts[word] & graph.keeps_cut[i, j, word] & other.cuts[word])
                if cost < least:
                    least, partner = cost, place
    return least, partner


@step
def index_by_time(graph: Graph, halves: Halves) -> None:
    for node in range(len(graph.open)):
        filled = 0
        for place in range(halves.backward.sizes[node] - 1, -1, -1):
            while filled <= bucket(graph, node, -halves.backward.kept[node, place].time):
                halves.cheapest_in_time[node, filled], filled = place, filled + 1
        for empty in range(filled, BUCKETS):
            halves.cheapest_in_time[node, empty] = -1


@step
def bucket(graph: Graph, node: int, time: float) -> int:
    width = graph.close[node] - graph.open[node]
    return max(0, min(BUCKETS - 1, int((time - graph.open[node]) / width * BUCKETS))) if width > 0 else 0


def routes_over(halves: Halves, joins: Joins, arcs: Ints) -> list[tuple[int, ...]]:
    """The cheapest route found over each of these arcs, which are numbered row by row."""
    tails, heads = np.divmod(arcs, len(joins.least))
    sides = []
    for side, (labels, nodes) in enumerate(zip(halves[:2], (tails, heads), strict=True)):
        parents, first = labels.made["parent"], labels.kept["parent"][nodes, joins.pairs[tails, heads, side]]
        sides.append(
            [_path(parents, node, parent) for node, parent in zip(nodes.tolist(), first.tolist(), strict=True)]
        )
    return [(*reversed(before), *after) for before, after in zip(*sides, strict=True)]


def _path(parents: Ints, node: int, parent: int) -> list[int]:
    """A label's tasks, from the last back to the first."""
    tasks = []
    while node:
        tasks.append(node)
        place, node = divmod(parent, len(parents))
        parent = parents.item(node, place)
    return tasks
