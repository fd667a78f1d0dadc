"""Labelling for the cheapest ng-routes (Baldacci, Mingozzi and Roberti, 2011), from both ends of the day.

An ng-route may return to a task, but not while it stays among tasks that remember it. Every true route is an
ng-route, so the cheapest one bounds them all. The backward half is the same search on mirrored time.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from staffopt.core.compiled import kernel, step, trailing_zeros
from staffopt.core.records import Record
from staffopt.core.references import by_reference
from staffopt.instances.schema import Flags, Floats, Ints

WORDS = 4  # of 64 subset-row cuts each
UNFINISHED, FINISHED, FULL = range(3)


class Graph(NamedTuple):
    """One technician type's pricing problem in one direction."""

    cost: Floats  # reduced cost of each arc
    arcs: Flags
    leg: Floats
    quickest: Floats  # no path between two nodes takes less time
    open: Floats
    close: Floats
    demand: Floats
    capacity: float
    max_duration: float
    time_home: Floats  # no way from a task to the end of the route takes less
    neighbours: Ints  # those that a task remembers; a label's memory has one bit for each
    neighbour_count: Ints
    bit_of: Ints  # [task, other]: the bit that stands for the other in the task's memory, or 0
    in_cut: Ints  # [task, word]: the subset-row cuts that count the task
    keeps_cut: Ints  # and those whose count survives a visit to it
    penalty: Floats  # of each cut
    words: int
    exact: bool  # without it, a label is dominated on cost and time alone


class Label(Record):
    """A path from the depot. Its fields stand in the order in which dominance reads them."""

    cost: float
    time: float
    memory: int
    barred: int  # the neighbours that it cannot go to next
    load: float
    # Starting its last task at time t, it has been out for max(duration, t + lead) at the least.
    duration: float
    lead: float  # minus the latest useful departure
    number: int  # its place in the pool
    cuts: Annotated[Ints, WORDS]  # a bit for each cut whose tasks it has visited an odd number of times


class Link(Record):
    """How a label came about."""

    node: int
    parent: int
    is_dominated: bool


class Filled(Record):
    pool: int = 0
    heap: int = 0
    recycled: int = 0


class Labels(NamedTuple):
    pool: Any  # of Label
    links: Any  # of Link, one for each in the pool
    heap: Ints  # the pending labels, earliest first
    recycled: Ints
    filled: Filled
    kept: Any  # [node, place]: copies of the undominated labels, dearest first
    kept_count: Ints
    successors: Ints
    successor_count: Ints


