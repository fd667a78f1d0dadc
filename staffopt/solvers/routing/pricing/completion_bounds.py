"""The cheapest way to finish a path, among the labels that came from the other end of the day."""

from typing import Any, NamedTuple

from staffopt.core.jit.decorators import kernel, subroutine, trailing_zeros
from staffopt.instances.schema import Ints
from staffopt.solvers.routing.pricing.paths import Graph, Label, carried

BUCKETS = 32


class Completions(NamedTuple):
    kept: Any  # [node, place]: of Label, dearest first, on mirrored time
    sizes: Ints
    cheapest_in_time: Ints  # [node, bucket]: the place of the cheapest that an arrival in this bucket might meet


@kernel
def index_by_time(graph: Graph, ends: Completions) -> None:
    for node in range(len(graph.open)):
        filled = 0
        for place in range(ends.sizes[node] - 1, -1, -1):
            while filled <= bucket(graph, node, -ends.kept[node, place].time):
                ends.cheapest_in_time[node, filled], filled = place, filled + 1
        for empty in range(filled, BUCKETS):
            ends.cheapest_in_time[node, empty] = -1


@subroutine
def bucket(graph: Graph, node: int, time: float) -> int:
    width = graph.close[node] - graph.open[node]
    return (
        max(0, min(BUCKETS - 1, int((time - graph.open[node]) / width * BUCKETS)))
        if width > 0
        else 0
    )


@subroutine
def completion(
    graph: Graph,
    ends: Completions,
    label: Label,
    i: int,
    j: int,
    least: float,
    any_will_do: bool,
) -> tuple[float, int]:
    """The cost of the cheapest route below `least` that goes on from the label at i to j, and its end's place or -1."""
    kept, so_far, partner, memory = ends.kept[j], label.cost + graph.cost[i, j], -1, -1
    arrival = max(label.time + graph.leg[i, j], graph.open[j])
    for place in range(ends.cheapest_in_time[j, bucket(graph, j, arrival)], -1, -1):
        other = kept[place]
        cost = so_far + other.cost
        if cost >= least:
            break
        if memory < 0:
            memory = carried(graph, label.memory, i, j)
        if (
            (arrival <= -other.time)
            & (label.load + other.load <= graph.capacity)
            & (memory & other.memory == 0)
        ):
            duration = max(
                label.duration + graph.leg[i, j] + other.duration,
                label.lead + other.lead,
            )
            for word in range(graph.words):
                paid = label.cuts[word] & graph.keeps_cut[i, j, word] & other.cuts[word]
                while paid and cost < least:
                    cost += graph.penalty[64 * word + trailing_zeros(paid)]
                    paid &= paid - 1
            if cost < least and duration <= graph.max_duration:
                least, partner = cost, place
                if any_will_do:
                    break
    return least, partner
