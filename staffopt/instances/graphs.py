"""Building and reading the networkx views of instances.

A node is a pair of a category and an index, such as ("worker", 0).
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from staffopt.core import clock
from staffopt.instances.schema import Floats, Ints

if TYPE_CHECKING:
    import networkx as nx


def nodes_only(
    sides: Mapping[str, Sequence[str]],
    side_attribute: str = "side",
    directed: bool = False,
) -> "nx.Graph":
    """Return a graph without edges, with a node for each name in each category.

    A node has its name as "name", and its category's position as `side_attribute`.
    """
    with clock.paused():
        import networkx as nx

    graph = nx.DiGraph() if directed else nx.Graph()
    for side, (category, names) in enumerate(sides.items()):
        graph.add_nodes_from(
            ((category, index), {"name": name, side_attribute: side})
            for index, name in enumerate(names)
        )
    return graph


def bipartite(
    sides: Mapping[str, Sequence[str]], left: Ints, right: Ints, **weights: Floats
) -> "nx.Graph":
    """Return a graph on two categories, whose edge e joins `left[e]` to `right[e]`.

    Each keyword gives an attribute of the edges.
    """
    graph = nodes_only(sides, side_attribute="bipartite")
    left_category, right_category = sides
    columns = {key: column.tolist() for key, column in weights.items()}
    for edge, (i, j) in enumerate(zip(left.tolist(), right.tolist(), strict=True)):
        attributes = {key: column[edge] for key, column in columns.items()}
        graph.add_edge((left_category, i), (right_category, j), **attributes)
    return graph


def edge_values(graph: "nx.Graph", attribute: str) -> dict[tuple[int, int], float]:
    """Return an attribute of a bipartite view's edges, by left and right index."""
    return {(i, j): value for (_, i), (_, j), value in graph.edges(data=attribute)}


def neighbours(graph: "nx.Graph", category: str) -> dict[int, list[int]]:
    """Return the indices of the neighbours of each node in a category, by its index."""
    return {
        index: [neighbour for _, neighbour in graph[category, index]]
        for node_category, index in graph
        if node_category == category
    }
