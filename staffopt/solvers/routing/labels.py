"""Labelling for the cheapest ng-routes (Baldacci, Mingozzi and Roberti, 2011), from both ends of the day.

An ng-route may return to a task, but not while it stays among tasks that remember it. Every true route is an
ng-route, so the cheapest one bounds them all. The backward half is the same search on mirrored time.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import inlined, kernel, trailing_zeros
from staffopt.instances.schema import Flags, Floats, Ints

COST, TIME, LOAD = range(3)  # a label's real fields
MEMORY, NODE, PARENT, CUTS = range(4)  # its whole fields; words of subset-row states follow from CUTS on
WORDS = 4
KEPT_ID, BARRED = NODE, PARENT  # a kept label holds, in their place, its own number and where it cannot go
PENDING, USED, RECYCLED = range(3)  # the entries of Labels.counts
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
    neighbours: Ints  # those that a task remembers; a label's memory has one bit for each
    neighbour_count: Ints
    bit_of: Ints  # [task, other]: the bit that stands for the other in the task's memory, or 0
    in_cut: Ints  # [task, word]: the subset-row cuts that count the task
    keeps_cut: Ints  # and those whose count survives a visit to it
    penalty: Floats  # of each cut
    words: int
    exact: bool  # without it, a label is dominated on cost and time alone


class Labels(NamedTuple):
    real: Floats
    whole: Ints
    dominated: Flags
    heap: Ints  # the pending labels, earliest first
    recycled: Ints
    counts: Ints
    kept_real: Floats  # [node, place]: the undominated labels, dearest first
    kept_whole: Ints
    kept_count: Ints
    successors: Ints
    successor_count: Ints


def new_labels(nodes: int, room: int) -> Labels:
    at_node = max(room // nodes, 25)
    return Labels(
        *(np.empty((room, 3)), np.empty((room, CUTS + WORDS), np.int64), np.empty(room, dtype=bool)),
        *(np.empty(room, np.int64), np.empty(room, np.int64), np.zeros(3, np.int64)),
        *(np.empty((nodes, at_node, 3)), np.empty((nodes, at_node, CUTS + WORDS), np.int64)),
        *(np.zeros(nodes, np.int64), np.empty((nodes, nodes), np.int64), np.zeros(nodes, np.int64)),
    )


@kernel
def grow(graph: Graph, labels: Labels, until: float, afresh: bool, most: int) -> int:
    """Take up to `most` labels in order of time, and extend each to the tasks that it can start by `until`."""
    if afresh:
        begin(graph, labels)
    for _ in range(most):
        if labels.counts[PENDING] == 0:
            return FINISHED
        label = pop(labels)
        node = labels.whole[label, NODE]
        if labels.dominated[label]:
            recycle(labels, label)
            continue
        for following in labels.successors[node, : labels.successor_count[node]]:
            time = max(labels.real[label, TIME] + graph.leg[node, following], graph.open[following])
            load = labels.real[label, LOAD] + graph.demand[following]
            remembered = labels.whole[label, MEMORY] & graph.bit_of[node, following]
            if time <= min(until, graph.close[following]) and load <= graph.capacity and not remembered:
                if labels.kept_count[following] == labels.kept_real.shape[1] or labels.counts[USED] == len(labels.heap):
                    return FULL
                extend(graph, labels, label, following, time, load)
    return UNFINISHED


@inlined
def begin(graph: Graph, labels: Labels) -> None:
    for i in range(len(graph.open)):
        count = 0
        for j in range(1, len(graph.open)):
            if graph.arcs[i, j]:
                labels.successors[i, count], count = j, count + 1
        labels.successor_count[i], labels.kept_count[i] = count, 0
    labels.real[0, COST], labels.real[0, TIME], labels.real[0, LOAD] = 0.0, graph.open[0], 0.0
    for field in range(CUTS + WORDS):
        labels.whole[0, field] = 0
    labels.counts[PENDING], labels.counts[USED], labels.counts[RECYCLED] = 0, 1, 0
    keep(graph, labels, 0, 0)


@inlined
def extend(graph: Graph, labels: Labels, parent: int, node: int, time: float, load: float) -> None:
    if labels.counts[RECYCLED]:
        labels.counts[RECYCLED] -= 1
        label = labels.recycled[labels.counts[RECYCLED]]
    else:
        label = labels.counts[USED]
        labels.counts[USED] += 1
    origin = labels.whole[parent, NODE]
    cost = labels.real[parent, COST] + graph.cost[origin, node]
    for word in range(graph.words):  # every second visit to a cut's tasks pays its penalty
        state = labels.whole[parent, CUTS + word] & graph.keeps_cut[node, word]
        cost += penalty_of(graph, word, state & graph.in_cut[node, word])
        labels.whole[label, CUTS + word] = state ^ graph.in_cut[node, word]
    labels.real[label, COST], labels.real[label, TIME], labels.real[label, LOAD] = cost, time, load
    labels.whole[label, MEMORY] = carried(graph, labels.whole[parent, MEMORY], origin, node)
    labels.whole[label, NODE], labels.whole[label, PARENT] = node, parent
    barred = barred_to(graph, node, time, labels.whole[label, MEMORY])
    if is_dominated(graph, labels, label, barred):
        recycle(labels, label)
    else:
        keep(graph, labels, label, barred)


@inlined
def carried(graph: Graph, memory: int, origin: int, node: int) -> int:
    """What is still remembered after going from the origin to the node."""
    result = graph.bit_of[node, origin]
    while memory:
        result |= graph.bit_of[node, graph.neighbours[origin, trailing_zeros(memory)]]
        memory &= memory - 1
    return result


@inlined
def penalty_of(graph: Graph, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += graph.penalty[64 * word + trailing_zeros(cuts)]
        cuts &= cuts - 1
    return total


@inlined
def barred_to(graph: Graph, node: int, time: float, memory: int) -> int:
    """The neighbours that a label cannot go to next, because it remembers them or is too late for them."""
    if not graph.exact:
        return -1
    for bit in range(graph.neighbour_count[node]):
        other = graph.neighbours[node, bit]
        memory |= (time + graph.quickest[node, other] > graph.close[other]) << bit
    return memory


@inlined
def is_dominated(graph: Graph, labels: Labels, label: int, barred: int) -> bool:
    """By a kept label that is as cheap, as early and as light, and can go wherever this one can."""
    node, cost, time, load = (
        labels.whole[label, NODE],
        labels.real[label, COST],
        labels.real[label, TIME],
        labels.real[label, LOAD],
    )
    real, whole = labels.kept_real[node], labels.kept_whole[node]
    for place in range(labels.kept_count[node] - 1, -1, -1):
        if real[place, COST] > cost:
            return False
        ahead = (real[place, TIME] <= time) & (whole[place, MEMORY] & ~barred == 0)
        if ahead and (
            not graph.exact
            or (
                real[place, LOAD] <= load
                and outweighs(graph, cost - real[place, COST], whole[place], labels.whole[label])
            )
        ):
            return True
    return False


@inlined
def outweighs(graph: Graph, margin: float, better: Ints, worse: Ints) -> bool:
    """Whether a lead in cost covers the cuts that the better label is one visit nearer to paying."""
    for word in range(graph.words):
        nearer = better[CUTS + word] & ~worse[CUTS + word]
        while nearer and margin >= 0:
            margin -= graph.penalty[64 * word + trailing_zeros(nearer)]
            nearer &= nearer - 1
    return margin >= 0


@inlined
def keep(graph: Graph, labels: Labels, label: int, barred: int) -> None:
    """Drop the labels that this one dominates, and put it in its place by cost."""
    new_real, new_whole = labels.real[label], labels.whole[label]
    node, cost, time, load, memory = new_whole[NODE], new_real[COST], new_real[TIME], new_real[LOAD], new_whole[MEMORY]
    real, whole, count = labels.kept_real[node], labels.kept_whole[node], 0
    for place in range(labels.kept_count[node]):
        behind = (real[place, COST] >= cost) & (real[place, TIME] >= time) & (memory & ~whole[place, BARRED] == 0)
        if behind and (
            not graph.exact
            or (real[place, LOAD] >= load and outweighs(graph, real[place, COST] - cost, new_whole, whole[place]))
        ):
            labels.dominated[whole[place, KEPT_ID]] = True
            continue
        if count < place:
            copy_label(graph, real[place], whole[place], real[count], whole[count])
        count += 1
    labels.kept_count[node] = count + 1
    while count > 0 and real[count - 1, COST] < cost:
        copy_label(graph, real[count - 1], whole[count - 1], real[count], whole[count])
        count -= 1
    copy_label(graph, new_real, new_whole, real[count], whole[count])
    whole[count, KEPT_ID], whole[count, BARRED] = label, barred
    labels.dominated[label] = False
    push(labels, label)


@inlined
def copy_label(graph: Graph, real: Floats, whole: Ints, to_real: Floats, to_whole: Ints) -> None:
    to_real[COST], to_real[TIME], to_real[LOAD] = real[COST], real[TIME], real[LOAD]
    to_whole[MEMORY], to_whole[NODE], to_whole[PARENT] = whole[MEMORY], whole[NODE], whole[PARENT]
    for field in range(CUTS, CUTS + graph.words):
        to_whole[field] = whole[field]


@inlined
def recycle(labels: Labels, label: int) -> None:
    labels.recycled[labels.counts[RECYCLED]] = label
    labels.counts[RECYCLED] += 1


@inlined
def precedes(labels: Labels, a: int, b: int) -> bool:
    time_a, time_b = labels.real[a, TIME], labels.real[b, TIME]
    return time_a < time_b or (time_a == time_b and labels.real[a, COST] < labels.real[b, COST])


@inlined
def push(labels: Labels, label: int) -> None:
    place = labels.counts[PENDING]
    labels.counts[PENDING] += 1
    while place > 0 and precedes(labels, label, labels.heap[(place - 1) // 2]):
        labels.heap[place], place = labels.heap[(place - 1) // 2], (place - 1) // 2
    labels.heap[place] = label


@inlined
def pop(labels: Labels) -> int:
    labels.counts[PENDING] -= 1
    heap, size, place = labels.heap, labels.counts[PENDING], 0
    top, last = heap[0], heap[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and precedes(labels, heap[child + 1], heap[child])
        if not precedes(labels, heap[child], last):
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return top
