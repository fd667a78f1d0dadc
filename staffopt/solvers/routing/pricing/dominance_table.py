"""A table of one node's labels, which settles most questions of dominance with a single look.

An entry is the least `at_worst` of the labels that are lighter than its row and remember no more than its column.
"""

import numpy as np

from staffopt.core.jit.decorators import inlined, subroutine
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.pricing.paths import Graph, Label

BITS, LOADS = 8, 24  # labels that remember a neighbour beyond these bits stay out of it


def new_digests(nodes: int) -> Floats:
    return np.zeros((nodes, LOADS, 1 << BITS))


@inlined
def row_count(graph: Graph) -> int:
    """It knows nothing of the length of a day, and does not pay for the few labels of heuristic pricing."""
    if graph.max_duration < np.inf or graph.leeway == 0:
        return 0
    return LOADS if graph.has_resources else 1


@inlined
def all_bits(graph: Graph, node: int) -> int:
    return (1 << min(graph.neighbour_count[node], BITS)) - 1


@inlined
def row_of(graph: Graph, label: Label) -> int:
    return (
        min(int(label.load / graph.capacity * LOADS), LOADS - 1)
        if label.load > 0
        else 0
    )


@subroutine
def clear(graph: Graph, digest: Floats, node: int) -> None:
    for row in range(row_count(graph)):
        for memory in range(all_bits(graph, node) + 1):
            digest[row, memory] = np.inf


@subroutine
def enter(graph: Graph, digest: Floats, node: int, label: Label) -> None:
    others = all_bits(graph, node) & ~label.memory
    for row in range(
        row_of(graph, label) + graph.has_resources,
        0 if label.memory >> BITS else row_count(graph),
    ):
        if digest[row, label.memory] <= label.at_worst:
            return
        extra = 0
        while True:  # through the subsets of the other bits
            digest[row, label.memory | extra] = min(
                digest[row, label.memory | extra], label.at_worst
            )
            extra = (extra - others) & others
            if extra == 0:
                break


@inlined
def surely_dominates(
    graph: Graph, digest: Floats, node: int, label: Label, late: int
) -> bool:
    memory = (label.memory | late) & all_bits(graph, node)
    return row_count(graph) > 0 and digest[row_of(graph, label), memory] <= label.cost


@inlined
def is_complete(graph: Graph, node: int) -> bool:
    """Whether a label that it does not dominate is dominated by none."""
    return (
        row_count(graph) == 1
        and graph.words == 0
        and graph.neighbour_count[node] <= BITS
    )