def new_labels(nodes: int, room: int) -> Labels:
    return Labels(
        pool=Label.array(room),
        links=Link.array(room),
        heap=np.empty(room, np.int64),
        recycled=np.empty(room, np.int64),
        filled=Filled(),
        kept=Label.array(nodes, max(room // nodes, 25)),
        kept_count=np.zeros(nodes, np.int64),
        successors=np.empty((nodes, nodes), np.int64),
        successor_count=np.zeros(nodes, np.int64),
    )


@kernel
def grow(graph: Graph, labels: Labels, until: float, afresh: bool, most: int) -> int:
    """Take up to `most` labels in order of time, and extend each to the tasks that it can start by `until`."""
    graph, labels = by_reference(graph), by_reference(labels)
    if afresh:
        begin(graph, labels)
    for _ in range(most):
        if labels.filled.heap == 0:
            return FINISHED
        label = labels.pool[pop(labels)]
        node = labels.links[label.number].node
        if labels.links[label.number].is_dominated:
            recycle(labels, label)
            continue
        for following in labels.successors[node, : labels.successor_count[node]]:
            time = max(label.time + graph.leg[node, following], graph.open[following])
            load = label.load + graph.demand[following]
            remembered = label.memory & graph.bit_of[node, following]
            if time > min(until, graph.close[following]) or load > graph.capacity or remembered:
                continue
            duration = max(label.duration + graph.leg[node, following], label.lead + graph.open[following])
            if duration + graph.time_home[following] <= graph.max_duration:
                if labels.kept_count[following] == labels.kept.shape[1] or labels.filled.pool == len(labels.pool):
                    return FULL
                extend(graph, labels, label, following, time, load, duration)
    return UNFINISHED


@step
def begin(graph: Graph, labels: Labels) -> None:
    for i in range(len(graph.open)):
        count = 0
        for j in range(1, len(graph.open)):
            if graph.arcs[i, j]:
                labels.successors[i, count], count = j, count + 1
        labels.successor_count[i], labels.kept_count[i] = count, 0
    labels.filled.heap, labels.filled.pool, labels.filled.recycled = 0, 1, 0
    first = labels.pool[0]  # its other fields stay zero
    # Whoever leaves this late cannot overrun. Leaving later gains nothing, so labels do not compete on that.
    first.time, first.lead = graph.open[0], -max(graph.open[0], graph.close[0] - graph.max_duration)
    keep(graph, labels, first, 0)


@step
def extend(graph: Graph, labels: Labels, parent: Label, node: int, time: float, load: float, duration: float) -> None:
    if labels.filled.recycled:
        labels.filled.recycled -= 1
        number = labels.recycled[labels.filled.recycled]
    else:
        number = labels.filled.pool
        labels.filled.pool += 1
    label, origin = labels.pool[number], labels.links[parent.number].node
    cost = parent.cost + graph.cost[origin, node]
    for word in range(graph.words):  # every second visit to a cut's tasks pays its penalty
        state = parent.cuts[word] & graph.keeps_cut[node, word]
        cost += penalty_of(graph, word, state & graph.in_cut[node, word])
        label.cuts[word] = state ^ graph.in_cut[node, word]
    label.number, label.cost, label.time, label.load = number, cost, time, load
    label.duration, label.lead = (
        duration,
        max(parent.lead, parent.duration + graph.leg[origin, node] - graph.close[node]),
    )
    label.memory = carried(graph, parent.memory, origin, node)
    label.barred = barred_to(graph, node, time, label.memory)
    if is_dominated(graph, labels, label, node):
        recycle(labels, label)
    else:
        labels.links[number].node, labels.links[number].parent = node, parent.number
        keep(graph, labels, label, node)


@step
def carried(graph: Graph, memory: int, origin: int, node: int) -> int:
    """What is still remembered after going from the origin to the node."""
    result = graph.bit_of[node, origin]
    while memory:
        result |= graph.bit_of[node, graph.neighbours[origin, trailing_zeros(memory)]]
        memory &= memory - 1
    return result


@step
def penalty_of(graph: Graph, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += graph.penalty[64 * word + trailing_zeros(cuts)]
        cuts &= cuts - 1
    return total


@step
def barred_to(graph: Graph, node: int, time: float, memory: int) -> int:
    """The neighbours that a label cannot go to next, because it remembers them or is too late for them."""
    if not graph.exact:
        return -1
    for bit in range(graph.neighbour_count[node]):
        other = graph.neighbours[node, bit]
        memory |= (time + graph.quickest[node, other] > graph.close[other]) << bit
    return memory


@step
def is_dominated(graph: Graph, labels: Labels, label: Label, node: int) -> bool:
    """By a kept label that is as cheap, as early and as light, and can go wherever this one can."""
    kept, cost, time, allowed = labels.kept[node], label.cost, label.time, ~label.barred
    for place in range(labels.kept_count[node] - 1, -1, -1):
        other = kept[place]
        if other.cost > cost:
            return False
        if (other.time <= time) & (other.memory & allowed == 0) and outweighs(graph, other, label):
            return True
    return False


@step
def outweighs(graph: Graph, better: Label, worse: Label) -> bool:
    """Whether the cheaper label is as light, has as much of its day left, and covers the cuts it is nearer to."""
    if not graph.exact:
        return True
    if better.load > worse.load:
        return False
    if graph.max_duration < np.inf and (better.duration > worse.duration or better.lead > worse.lead):
        return False
    margin = worse.cost - better.cost
    for word in range(graph.words):
        nearer = better.cuts[word] & ~worse.cuts[word]
        while nearer and margin >= 0:
            margin -= graph.penalty[64 * word + trailing_zeros(nearer)]
            nearer &= nearer - 1
    return margin >= 0


@step
def keep(graph: Graph, labels: Labels, label: Label, node: int) -> None:
    """Drop the labels that this one dominates, and put it in its place by cost."""
    kept, cost, time, memory, count = labels.kept[node], label.cost, label.time, label.memory, 0
    for place in range(labels.kept_count[node]):
        other = kept[place]
        behind = (other.cost >= cost) & (other.time >= time) & (memory & ~other.barred == 0)
        if behind and outweighs(graph, label, other):
            labels.links[other.number].is_dominated = True
            continue
        if count < place:
            kept[count] = other
        count += 1
    labels.kept_count[node] = count + 1
    while count > 0 and kept[count - 1].cost < cost:
        kept[count] = kept[count - 1]
        count -= 1
    kept[count] = label
    labels.links[label.number].is_dominated = False
    push(labels, label)


@step
def recycle(labels: Labels, label: Label) -> None:
    labels.recycled[labels.filled.recycled] = label.number
    labels.filled.recycled += 1


@step
def precedes(labels: Labels, first: int, second: int) -> bool:
    a, b = labels.pool[first], labels.pool[second]
    return a.time < b.time or (a.time == b.time and a.cost < b.cost)


@step
def push(labels: Labels, label: Label) -> None:
    place = labels.filled.heap
    labels.filled.heap += 1
    while place > 0 and precedes(labels, label.number, labels.heap[(place - 1) // 2]):
        labels.heap[place], place = labels.heap[(place - 1) // 2], (place - 1) // 2
    labels.heap[place] = label.number


@step
def pop(labels: Labels) -> int:
    labels.filled.heap -= 1
    heap, size, place = labels.heap, labels.filled.heap, 0
    top, last = heap[0], heap[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and precedes(labels, heap[child + 1], heap[child])
        if not precedes(labels, heap[child], last):
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return top
