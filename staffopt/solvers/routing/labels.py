"""Labelling for the cheapest ng-routes (Baldacci, Mingozzi and Roberti, 2011), from both ends of the day.

An ng-route may return to a task, but not while it stays among tasks that remember it. Every true route is an
ng-route, so the cheapest one bounds them all. The backward half is the same search on mirrored time.

The task with the earliest pending arrival takes, from its predecessors, all that arrive before any label yet to be
made could. So each task gets its labels in order of time, and none that it has kept is ever dominated later.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from staffopt.core.compiled import kernel, step, trailing_zeros
from staffopt.core.records import Record
from staffopt.core.references import by_reference
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.cuts import WORDS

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
    keeps_cut: Ints  # [from, to, word]: those whose count survives the arc, in either direction
    penalty: Floats  # of each cut
    words: int
    exact: bool  # without it, a label is dominated on cost and time alone
    has_resources: bool  # load or duration count in dominance


class Label(Record):
    """A path from the depot. Its fields stand in the order in which dominance reads them."""

    cost: float
    time: float
    memory: int
    load: float
    # Starting its last task at time t, it has been out for max(duration, t + lead) at the least.
    duration: float
    lead: float  # minus the latest useful departure
    parent: int  # its parent's place times the number of nodes, plus its parent's node
    cuts: Annotated[Ints, WORDS]  # a bit for each cut whose tasks it has visited an odd number of times


class Inbound(Record):
    """An arc into a task."""

    tail: int
    taken: int  # how many of the tail's labels have been extended over it
    cost: float
    leg: float


class Queue(Record):
    """One node's labels and pending arrivals."""

    arcs: int
    shortest_leg: float
    limit: float  # the latest start that is wanted
    too_dear: float  # a label that costs this much is dominated, whatever else it holds


class Labels(NamedTuple):
    made: Any  # [node, place]: of Label, earliest first
    kept: Any  # the same labels, dearest first
    sizes: Ints
    due: Floats  # by node, the earliest pending arrival
    queues: Any
    inbound: Any  # [node, place]


