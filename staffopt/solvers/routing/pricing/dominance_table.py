"""A table of one node's labels, which settles most tests of dominance with one look.

A row stands for a range of loads, and a column for an ng-memory. An entry is the least
`worst_cost` among the labels that are lighter than its row, and that remember no more
than its column.
"""

import numpy as np

from staffopt.core.jit.decorators import inlined, subroutine
from staffopt.instances.schema import Floats
from staffopt.solvers.routing.pricing.paths import Graph, Label

MEMORY_BITS = 8  # a label that remembers a neighbour beyond these is not entered
LOAD_ROWS = 24


def new_tables(nodes: int) -> Floats:
    """Allocate a table for each node."""
    return np.zeros((nodes, LOAD_ROWS, 1 << MEMORY_BITS))


@inlined
def row_count(graph: Graph) -> int:
    """Return the number of rows in use, which is 0 where the table cannot help.

    The table knows nothing of the length of a day, and it does not pay for the few
    labels of greedy pricing.
    """
    if graph.max_duration < np.inf or graph.cost_margin == 0:
        return 0
    return LOAD_ROWS if graph.has_resources else 1


@inlined
def memory_mask(graph: Graph, node: int) -> int:
    """Return the bits of the node's neighbours that the table has columns for."""
    return (1 << min(graph.neighbour_count[node], MEMORY_BITS)) - 1


@inlined
def row_of(graph: Graph, label: Label) -> int:
    """Return the row in whose range the label's load falls."""
    if label.load > 0:
        return min(int(label.load / graph.capacity * LOAD_ROWS), LOAD_ROWS - 1)
    return 0


@subroutine
def clear(graph: Graph, table: Floats, node: int) -> None:
    """Empty the part of the table that this graph uses."""
    for row in range(row_count(graph)):
        for memory in range(memory_mask(graph, node) + 1):
            table[row, memory] = np.inf


@subroutine
def enter(graph: Graph, table: Floats, node: int, label: Label) -> None:
    """Enter a kept label in every heavier row, under every superset of its memory."""
    if label.memory >> MEMORY_BITS:
        return
    first_row = row_of(graph, label)
    if graph.has_resources:
        # The label's own row also stands for lighter labels.
        first_row += 1
    other_bits = memory_mask(graph, node) & ~label.memory
    for row in range(first_row, row_count(graph)):
        if table[row, label.memory] <= label.worst_cost:
            return
        subset = 0
        while True:
            memory = label.memory | subset
            table[row, memory] = min(table[row, memory], label.worst_cost)
            # This steps through all the subsets of the other bits, and back to 0.
            subset = (subset - other_bits) & other_bits
            if subset == 0:
                break


@inlined
def dominates(
    graph: Graph, table: Floats, node: int, label: Label, unreachable: int
) -> bool:
    """Tell whether the table shows that a kept label dominates this label."""
    memory = (label.memory | unreachable) & memory_mask(graph, node)
    return row_count(graph) > 0 and table[row_of(graph, label), memory] <= label.cost


@inlined
def is_complete(graph: Graph, node: int) -> bool:
    """Tell whether the table finds every label that a kept label dominates."""
    return (
        row_count(graph) == 1
        and graph.cut_words == 0
        and graph.neighbour_count[node] <= MEMORY_BITS
    )
