"""List every true route whose reduced cost is within the gap (Baldacci, Christofides and Mingozzi, 2008).

Paths grow a task at a time, the shortest first. One is dropped if no completion keeps it within the gap, or if another
through the same tasks to the same last one costs no more and leaves as much of the day.
"""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing.completion_bounds import Completions, completion
from staffopt.solvers.routing.pricing.labelling import FINISHED, FULL, UNFINISHED
from staffopt.solvers.routing.pricing.paths import (
    Arc,
    Graph,
    Label,
    depart,
    extend,
    has_more_left,
)


class Path(Record):
    """What the listing knows beside a path's label. One that has come back to node 0 is a route."""

    node: int
    parent: int
    length: int
    cost: float  # the true one
    load: float  # the true one, which labels may ignore
    key: int  # a hash of its set of tasks
    rival: int  # the path before it in its row of the hash table, or 0
    is_dominated: bool


class Progress(Record):
    extended: int = 0
    made: int = 0


class Listing(NamedTuple):
    paths: Any
    labels: Any
    visited: Ints  # [path, word]: a bit for each task
    table: Ints  # the last path in each row
    progress: Progress
    arc: Any  # room for the one in hand


class Problem(NamedTuple):
    """One type's true costs and loads."""

    cost: Floats
    demand: Floats
    capacity: float
    ceiling: float  # on a route's reduced cost


def new_listing(nodes: int, room: int) -> Listing:
    visited, table = (
        np.zeros((room, nodes // 64 + 1), np.int64),
        np.zeros(2 * room + 1, np.int64),
    )
    return Listing(
        Path.array(room), Label.array(room), visited, table, Progress(), Arc.array(1)
    )


@kernel
def list_routes(
    graph: Graph, ends: Completions, problem: Problem, listing: Listing, most: int
) -> int:
    """Extend `most` more paths."""
    graph, ends, listing, progress = (
        by_reference(graph),
        by_reference(ends),
        by_reference(listing),
        listing.progress,
    )
    if progress.made == 0:
        depart(graph, listing.labels[0])
        progress.made = 1
    for number in range(
        progress.extended, min(progress.extended + most, progress.made)
    ):
        path, label, progress.extended = (
            listing.paths[number],
            listing.labels[number],
            number + 1,
        )
        if path.is_dominated or (number and path.node == 0):
            continue
        for bit in range(graph.neighbour_count[path.node]):  # it forgets nothing
            label.memory |= (
                has_visited(listing, number, graph.neighbours[path.node, bit]) << bit
            )
        for node in range(len(graph.open)):
            if (
                graph.arcs[path.node, node]
                and not has_visited(listing, number, node)
                and label.time + graph.leg[path.node, node] <= graph.close[node]
                and path.load + problem.demand[node] <= problem.capacity
                and completion(
                    graph,
                    ends,
                    label,
                    path.node,
                    node,
                    problem.ceiling,
                    problem.ceiling < np.inf,
                )[1]
                >= 0
            ):
                if progress.made == len(listing.paths):
                    return FULL
                new = listing.paths[progress.made]
                new.node, new.parent, new.length, new.is_dominated = (
                    node,
                    number,
                    path.length + 1,
                    False,
                )
                new.cost, new.load = (
                    path.cost + problem.cost[path.node, node],
                    path.load + problem.demand[node],
                )
                progress.made += follow(graph, listing, progress.made) and enter(
                    graph, listing, progress.made
                )
    return FINISHED if progress.extended == progress.made else UNFINISHED


@subroutine
def has_visited(listing: Listing, number: int, task: int) -> int:
    return listing.visited[number, task >> 6] >> (task & 63) & 1


@subroutine
def follow(graph: Graph, listing: Listing, number: int) -> bool:
    """Fill in the rest of a new path from its parent. False if the day's length forbids it."""
    path, arc = listing.paths[number], listing.arc[0]
    parent = listing.paths[path.parent]
    for word in range(listing.visited.shape[1]):
        listing.visited[number, word] = listing.visited[path.parent, word]
    path.key = parent.key + scrambled(path.node)
    if path.node == 0:
        return True
    listing.visited[number, path.node >> 6] |= 1 << (path.node & 63)
    arc.tail, arc.cost, arc.leg = (
        parent.node,
        graph.cost[parent.node, path.node],
        graph.leg[parent.node, path.node],
    )
    return extend(
        graph, listing.labels[path.parent], arc, path.node, listing.labels[number]
    )


@subroutine
def scrambled(node: int) -> int:
    mixed = node * 0x1E3779B97F4A7C15
    return (mixed ^ mixed >> 29) * 0x3F58476D1CE4E5B9 >> 20


@subroutine
def enter(graph: Graph, listing: Listing, number: int) -> bool:
    """Hold a new path against those with its tasks and its end, none of which has been extended. True if it stays."""
    path = listing.paths[number]
    row = (path.key + path.node) % len(listing.table)
    rival = listing.table[row]
    while rival:
        other, is_alike = listing.paths[rival], listing.paths[rival].node == path.node
        for word in range(listing.visited.shape[1]):
            is_alike &= listing.visited[rival, word] == listing.visited[number, word]
        if is_alike and not other.is_dominated:
            if is_as_good(graph, listing, rival, number):
                return False
            other.is_dominated = is_as_good(graph, listing, number, rival)
        rival = other.rival
    path.rival, listing.table[row] = listing.table[row], number
    return True


@subroutine
def is_as_good(graph: Graph, listing: Listing, one: int, other: int) -> bool:
    first, second = listing.labels[one], listing.labels[other]
    return listing.paths[one].cost <= listing.paths[other].cost and (
        listing.paths[one].node == 0
        or (first.time <= second.time and has_more_left(graph, first, second))
    )


def routes_in(listing: Listing) -> tuple[Ints, Floats]:
    """The routes' paths, as `padded` lays them out, and their true costs."""
    paths = listing.paths[: listing.progress.made]
    last = 1 + np.flatnonzero((paths["node"] == 0)[1:] & ~paths["is_dominated"][1:])
    nodes, parents, lengths = (
        np.ascontiguousarray(paths[field]) for field in ("node", "parent", "length")
    )
    rows, at = np.zeros((len(last), lengths[last].max(initial=0) + 1), np.int16), last
    while at.any():
        at = parents[at]
        rows[np.arange(len(at)), lengths[at]] = nodes[at]
    return rows, paths["cost"][last]
