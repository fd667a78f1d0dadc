"""The paths that pricing builds: what a label holds, how it takes one more task, and when it outdoes another."""

from typing import Annotated, NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine, trailing_zeros
from staffopt.core.records import Record
from staffopt.instances.schema import Flags, Floats, Ints
from staffopt.solvers.routing.cuts.subset_row import WORDS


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
    neighbours: (
        Ints  # those that a task remembers; a label's memory has one bit for each
    )
    neighbour_count: Ints
    bit_of: Ints  # [task, other]: the bit that stands for the other in the task's memory, or 0
    in_cut: Ints  # [task, word]: the subset-row cuts that count the task
    keeps_cut: Ints  # [from, to, word]: those whose count survives the arc, in either direction
    penalty: Floats  # of each cut
    words: int
    has_resources: bool  # load or duration count in dominance
    leeway: float  # a label that costs so much more than an earlier one is dropped; infinite in exact pricing


class Label(Record):
    """A path from the depot. Its fields stand in the order in which dominance reads them."""

    cost: float
    at_worst: float  # with the penalty of each cut in `cuts`
    memory: int
    load: float
    time: float
    # Starting its last task at time t, it has been out for max(duration, t + lead) at the least.
    duration: float
    lead: float  # minus the latest useful departure
    parent: int  # its parent's place times the number of nodes, plus its parent's node
    cuts: Annotated[
        Ints, WORDS
    ]  # a bit for each cut whose tasks it has visited an odd number of times


class Arc(Record):
    """An arc into a task, and how far labelling has come on it."""

    due: float  # the earliest arrival that is still to be made
    tail: int
    taken: int  # how many of the tail's labels have been extended over it
    cost: float
    leg: float


@subroutine
def depart(graph: Graph, label: Label) -> None:
    """Make a label whose fields are zero the empty path."""
    # Whoever leaves this late cannot overrun. Leaving later gains nothing, so labels do not compete on that.
    label.time, label.lead = (
        graph.open[0],
        -max(graph.open[0], graph.close[0] - graph.max_duration),
    )


@subroutine
def extend(graph: Graph, parent: Label, arc: Arc, node: int, label: Label) -> bool:
    """False if the load or the day's length forbids it."""
    label.load = parent.load + graph.demand[node]
    label.duration = max(parent.duration + arc.leg, parent.lead + graph.open[node])
    if (
        label.load > graph.capacity
        or label.duration + graph.time_home[node] > graph.max_duration
    ):
        return False
    label.lead = max(parent.lead, parent.duration + arc.leg - graph.close[node])
    label.time = max(parent.time + arc.leg, graph.open[node])
    label.memory = carried(graph, parent.memory, arc.tail, node)
    cost, pending = parent.cost + arc.cost, 0.0
    for word in range(
        graph.words
    ):  # every second visit to a cut's tasks pays its penalty
        state = parent.cuts[word] & graph.keeps_cut[node, arc.tail, word]
        cost += penalty_of(graph, word, state & graph.in_cut[node, word])
        label.cuts[word] = state ^ graph.in_cut[node, word]
        pending += penalty_of(graph, word, label.cuts[word])
    label.cost, label.at_worst = cost, cost + pending
    return True


@subroutine
def carried(graph: Graph, memory: int, origin: int, node: int) -> int:
    """What is still remembered after going from the origin to the node."""
    result = graph.bit_of[node, origin]
    while memory:
        result |= graph.bit_of[node, graph.neighbours[origin, trailing_zeros(memory)]]
        memory &= memory - 1
    return result


@subroutine
def penalty_of(graph: Graph, word: int, cuts: int) -> float:
    total = 0.0
    while cuts:
        total += graph.penalty[64 * word + trailing_zeros(cuts)]
        cuts &= cuts - 1
    return total


@subroutine
def too_late_for(graph: Graph, node: int, time: float) -> int:
    """The neighbours that no label from this time on can reach, so that remembering them costs nothing."""
    late = 0
    for bit in range(graph.neighbour_count[node]):
        other = graph.neighbours[node, bit]
        late |= (time + graph.quickest[node, other] > graph.close[other]) << bit
    return late


@subroutine
def has_more_left(graph: Graph, better: Label, worse: Label) -> bool:
    """Whether the one is as light, and has as much of its day left."""
    return better.load <= worse.load and (
        graph.max_duration == np.inf
        or (better.duration <= worse.duration and better.lead <= worse.lead)
    )


@subroutine
def outweighs(graph: Graph, better: Label, worse: Label) -> bool:
    """Whether the cheaper label has more left, and its lead covers the cuts that it is nearer to."""
    if graph.has_resources and not has_more_left(graph, better, worse):
        return False
    margin = worse.cost - better.cost
    for word in range(graph.words):
        nearer = better.cuts[word] & ~worse.cuts[word]
        while nearer and margin >= 0:
            margin -= graph.penalty[64 * word + trailing_zeros(nearer)]
            nearer &= nearer - 1
    return margin >= 0
