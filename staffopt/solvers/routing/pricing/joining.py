"""Join forward and backward labels into routes, and find the arcs that no cheap route uses."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing.completion_bounds import Completions, completion
from staffopt.solvers.routing.pricing.labelling import Half, Labels
from staffopt.solvers.routing.pricing.paths import Graph

WORTHWHILE = 0.1  # a route must save this share of what the best one saves


class Limit(Record):
    cost: float  # to beat; it tightens as routes are found


class Joins(NamedTuple):
    """The cheapest route found in each slot. An arc has several slots, and shares them if there are too few."""

    least: Floats  # without the cost of leaving the depot
    pairs: Ints  # [slot, side]: the node of that side's label, and its place among those kept
    slots_an_arc: int
    limit: Limit
    ceiling: float  # what it was at first
    any_will_do: bool  # only whether each slot has a route below the ceiling is asked


def new_joins(
    slots: int, slots_an_arc: int, ceiling: float, any_will_do: bool
) -> Joins:
    least, pairs = np.full(slots, ceiling), np.empty((slots, 2, 2), np.int64)
    return Joins(least, pairs, slots_an_arc, Limit(cost=ceiling), ceiling, any_will_do)


@kernel
def join(
    graph: Graph,
    forward: Completions,
    backward: Completions,
    joins: Joins,
    first: int,
    end: int,
    half: Half,
) -> None:
    """Join the forward labels at these nodes, over each arc that leaves their half."""
    graph, backward, nodes = (
        by_reference(graph),
        by_reference(backward),
        len(graph.open),
    )
    for i in range(first, end):
        for j in range(nodes):
            if not graph.arcs[i, j] or backward.sizes[j] == 0:
                continue
            onward = graph.cost[i, j] + backward.kept[j, backward.sizes[j] - 1].cost
            for place in range(forward.sizes[i] - 1, -1, -1):
                label = forward.kept[i, place]
                if label.cost + onward >= joins.limit.cost:
                    break
                arrival = max(label.time + graph.leg[i, j], graph.open[j])
                is_within = (
                    arrival <= half.time and label.load <= half.load - graph.demand[j]
                )
                if (
                    (is_within and j != 0)
                    or arrival > graph.close[j]
                    or label.memory & graph.bit_of[i, j]
                ):
                    continue
                slot = (
                    (i * nodes + j) * joins.slots_an_arc + place % joins.slots_an_arc
                ) % len(joins.least)
                to_beat = min(joins.least[slot], joins.limit.cost)
                cost, partner = completion(
                    graph, backward, label, i, j, to_beat, joins.any_will_do
                )
                if partner >= 0:
                    joins.least[slot], pair = cost, joins.pairs[slot]
                    pair[0, 0], pair[0, 1], pair[1, 0], pair[1, 1] = (
                        i,
                        place,
                        j,
                        partner,
                    )
                    if joins.any_will_do:
                        break
                    joins.limit.cost = min(
                        joins.limit.cost,
                        joins.ceiling + WORTHWHILE * (cost - joins.ceiling),
                    )


def routes_in(
    halves: tuple[Labels, Labels], joins: Joins, slots: Ints
) -> list[tuple[int, ...]]:
    sides = []
    for side, labels in enumerate(halves):
        nodes, places = joins.pairs[slots, side].T
        parents, first = labels.made["parent"], labels.kept["parent"][nodes, places]
        sides.append(
            [
                _path(parents, node, parent)
                for node, parent in zip(nodes.tolist(), first.tolist(), strict=True)
            ]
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
