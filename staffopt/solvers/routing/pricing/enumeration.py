"""Route enumeration (Baldacci, Christofides and Mingozzi, 2008).

It finds every elementary route whose reduced cost is below a ceiling. Paths grow a
task at a time, the shortest first. A path is dropped if no completion keeps it below
the ceiling. It is also dropped if another path through the same tasks to the same last
task costs no more, and leaves as much of the day.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing.completion_bounds import (
    Completions,
    cheapest_completion,
)
from staffopt.solvers.routing.pricing.labelling import FINISHED, FULL, UNFINISHED
from staffopt.solvers.routing.pricing.paths import (
    Arc,
    Graph,
    Label,
    depart,
    dominates_in_resources,
    extend,
)

# In a set of visited tasks, task t is bit t % 64 of word t // 64.
WORD_SHIFT = 6
BIT_MASK = 63


class Path(Record):
    """A path's data beside its label. A path that is back at node 0 is a route."""

    node: int
    parent: int
    length: int
    cost: float  # the true cost, where the label has the reduced cost
    load: float  # the true load, which the label may ignore
    key: int  # a hash of the set of tasks
    next_in_bucket: int  # the path before this path in its hash bucket, or 0
    is_dominated: bool


class Progress(Record):
    """How many paths have been made, and how many of those have been extended."""

    extended: int = 0
    made: int = 0


class PathStore(NamedTuple):
    """The state of one enumeration. Paths are numbered in the order of their making."""

    paths: np.ndarray  # of Path
    labels: np.ndarray  # of Label
    visited: Ints  # [path, word]: a bit for each task
    buckets: Ints  # the hash table: the newest path in each bucket, or 0
    progress: Progress
    scratch_arc: np.ndarray  # a single Arc, as compiled code cannot allocate


class EnumerationProblem(NamedTuple):
    """One technician type's true costs and loads, and the ceiling on reduced costs."""

    cost: Floats
    demand: Floats
    capacity: float
    ceiling: float


def new_path_store(nodes: int, room: int) -> PathStore:
    """Allocate room for so many paths."""
    words = (nodes >> WORD_SHIFT) + 1
    return PathStore(
        paths=Path.array(room),
        labels=Label.array(room),
        visited=np.zeros((room, words), np.int64),
        buckets=np.zeros(2 * room + 1, np.int64),
        progress=Progress(),
        scratch_arc=Arc.array(1),
    )


@kernel
def extend_paths(
    graph: Graph,
    completions: Completions,
    problem: EnumerationProblem,
    store: PathStore,
    budget: int,
) -> int:
    """Extend up to `budget` more paths, and return UNFINISHED, FINISHED or FULL."""
    progress = store.progress
    graph = by_reference(graph)
    completions = by_reference(completions)
    problem = by_reference(problem)
    store = by_reference(store)
    if progress.made == 0:
        depart(graph, store.labels[0])
        progress.made = 1

    end = min(progress.extended + budget, progress.made)
    for number in range(progress.extended, end):
        progress.extended = number + 1
        path = store.paths[number]
        is_route = number > 0 and path.node == 0
        if path.is_dominated or is_route:
            continue
        if not extend_path(graph, completions, problem, store, number):
            return FULL
    return FINISHED if progress.extended == progress.made else UNFINISHED


@subroutine
def extend_path(
    graph: Graph,
    completions: Completions,
    problem: EnumerationProblem,
    store: PathStore,
    number: int,
) -> bool:
    """Extend one path to every node within reach. Return False if room runs out."""
    progress = store.progress
    path = store.paths[number]
    label = store.labels[number]
    tail = path.node
    # An elementary path forgets nothing, so it remembers all visited neighbours.
    for bit in range(graph.neighbour_count[tail]):
        label.memory |= visited_bit(store, number, graph.neighbours[tail, bit]) << bit

    # Any completion will do. A literal True would make Numba compile the callee again.
    stops_at_first = problem.ceiling < np.inf
    for head in range(len(graph.open)):
        if not graph.arcs[tail, head] or visited_bit(store, number, head):
            continue
        arrival = label.time + graph.leg[tail, head]
        load = path.load + problem.demand[head]
        if arrival > graph.close[head] or load > problem.capacity:
            continue
        _, partner = cheapest_completion(
            graph, completions, label, tail, head, problem.ceiling, stops_at_first
        )
        if partner < 0:
            continue
        new_number = progress.made
        if new_number == len(store.paths):
            return False
        new = store.paths[new_number]
        new.node = head
        new.parent = number
        new.length = path.length + 1
        new.cost = path.cost + problem.cost[tail, head]
        new.load = load
        new.is_dominated = False
        if inherit(graph, store, new_number) and admit_path(graph, store, new_number):
            progress.made += 1
    return True


