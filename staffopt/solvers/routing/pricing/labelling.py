"""One direction of the labelling for ng-routes (Baldacci, Mingozzi and Roberti, 2011).

The backward direction is the same search on a graph with mirrored time.

Labelling sweeps over the tasks again and again. In each sweep a task pulls, from its
predecessors, all the extensions that arrive before any label yet to be made could. So
each task gets its labels in order of time, and a kept label is never dominated later.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.core.jit.references import by_reference
from staffopt.core.records import Record
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.pricing import dominance_table
from staffopt.solvers.routing.pricing.completion_bounds import (
    BUCKETS,
    Completions,
    cheapest_completion,
)
from staffopt.solvers.routing.pricing.paths import (
    Arc,
    Graph,
    Label,
    depart,
    dominates_in_resources_and_cuts,
    extend,
    unreachable_neighbours,
)

# A batch of work ends in one of these states. FULL means that the room has run out.
UNFINISHED, FINISHED, FULL = range(3)

MIN_LABELS_PER_NODE = 25


class NodeState(Record):
    """What labelling knows about one node of the graph."""

    arcs_in: int
    arcs_out: int
    shortest_leg: float  # into the node from another task
    latest_start: float  # no later label is wanted
    min_cost: float  # among the node's labels
    cost_cutoff: float  # a label that costs this much is dominated, whatever it holds


class LabelStore(NamedTuple):
    """The labels of one direction, and the working arrays for making them."""

    by_time: np.ndarray  # [node, index] of Label: the earliest first
    by_cost: np.ndarray  # the same labels, the most expensive first
    sizes: Ints  # by node: the number of labels
    next_arrival: Floats  # by node: the earliest extension that is still to be made
    states: np.ndarray  # by node, of NodeState
    inbound: np.ndarray  # [node, index] of Arc
    outbound: Ints  # [node, index]: an arc's head, and its index in that head's inbound
    dominance_tables: Floats
    cheapest_in_time: Ints  # see Completions

    @property
    def as_completions(self) -> Completions:
        """These labels as ways to finish the paths of the other direction."""
        return Completions(self.by_cost, self.sizes, self.cheapest_in_time)


class Half(NamedTuple):
    """The limits up to which one direction makes its labels, whatever they cost.

    The two directions meet either in time or in load, and the other limit is infinite.
    """

    time: float  # of the arrival at the last task
    load: float
    counts_last_task: bool  # whether the last task's demand counts toward that load


class Scope(NamedTuple):
    """The labels that one pass must make.

    These are all the labels within the half. With `goes_beyond_half`, they are also the
    labels that `completions` can finish into a route that costs less than `ceiling`.
    """

    half: Half
    goes_beyond_half: bool
    ceiling: float
    completions: Completions


def new_label_store(nodes: int, room: int) -> LabelStore:
    """Allocate room for about so many labels, shared equally among the nodes."""
    labels_per_node = max(room // nodes, MIN_LABELS_PER_NODE)
    return LabelStore(
        by_time=Label.array(nodes, labels_per_node),
        by_cost=Label.array(nodes, labels_per_node),
        sizes=np.zeros(nodes, np.int64),
        next_arrival=np.zeros(nodes),
        states=NodeState.array(nodes),
        inbound=Arc.array(nodes, nodes),
        outbound=np.zeros((nodes, nodes, 2), np.int32),
        dominance_tables=dominance_table.new_tables(nodes),
        cheapest_in_time=np.zeros((nodes, BUCKETS), np.int64),
    )


@kernel
def make_labels(
    graph: Graph, store: LabelStore, scope: Scope, is_first_batch: bool, budget: int
) -> int:
    """Make about `budget` more labels, and return UNFINISHED, FINISHED or FULL."""
    graph = by_reference(graph)
    store = by_reference(store)
    scope = by_reference(scope)
    if is_first_batch:
        reset(graph, store, np.inf if scope.goes_beyond_half else scope.half.time)
        # This keeps the empty path at node 0. With literal arguments, or from within
        # `reset`, Numba would compile `keep_arrivals` a second time.
        zero = store.sizes[0]
        keep_arrivals(graph, store, zero, zero + 1)

    while budget > 0:
        now = np.inf
        for arrival in store.next_arrival:
            now = min(now, arrival)
        if now == np.inf:
            return FINISHED
        for node in range(1, len(store.next_arrival)):
            # No label that is yet to be made can arrive before the horizon.
            state = store.states[node]
            horizon = min(now + state.shortest_leg, state.latest_start)
            if store.next_arrival[node] > horizon:
                continue
            end = gather_arrivals(graph, store, scope, node, horizon)
            if end == store.by_time.shape[1]:
                return FULL
            new_labels = end - store.sizes[node]
            budget -= 1 + new_labels
            if new_labels > 0:
                keep_arrivals(graph, store, node, end)
    return UNFINISHED


@subroutine
def reset(graph: Graph, store: LabelStore, until: float) -> None:
    """Start afresh from the empty path, with the arcs that fit before `until`."""
    nodes = len(graph.open)
    for node in range(nodes):
        state = store.states[node]
        state.arcs_in = 0
        state.arcs_out = 0
        state.shortest_leg = np.inf
        state.latest_start = min(until, graph.close[node])
        state.cost_cutoff = np.inf
        store.sizes[node] = 0
        store.next_arrival[node] = np.inf
        dominance_table.clear(graph, store.dominance_tables[node], node)

    for tail in range(nodes):
        tail_state = store.states[tail]
        for head in range(1, nodes):
            if not graph.arcs[tail, head]:
                continue
            head_state = store.states[head]
            leg = graph.leg[tail, head]
            if max(graph.open[tail] + leg, graph.open[head]) > head_state.latest_start:
                continue
            arc = store.inbound[head, head_state.arcs_in]
            arc.next_arrival = np.inf
            arc.tail = tail
            arc.extended = 0
            arc.cost = graph.cost[tail, head]
            arc.leg = leg
            store.outbound[tail, tail_state.arcs_out, 0] = head
            store.outbound[tail, tail_state.arcs_out, 1] = head_state.arcs_in
            head_state.arcs_in += 1
            tail_state.arcs_out += 1
            if tail != 0:
                head_state.shortest_leg = min(head_state.shortest_leg, leg)
    depart(graph, store.by_time[0, 0])


@subroutine
def gather_arrivals(
    graph: Graph, store: LabelStore, scope: Scope, node: int, horizon: float
) -> int:
    """Extend into a node all the labels that arrive by the horizon.

    The undominated arrivals go after the node's labels in `by_time`. Return the index
    at which they end, which is the length of that row if the row is full.

    Nearly all the time of pricing is spent here, so this is one loop, with the cheapest
    tests first.
    """
    state = store.states[node]
    labels = store.by_time[node]
    end = store.sizes[node]
    cost_cutoff = state.cost_cutoff
    unreachable = unreachable_neighbours(graph, node, store.next_arrival[node])
    table = store.dominance_tables[node]
    # In greedy pricing, the cost cutoff settles dominance by the kept labels.
    skips_scan = dominance_table.is_complete(graph, node) or graph.cost_margin == 0
    max_parent_load = scope.half.load
    if scope.half.counts_last_task:
        max_parent_load -= graph.demand[node]

    next_arrival = np.inf
    for arc in store.inbound[node, : state.arcs_in]:
        if arc.next_arrival > horizon:
            next_arrival = min(next_arrival, arc.next_arrival)
            continue
        parents = store.by_time[arc.tail]
        parent_count = store.sizes[arc.tail]
        node_bit = graph.bit_of[arc.tail, node]
        index = arc.extended
        if store.states[arc.tail].min_cost + arc.cost >= cost_cutoff:
            index = parent_count

        while index < parent_count and parents[index].time + arc.leg <= horizon:
            parent = parents[index]
            index += 1
            if parent.cost + arc.cost >= cost_cutoff or parent.memory & node_bit:
                continue
            is_in_half = (
                parent.load <= max_parent_load
                and parent.time + arc.leg <= scope.half.time
            )
            if not (is_in_half or scope.goes_beyond_half):
                continue
            label = labels[end]
            if not extend(graph, parent, arc, node, label):
                continue
            if dominance_table.dominates(graph, table, node, label, unreachable):
                continue
            if not skips_scan and is_dominated(graph, store, label, node, unreachable):
                continue
            if not is_in_half:
                _, partner = cheapest_completion(
                    graph,
                    scope.completions,
                    parent,
                    arc.tail,
                    node,
                    scope.ceiling,
                    scope.goes_beyond_half,  # true here; a literal would compile again
                )
                if partner < 0:
                    continue
            label.parent = (index - 1) * len(graph.open) + arc.tail
            end = admit_arrival(graph, labels, store.sizes[node], end, unreachable)
            if end == len(labels):
                return end

        arc.extended = index
        arc.next_arrival = np.inf
        if index < parent_count:
            arc.next_arrival = parents[index].time + arc.leg
        next_arrival = min(next_arrival, arc.next_arrival)

    if next_arrival > state.latest_start:
        next_arrival = np.inf
    store.next_arrival[node] = next_arrival
    return end


@subroutine
def is_dominated(
    graph: Graph, store: LabelStore, label: Label, node: int, unreachable: int
) -> bool:
    """Tell whether a kept label dominates this label. All kept labels are as early."""
    kept = store.by_cost[node]
    cost = label.cost
    worst_cost = label.worst_cost
    still_free = ~(label.memory | unreachable)
    load = label.load if graph.has_resources else np.inf
    for index in range(store.sizes[node] - 1, -1, -1):
        other = kept[index]
        if other.cost > cost:
            return False
        # Nearly all labels fail one of these tests, and a single branch on them is
        # predicted far better than three.
        might_dominate = (
            (other.memory & still_free == 0)
            & (other.worst_cost <= worst_cost)
            & (other.load <= load)
        )
        if might_dominate and dominates_in_resources_and_cuts(graph, other, label):
            return True
    return False


@subroutine
def admit_arrival(
    graph: Graph, labels: np.ndarray, first: int, end: int, unreachable: int
) -> int:
    """Compare the label at `end` with the other arrivals, which begin at `first`.

    Drop whichever are dominated, and return the index at which the rest end.
    """
    label = labels[end]
    index = first
    new_end = end
    while index < new_end:
        if dominates(graph, labels[index], label, unreachable):
            return new_end
        if dominates(graph, label, labels[index], unreachable):
            new_end -= 1
            labels[index] = labels[new_end]
        else:
            index += 1
    labels[new_end] = label
    return new_end + 1


@inlined
def dominates(graph: Graph, better: Label, worse: Label, unreachable: int) -> bool:
    """Tell whether one label dominates another at the same node."""
    is_ahead = (better.cost <= worse.cost) & (better.time <= worse.time)
    remembers_no_more = better.memory & ~(worse.memory | unreachable) == 0
    risks_no_more = better.worst_cost <= worse.worst_cost
    might_dominate = is_ahead & remembers_no_more & risks_no_more
    if is_ahead & (better.cost + graph.cost_margin <= worse.cost):
        return True
    return might_dominate and dominates_in_resources_and_cuts(graph, better, worse)


@subroutine
def keep_arrivals(graph: Graph, store: LabelStore, node: int, end: int) -> None:
    """Sort a node's arrivals into its labels, and tell the node's successors."""
    by_time = store.by_time[node]
    by_cost = store.by_cost[node]
    state = store.states[node]
    first = store.sizes[node]
    for new in range(first, end):
        # A label is a view of its slot. So it is first copied into `by_cost`, and that
        # copy is used while the labels in `by_time` move.
        cost_index = new
        while cost_index > 0 and by_cost[cost_index - 1].cost < by_time[new].cost:
            by_cost[cost_index] = by_cost[cost_index - 1]
            cost_index -= 1
        by_cost[cost_index] = by_time[new]
        label = by_cost[cost_index]

        time_index = new
        while time_index > first and by_time[time_index - 1].time > label.time:
            by_time[time_index] = by_time[time_index - 1]
            time_index -= 1
        by_time[time_index] = label

        dominance_table.enter(graph, store.dominance_tables[node], node, label)
        state.cost_cutoff = min(state.cost_cutoff, label.cost + graph.cost_margin)
        if label.memory == 0 and not graph.has_resources:
            state.cost_cutoff = min(state.cost_cutoff, label.worst_cost)
    store.sizes[node] = end
    state.min_cost = by_cost[end - 1].cost

    for link in range(state.arcs_out):
        head = store.outbound[node, link, 0]
        arc = store.inbound[head, store.outbound[node, link, 1]]
        arrival = max(by_time[first].time + arc.leg, graph.open[head])
        arc.next_arrival = min(arc.next_arrival, arrival)
        if arc.next_arrival <= store.states[head].latest_start:
            store.next_arrival[head] = min(store.next_arrival[head], arc.next_arrival)
