"""A label, which stands for a path from the depot: its extension and its dominance."""

from typing import Annotated, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine, trailing_zeros
from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.cuts.subset_row import MAX_WORDS, WORD_BITS


class Graph(NamedTuple):
    """One technician type's pricing problem in one direction."""

    cost: Floats  # [from, to]: the reduced cost of the arc
    arcs: Flags  # [from, to]: whether the arc may be used
    leg: Floats  # [from, to]: the time for the service and the travel
    quickest: Floats  # [from, to]: no path between the two takes less time
    open: Floats  # by node: the earliest start
    close: Floats  # by node: the latest start
    demand: Floats
    capacity: float
    max_duration: float
    time_home: Floats  # by node: no way to the end of the route takes less time

    # The ng-neighbourhoods. A label's memory has a bit for each neighbour of its task.
    neighbours: Ints  # [task, bit]
    neighbour_count: Ints
    bit_of: Ints  # [task, other]: the other's bit in the task's memory, or 0

    # The subset-row cuts, with a bit for each.
    in_cut: Ints  # [task, word]: the cuts that count the task
    in_cut_memory: Ints  # [from, to, word], symmetric: those that survive the arc
    cut_penalty: Floats
    cut_words: int

    has_resources: bool  # whether load or duration count in dominance
    # A label that costs this much more than an earlier label is dropped, whatever else
    # it holds. The margin is infinite in exact pricing.
    cost_margin: float


class Label(Record):
    """A path from the depot. The fields are in the order that dominance reads them.

    If the path starts its last task at time t, then it has been out for at least
    max(duration, t + lead).
    """

    cost: float  # the reduced cost
    worst_cost: float  # with the penalty of each cut in `cut_states` as well
    memory: int  # the ng-memory: the neighbours that the path may not visit next
    load: float
    time: float  # the earliest start of the last task
    duration: float
    lead: float  # minus the latest useful departure
    parent: int  # the parent's index times the number of nodes, plus the parent's node
    # A cut's bit is set if the path has visited its tasks an odd number of times.
    cut_states: Annotated[Ints, MAX_WORDS]


class Arc(Record):
    """An arc into a task, and how far labelling has come on it."""

    next_arrival: float  # the earliest arrival of a label that is yet to be extended
    tail: int
    extended: int  # how many of the tail's labels have been extended over the arc
    cost: float
    leg: float


@subroutine
def depart(graph: Graph, label: Label) -> None:
    """Turn a label whose fields are zero into the empty path."""
    label.time = graph.open[0]
    # Whoever leaves this late cannot overrun the longest day. Leaving later still gains
    # nothing, so labels do not compete on it.
    label.lead = -max(graph.open[0], graph.close[0] - graph.max_duration)


@subroutine
def extend(graph: Graph, parent: Label, arc: Arc, node: int, label: Label) -> bool:
    """Write the parent's extension over an arc to `node` into `label`.

    Return False if the load or the length of the day forbids the extension.
    """
    label.load = parent.load + graph.demand[node]
    label.duration = max(parent.duration + arc.leg, parent.lead + graph.open[node])
    shortest_day = label.duration + graph.time_home[node]
    if label.load > graph.capacity or shortest_day > graph.max_duration:
        return False
    label.lead = max(parent.lead, parent.duration + arc.leg - graph.close[node])
    label.time = max(parent.time + arc.leg, graph.open[node])
    label.memory = ng_memory_after(graph, parent.memory, arc.tail, node)

    # Every second visit to a cut's tasks pays that cut's penalty.
    cost = parent.cost + arc.cost
    pending_penalty = 0.0
    for word in range(graph.cut_words):
        states = parent.cut_states[word] & graph.in_cut_memory[node, arc.tail, word]
        visited = graph.in_cut[node, word]
        cost += penalty_of(graph, word, states & visited)
        label.cut_states[word] = states ^ visited
        pending_penalty += penalty_of(graph, word, label.cut_states[word])
    label.cost = cost
    label.worst_cost = cost + pending_penalty
    return True


@subroutine
def ng_memory_after(graph: Graph, memory: int, tail: int, head: int) -> int:
    """Return what a path with this ng-memory at the tail remembers at the head."""
    result = graph.bit_of[head, tail]
    while memory:
        remembered = graph.neighbours[tail, trailing_zeros(memory)]
        result |= graph.bit_of[head, remembered]
        memory &= memory - 1
    return result


@subroutine
def penalty_of(graph: Graph, word: int, cuts: int) -> float:
    """Return the total penalty of the cuts whose bits are set in one word."""
    total = 0.0
    while cuts:
        total += graph.cut_penalty[WORD_BITS * word + trailing_zeros(cuts)]
        cuts &= cuts - 1
    return total


@subroutine
def unreachable_neighbours(graph: Graph, node: int, time: float) -> int:
    """Return the bits of the neighbours that no label from this time on can reach.

    Remembering these neighbours costs a label nothing, so dominance ignores them.
    """
    unreachable = 0
    for bit in range(graph.neighbour_count[node]):
        other = graph.neighbours[node, bit]
        is_too_late = time + graph.quickest[node, other] > graph.close[other]
        unreachable |= is_too_late << bit  # without a branch, which is hard to predict
    return unreachable


@subroutine
def dominates_in_resources(graph: Graph, better: Label, worse: Label) -> bool:
    """Tell whether `better` is as light as `worse`, and has as much of its day left."""
    return better.load <= worse.load and (
        graph.max_duration == np.inf
        or (better.duration <= worse.duration and better.lead <= worse.lead)
    )


@subroutine
def dominates_in_resources_and_cuts(graph: Graph, better: Label, worse: Label) -> bool:
    """Finish the test of dominance for labels whose times and memories have passed.

    `better` must be cheaper by the penalties of the cuts that only it is about to pay.
    """
    if graph.has_resources and not dominates_in_resources(graph, better, worse):
        return False
    margin = worse.cost - better.cost
    for word in range(graph.cut_words):
        at_risk = better.cut_states[word] & ~worse.cut_states[word]
        while at_risk and margin >= 0:
            margin -= graph.cut_penalty[WORD_BITS * word + trailing_zeros(at_risk)]
            at_risk &= at_risk - 1
    return margin >= 0