@subroutine
def visited_bit(store: PathStore, number: int, task: int) -> int:
    """Return 1 if the path has visited the task, and otherwise 0."""
    word = store.visited[number, task >> WORD_SHIFT]
    return (word >> (task & BIT_MASK)) & 1


@subroutine
def inherit(graph: Graph, store: PathStore, number: int) -> bool:
    """Derive a new path's tasks, key and label from those of its parent.

    Return False if the length of the day forbids the path.
    """
    path = store.paths[number]
    parent = store.paths[path.parent]
    for word in range(store.visited.shape[1]):
        store.visited[number, word] = store.visited[path.parent, word]
    path.key = parent.key + node_hash(path.node)
    if path.node == 0:
        return True
    store.visited[number, path.node >> WORD_SHIFT] |= 1 << (path.node & BIT_MASK)
    arc = store.scratch_arc[0]
    arc.tail = parent.node
    arc.cost = graph.cost[parent.node, path.node]
    arc.leg = graph.leg[parent.node, path.node]
    parent_label = store.labels[path.parent]
    return extend(graph, parent_label, arc, path.node, store.labels[number])


@subroutine
def node_hash(node: int) -> int:
    """Return a scrambled number. Sums of these hash a set of tasks in any order."""
    mixed = node * 0x1E3779B97F4A7C15
    mixed ^= mixed >> 29
    return (mixed * 0x3F58476D1CE4E5B9) >> 20


@subroutine
def admit_path(graph: Graph, store: PathStore, number: int) -> bool:
    """Enter a new path in the hash table, or return False if it is dominated.

    Its rivals are the paths with the same tasks and the same last node. None of them
    has been extended yet, so marking a rival as dominated is enough to drop it.
    """
    path = store.paths[number]
    bucket = (path.key + path.node) % len(store.buckets)
    other_number = store.buckets[bucket]
    while other_number:
        other = store.paths[other_number]
        is_rival = other.node == path.node
        for word in range(store.visited.shape[1]):
            is_rival &= store.visited[other_number, word] == store.visited[number, word]
        if is_rival and not other.is_dominated:
            if dominates_rival(graph, store, other_number, number):
                return False
            other.is_dominated = dominates_rival(graph, store, number, other_number)
        other_number = other.next_in_bucket
    path.next_in_bucket = store.buckets[bucket]
    store.buckets[bucket] = number
    return True


@subroutine
def dominates_rival(graph: Graph, store: PathStore, better: int, worse: int) -> bool:
    """Tell whether one path is as good as another with the same tasks and last node."""
    if store.paths[better].cost > store.paths[worse].cost:
        return False
    if store.paths[better].node == 0:
        return True
    better_label = store.labels[better]
    worse_label = store.labels[worse]
    is_as_early = better_label.time <= worse_label.time
    return is_as_early and dominates_in_resources(graph, better_label, worse_label)


def enumerated_routes(store: PathStore) -> tuple[Ints, Floats]:
    """Return the routes as `padded` lays them out, and their true costs."""
    paths = store.paths[: store.progress.made]
    nodes = np.ascontiguousarray(paths["node"])
    parents = np.ascontiguousarray(paths["parent"])
    lengths = np.ascontiguousarray(paths["length"])
    is_route = (nodes == 0) & ~paths["is_dominated"]
    is_route[0] = False  # the empty path
    routes = np.flatnonzero(is_route)

    width = lengths[routes].max(initial=0) + 1
    rows = np.zeros((len(routes), width), np.int16)
    ancestors = routes
    while ancestors.any():
        ancestors = parents[ancestors]
        rows[np.arange(len(routes)), lengths[ancestors]] = nodes[ancestors]
    return rows, paths["cost"][routes]
