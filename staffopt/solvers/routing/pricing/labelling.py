"""Labelling for the cheapest ng-routes (Baldacci, Mingozzi and Roberti, 2011), from both ends of the day.

An ng-route may return to a task, but not while it stays among tasks that remember it. Every true route is an
ng-route, so the cheapest one bounds them all. The backward half is the same search on mirrored time.

In each sweep a task takes, from its predecessors, all that arrive before any label yet to be made could. So each
task gets its labels in order of time, and none that it has kept is ever dominated later.
"""

from typing import Any, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing import dominance_table
from staffopt.solvers.routing.pricing.completion_bounds import (
    BUCKETS,
    Completions,
    completion,
)
from staffopt.solvers.routing.pricing.paths import (
    Arc,
    Graph,
    Label,
    depart,
    extend,
    outweighs,
    too_late_for,
)

UNFINISHED, FINISHED, FULL = range(3)


class Queue(Record):
    """One node's labels and pending arrivals."""

    arcs_in: int
    arcs_out: int
    shortest_leg: float
    limit: float  # the latest start that is wanted
    cheapest: float
    too_dear: float  # a label that costs this much is dominated, whatever else it holds


class Labels(NamedTuple):
    made: Any  # [node, place]: of Label, earliest first
    kept: Any  # the same labels, dearest first
    sizes: Ints
    due: Floats  # by node, the earliest pending arrival
    queues: Any
    inbound: Any  # [node, place]: of Arc
    outbound: Any  # [node, place]: the head of an arc, and the arc's place there
    digests: Floats
    cheapest_in_time: Ints

    @property
    def as_completions(self) -> Completions:
        return Completions(self.kept, self.sizes, self.cheapest_in_time)


class Half(NamedTuple):
    """The labels of one side that are made whatever they cost. One of the two limits is infinite."""

    time: float  # of the arrival at the last task
    load: float
    counts_last: bool  # whether the last task's demand counts in that load


class Wanted(NamedTuple):
    half: Half
    goes_on: bool  # beyond the half, with the labels that lead to a route below `cost`
    cost: float
    ends: Completions