def new_labels(nodes: int, room: int) -> Labels:
    return Labels(
        made=Label.array(nodes, max(room // nodes, 25)),
        kept=Label.array(nodes, max(room // nodes, 25)),
        sizes=np.zeros(nodes, np.int64),
        due=np.zeros(nodes),
        queues=Queue.array(nodes),
        inbound=Inbound.array(nodes, nodes),
    )


@kernel
def grow(graph: Graph, labels: Labels, until: float, afresh: bool, most: int) -> int:
    """Make about `most` more labels, of those that start their last task by `until`."""
    graph, labels = by_reference(graph), by_reference(labels)
    if afresh:
        begin(graph, labels, until)
    while most > 0:
        node, now = 0, np.inf
        for other in range(1, len(labels.due)):
            if labels.due[other] < now:
                node, now = other, labels.due[other]
        if node == 0:
            return FINISHED
        end = gather(graph, labels, node)
        if end == labels.made.shape[1]:
            return FULL
        most -= 1 + end - labels.sizes[node]
        if end > labels.sizes[node]:
            keep(graph, labels, node, end)
    return UNFINISHED


@step
def begin(graph: Graph, labels: Labels, until: float) -> None:
    for node in range(len(graph.open)):
        queue = labels.queues[node]
        queue.arcs, queue.shortest_leg, queue.too_dear = 0, np.inf, np.inf
        queue.limit, labels.sizes[node], labels.due[node] = min(until, graph.close[node]), 0, np.inf
    for i in range(len(graph.open)):
        for j in range(1, len(graph.open)):
            queue = labels.queues[j]
            if graph.arcs[i, j] and graph.open[i] + graph.leg[i, j] <= queue.limit:
                arc = labels.inbound[j, queue.arcs]
                arc.tail, arc.taken, arc.cost, arc.leg = i, 0, graph.cost[i, j], graph.leg[i, j]
                queue.arcs += 1
                queue.shortest_leg = min(queue.shortest_leg, arc.leg if i else np.inf)
    first = labels.made[0, 0]  # its other fields stay zero
    # Whoever leaves this late cannot overrun. Leaving later gains nothing, so labels do not compete on that.
    first.time, first.lead = graph.open[0], -max(graph.open[0], graph.close[0] - graph.max_duration)
    keep(graph, labels, 0, 1)


@step
def gather(graph: Graph, labels: Labels, node: int) -> int:
    """Put the undominated arrivals after the node's labels, and return where they end."""
    queue, made, now = labels.queues[node], labels.made[node], labels.due[node]
    horizon, due, end = min(now + queue.shortest_leg, queue.limit), np.inf, labels.sizes[node]
    late, too_dear = too_late_for(graph, node, now), queue.too_dear
    for arc in labels.inbound[node, : queue.arcs]:
        parents, taken, count, barred = (
            labels.made[arc.tail],
            arc.taken,
            labels.sizes[arc.tail],
            graph.bit_of[arc.tail, node],
        )
        while taken < count:
            parent = parents[taken]
            if parent.time + arc.leg > horizon:
                due = min(due, parent.time + arc.leg)
                break
            taken += 1
            if parent.cost + arc.cost >= too_dear or parent.memory & barred:
                continue
            label = made[end]
            if extend(graph, parent, arc, node, label) and not is_dominated(graph, labels, label, node, late):
                label.parent = (taken - 1) * len(graph.open) + arc.tail
                end = admit(graph, made, labels.sizes[node], end, late)
                if end == len(made):
                    return end
        arc.taken = taken
    labels.due[node] = due if due <= queue.limit else np.inf
    return end


@step
def extend(graph: Graph, parent: Label, arc: Inbound, node: int, label: Label) -> bool:
    """False if the load or the day's length forbids it."""
    label.load = parent.load + graph.demand[node]
    label.duration = max(parent.duration + arc.leg, parent.lead + graph.open[node])
    if label.load > graph.capacity or label.duration + graph.time_home[node] > graph.max_duration:
        return False
    label.lead = max(parent.lead, parent.duration + arc.leg - graph.close[node])
    label.time = max(parent.time + arc.leg, graph.open[node])
    label.memory = carried(graph, parent.memory, arc.tail, node)
    cost = parent.cost + arc.cost
    for word in range(graph.words):  # every second visit to a cut's tasks pays its penalty
        state = parent.cuts[word] & graph.keeps_cut[node, arc.tail, word]
        cost += penalty_of(graph, word, state & graph.in_cut[node, word])
        label.cuts[word] = state ^ graph.in_cut[node, word]
    label.cost = cost
    return True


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
def too_late_for(graph: Graph, node: int, time: float) -> int:
    """The neighbours that no label from this time on can reach, so that remembering them costs nothing."""
    if not graph.exact:
        return -1
    late = 0
    for bit in range(graph.neighbour_count[node]):
        other = graph.neighbours[node, bit]
        late |= (time + graph.quickest[node, other] > graph.close[other]) << bit
    return late


@step
def is_dominated(graph: Graph, labels: Labels, label: Label, node: int, late: int) -> bool:
    """By a kept label, all of which are as early."""
    kept, cost, allowed = labels.kept[node], label.cost, ~(label.memory | late)
    for place in range(labels.sizes[node] - 1, -1, -1):
        other = kept[place]
        if other.cost > cost:
            return False
        if other.memory & allowed == 0 and outweighs(graph, other, label):
            return True
    return False


@step
def admit(graph: Graph, made: Any, first: int, end: int, late: int) -> int:
    """Hold the label at `end` against the arrivals before it, and return where those that stay end."""
    label, place, last = made[end], first, end
    while place < last:
        other = made[place]
        if other.cost <= label.cost:
            if (
                other.time <= label.time
                and other.memory & ~(label.memory | late) == 0
                and outweighs(graph, other, label)
            ):
                return last
        elif label.time <= other.time and label.memory & ~(other.memory | late) == 0 and outweighs(graph, label, other):
            last -= 1
            made[place] = made[last]
            continue
        place += 1
    made[last] = label
    return last + 1


@step
def outweighs(graph: Graph, better: Label, worse: Label) -> bool:
    """Whether the cheaper label is as light, has as much of its day left, and covers the cuts it is nearer to."""
    if not graph.exact:
        return True
    if graph.has_resources and (
        better.load > worse.load
        or (graph.max_duration < np.inf and (better.duration > worse.duration or better.lead > worse.lead))
    ):
        return False
    margin = worse.cost - better.cost
    for word in range(graph.words):
        nearer = better.cuts[word] & ~worse.cuts[word]
        while nearer and margin >= 0:
            margin -= graph.penalty[64 * word + trailing_zeros(nearer)]
            nearer &= nearer - 1
    return margin >= 0


@step
def keep(graph: Graph, labels: Labels, node: int, end: int) -> None:
    """Sort the arrivals by cost into `kept` and by time into `made`, and tell the node's successors."""
    made, kept, queue, first = labels.made[node], labels.kept[node], labels.queues[node], labels.sizes[node]
    for new in range(first, end):
        label, place = made[new], new
        while place > 0 and kept[place - 1].cost < label.cost:
            kept[place] = kept[place - 1]
            place -= 1
        kept[place] = label
        earlier = new
        while earlier > first and made[earlier - 1].time > kept[place].time:
            made[earlier] = made[earlier - 1]
            earlier -= 1
        made[earlier] = label = kept[place]
        if not graph.exact:
            queue.too_dear = min(queue.too_dear, label.cost)
        elif label.memory == 0 and not graph.has_resources:
            at_worst = label.cost
            for word in range(graph.words):
                at_worst += penalty_of(graph, word, label.cuts[word])
            queue.too_dear = min(queue.too_dear, at_worst)
    labels.sizes[node] = end
    for other in range(1, len(graph.open)):
        arrival = max(made[first].time + graph.leg[node, other], graph.open[other])
        if graph.arcs[node, other] and arrival <= labels.queues[other].limit:
            labels.due[other] = min(labels.due[other], arrival)
