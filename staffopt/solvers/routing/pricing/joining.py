"""The joining of forward and backward labels into routes.

Pricing joins the labels to find the cheapest routes. Arc fixing joins them to learn
which arcs lie on any route below a ceiling.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing.completion_bounds import (
    Completions,
    cheapest_completion,
)
from staffopt.solvers.routing.pricing.labelling import Half, LabelStore
from staffopt.solvers.routing.pricing.paths import Graph, Label

MIN_SAVING_SHARE = 0.1  # a route must save this share of what the best route saves


class Threshold(Record):
    """The cost that a route must beat. It falls as better routes are found."""

    cost: float


class Joins(NamedTuple):
    """A hash table of routes, with the cheapest route found for each slot.

    Each arc has several slots, and shares them with other arcs if there are too few.
    """

    costs: Floats  # by slot, without the price of the departure
    labels: Ints  # [slot, direction]: the label's node, and its index in `by_cost`
    slots_per_arc: int
    threshold: Threshold
    ceiling: float  # the first value of the threshold
    stops_at_first: bool  # whether any route below the ceiling will do for an arc


def new_joins(
    slots: int, slots_per_arc: int, ceiling: float, stops_at_first: bool
) -> Joins:
    """Return an empty table for routes that cost less than the ceiling."""
    return Joins(
        costs=np.full(slots, ceiling),
        labels=np.empty((slots, 2, 2), np.int64),
        slots_per_arc=slots_per_arc,
        threshold=Threshold(cost=ceiling),
        ceiling=ceiling,
        stops_at_first=stops_at_first,
    )


@kernel
def join(
    graph: Graph,
    forward: Completions,
    backward: Completions,
    joins: Joins,
    first_tail: int,
    end_tail: int,
    half: Half,
) -> None:
    """Join the forward labels at a range of nodes over the arcs that leave the half."""
    graph = by_reference(graph)
    backward = by_reference(backward)
    nodes = len(graph.open)
    threshold = joins.threshold
    for tail in range(first_tail, end_tail):
        for head in range(nodes):
            if not graph.arcs[tail, head] or backward.sizes[head] == 0:
                continue
            cheapest_backward = backward.by_cost[head, backward.sizes[head] - 1]
            min_rest = graph.cost[tail, head] + cheapest_backward.cost
            first_slot = (tail * nodes + head) * joins.slots_per_arc
            for index in range(forward.sizes[tail] - 1, -1, -1):
                label = forward.by_cost[tail, index]
                if label.cost + min_rest >= threshold.cost:
                    break
                if not can_leave_half(graph, half, label, tail, head):
                    continue
                slot = (first_slot + index % joins.slots_per_arc) % len(joins.costs)
                to_beat = min(joins.costs[slot], threshold.cost)
                cost, partner = cheapest_completion(
                    graph, backward, label, tail, head, to_beat, joins.stops_at_first
                )
                if partner < 0:
                    continue
                joins.costs[slot] = cost
                joins.labels[slot, 0, 0] = tail
                joins.labels[slot, 0, 1] = index
                joins.labels[slot, 1, 0] = head
                joins.labels[slot, 1, 1] = partner
                if joins.stops_at_first:
                    break
                min_saving = MIN_SAVING_SHARE * (joins.ceiling - cost)
                threshold.cost = min(threshold.cost, joins.ceiling - min_saving)


@inlined
def can_leave_half(
    graph: Graph, half: Half, label: Label, tail: int, head: int
) -> bool:
    """Tell whether a label may take an arc, and so leaves its half or ends its route.

    A path that stays within the half is joined later, from its extension.
    """
    arrival = max(label.time + graph.leg[tail, head], graph.open[head])
    is_in_half = arrival <= half.time and label.load <= half.load - graph.demand[head]
    if is_in_half and head != 0:
        return False
    return arrival <= graph.close[head] and label.memory & graph.bit_of[tail, head] == 0


def joined_routes(
    forward: LabelStore, backward: LabelStore, joins: Joins, slots: Ints
) -> list[tuple[int, ...]]:
    """Return the tasks of the route in each of these slots."""
    beginnings = _paths_to_depot(forward, joins.labels[slots, 0])
    endings = _paths_to_depot(backward, joins.labels[slots, 1])
    return [
        (*reversed(beginning), *ending)
        for beginning, ending in zip(beginnings, endings, strict=True)
    ]


def _paths_to_depot(store: LabelStore, labels: Ints) -> list[list[int]]:
    """Return the tasks of each label, given by node and index, from the last task."""
    nodes, indices = labels.T
    first_parents = store.by_cost["parent"][nodes, indices]
    parents = store.by_time["parent"]
    paths = []
    for node, parent in zip(nodes.tolist(), first_parents.tolist(), strict=True):
        paths.append(_path_to_depot(parents, node, parent))
    return paths


def _path_to_depot(parents: Ints, node: int, parent: int) -> list[int]:
    tasks = []
    while node:
        tasks.append(node)
        index, node = divmod(parent, len(parents))
        parent = parents.item(node, index)
    return tasks
