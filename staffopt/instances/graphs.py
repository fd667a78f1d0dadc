"""The networkx views of instances."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from staffopt.core import clock
from staffopt.instances.schema import Floats, Ints

if TYPE_CHECKING:
    import networkx as nx


def nodes_only(
    sides: Mapping[str, Sequence[str]],
    side_attribute: str = "side",
    directed: bool = False,
) -> "nx.Graph":
    with clock.paused():
        import networkx as nx

    graph = nx.DiGraph() if directed else nx.Graph()
    for side, (kind, names) in enumerate(sides.items()):
        graph.add_nodes_from(
            ((kind, i), {"name": name, side_attribute: side})
            for i, name in enumerate(names)
        )
    return graph


def bipartite(
    sides: Mapping[str, Sequence[str]], left: Ints, right: Ints, **weights: Floats
) -> "nx.Graph":
    graph = nodes_only(sides, side_attribute="bipartite")
    first, second = sides
    values = {key: column.tolist() for key, column in weights.items()}
    graph.add_edges_from(
        ((first, i), (second, j), {key: column[pair] for key, column in values.items()})
        for pair, (i, j) in enumerate(zip(left.tolist(), right.tolist(), strict=True))
    )
    return graph


def edge_values(graph: "nx.Graph", attribute: str) -> dict[tuple[int, int], Any]:
    """A bipartite view's pairs as {(left index, right index): value}."""
    return {(i, j): value for (_, i), (_, j), value in graph.edges(data=attribute)}


def neighbours(graph: "nx.Graph", kind: str) -> dict[int, list[int]]:
    """For each node of one kind, the indices of the nodes next to it."""
    return {
        node[1]: [index for _, index in graph[node]]
        for node in graph
        if node[0] == kind
    }