def new_labels(nodes: int, room: int) -> Labels:
    return Labels(
        made=Label.array(nodes, max(room // nodes, 25)),
        kept=Label.array(nodes, max(room // nodes, 25)),
        sizes=np.zeros(nodes, np.int64),
        due=np.zeros(nodes),
        queues=Queue.array(nodes),
        inbound=Arc.array(nodes, nodes),
        outbound=np.zeros((nodes, nodes, 2), np.int32),
        digests=dominance_table.new_digests(nodes),
        cheapest_in_time=np.zeros((nodes, BUCKETS), np.int64),
    )


@kernel
def grow(graph: Graph, labels: Labels, wanted: Wanted, afresh: bool, most: int) -> int:
    """Make about `most` more labels."""
    graph, labels, wanted = (
        by_reference(graph),
        by_reference(labels),
        by_reference(wanted),
    )
    if afresh:
        begin(graph, labels, np.inf if wanted.goes_on else wanted.half.time)
        keep(
            graph, labels, labels.sizes[0], labels.sizes[0] + 1
        )  # from a step, or for literals, it compiles again
    while most > 0:
        now = np.inf
        for due in labels.due:
            now = min(now, due)
        if now == np.inf:
            return FINISHED
        for node in range(1, len(labels.due)):
            horizon = min(
                now + labels.queues[node].shortest_leg, labels.queues[node].limit
            )
            if labels.due[node] <= horizon:
                end = gather(graph, labels, wanted, node, horizon)
                if end == labels.made.shape[1]:
                    return FULL
                most -= 1 + end - labels.sizes[node]
                if end > labels.sizes[node]:
                    keep(graph, labels, node, end)
    return UNFINISHED


@subroutine
def begin(graph: Graph, labels: Labels, until: float) -> None:
    for node in range(len(graph.open)):
        queue = labels.queues[node]
        queue.arcs_in, queue.arcs_out, queue.shortest_leg, queue.too_dear = (
            0,
            0,
            np.inf,
            np.inf,
        )
        queue.limit, labels.sizes[node], labels.due[node] = (
            min(until, graph.close[node]),
            0,
            np.inf,
        )
        dominance_table.clear(graph, labels.digests[node], node)
    for i in range(len(graph.open)):
        origin = labels.queues[i]
        for j in range(1, len(graph.open)):
            queue = labels.queues[j]
            if (
                graph.arcs[i, j]
                and max(graph.open[i] + graph.leg[i, j], graph.open[j]) <= queue.limit
            ):
                arc, link = (
                    labels.inbound[j, queue.arcs_in],
                    labels.outbound[i, origin.arcs_out],
                )
                arc.due, arc.tail, arc.taken, arc.cost, arc.leg = (
                    np.inf,
                    i,
                    0,
                    graph.cost[i, j],
                    graph.leg[i, j],
                )
                link[0], link[1] = j, queue.arcs_in
                queue.arcs_in, origin.arcs_out = queue.arcs_in + 1, origin.arcs_out + 1
                queue.shortest_leg = min(queue.shortest_leg, arc.leg if i else np.inf)
    depart(graph, labels.made[0, 0])


@subroutine
def gather(
    graph: Graph, labels: Labels, wanted: Wanted, node: int, horizon: float
) -> int:
    """Put the undominated arrivals up to the horizon after the node's labels, and return where they end."""
    queue, made, due, end = (
        labels.queues[node],
        labels.made[node],
        np.inf,
        labels.sizes[node],
    )
    late, too_dear = too_late_for(graph, node, labels.due[node]), queue.too_dear
    table, is_settled = (
        labels.digests[node],
        dominance_table.is_complete(graph, node) or graph.leeway == 0,
    )
    heaviest = wanted.half.load - wanted.half.counts_last * graph.demand[node]
    for arc in labels.inbound[node, : queue.arcs_in]:
        if arc.due <= horizon:
            parents, count, barred = (
                labels.made[arc.tail],
                labels.sizes[arc.tail],
                graph.bit_of[arc.tail, node],
            )
            place = (
                count
                if labels.queues[arc.tail].cheapest + arc.cost >= too_dear
                else arc.taken
            )
            while place < count and parents[place].time + arc.leg <= horizon:
                parent, label, place = parents[place], made[end], place + 1
                if parent.cost + arc.cost >= too_dear or parent.memory & barred:
                    continue
                is_within = (
                    parent.load <= heaviest
                    and parent.time + arc.leg <= wanted.half.time
                )
                if (
                    (is_within or wanted.goes_on)
                    and extend(graph, parent, arc, node, label)
                    and not dominance_table.surely_dominates(
                        graph, table, node, label, late
                    )
                    and (
                        is_settled or not is_dominated(graph, labels, label, node, late)
                    )
                    and (
                        is_within
                        or completion(
                            graph,
                            wanted.ends,
                            parent,
                            arc.tail,
                            node,
                            wanted.cost,
                            wanted.goes_on,
                        )[1]
                        >= 0
                    )
                ):
                    label.parent = (place - 1) * len(graph.open) + arc.tail
                    end = admit(graph, made, labels.sizes[node], end, late)
                    if end == len(made):
                        return end
            arc.taken, arc.due = (
                place,
                parents[place].time + arc.leg if place < count else np.inf,
            )
        due = min(due, arc.due)
    labels.due[node] = due if due <= queue.limit else np.inf
    return end


@subroutine
def is_dominated(
    graph: Graph, labels: Labels, label: Label, node: int, late: int
) -> bool:
    """By a kept label, all of which are as early."""
    kept, cost, at_worst, allowed = (
        labels.kept[node],
        label.cost,
        label.at_worst,
        ~(label.memory | late),
    )
    load = label.load if graph.has_resources else np.inf
    for place in range(labels.sizes[node] - 1, -1, -1):
        other = kept[place]
        if other.cost > cost:
            return False
        # Nearly all fail one of these, and a single branch on them is predicted far better than three.
        might = (
            (other.memory & allowed == 0)
            & (other.at_worst <= at_worst)
            & (other.load <= load)
        )
        if might and outweighs(graph, other, label):
            return True
    return False


@subroutine
def admit(graph: Graph, made: Any, first: int, end: int, late: int) -> int:
    """Hold the label at `end` against the arrivals before it, and return where those that stay end."""
    label, place, last = made[end], first, end
    while place < last:
        if dominates(graph, made[place], label, late):
            return last
        if dominates(graph, label, made[place], late):
            last -= 1
            made[place] = made[last]
        else:
            place += 1
    made[last] = label
    return last + 1


@inlined
def dominates(graph: Graph, better: Label, worse: Label, late: int) -> bool:
    is_ahead = (better.cost <= worse.cost) & (better.time <= worse.time)
    might = (
        is_ahead
        & (better.memory & ~(worse.memory | late) == 0)
        & (better.at_worst <= worse.at_worst)
    )
    return is_ahead & (better.cost + graph.leeway <= worse.cost) or (
        might and outweighs(graph, better, worse)
    )


@subroutine
def keep(graph: Graph, labels: Labels, node: int, end: int) -> None:
    """Sort the arrivals by cost into `kept` and by time into `made`, and tell the node's successors."""
    made, kept, queue, first = (
        labels.made[node],
        labels.kept[node],
        labels.queues[node],
        labels.sizes[node],
    )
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
        queue.too_dear = min(queue.too_dear, label.cost + graph.leeway)
        dominance_table.enter(graph, labels.digests[node], node, label)
        if label.memory == 0 and not graph.has_resources:
            queue.too_dear = min(queue.too_dear, label.at_worst)
    labels.sizes[node], queue.cheapest = end, kept[end - 1].cost
    for link in range(queue.arcs_out):
        head = labels.outbound[node, link, 0]
        arc = labels.inbound[head, labels.outbound[node, link, 1]]
        arc.due = min(arc.due, max(made[first].time + arc.leg, graph.open[head]))
        if arc.due <= labels.queues[head].limit:
            labels.due[head] = min(labels.due[head], arc.due)
