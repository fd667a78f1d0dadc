"""Hall's condition: a set of demands that outweighs everything able to meet it."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm


def as_integers(values: Iterable[float]) -> tuple[list[int], int]:
    """The decimals that the floats stand for, times a common denominator: flows need exact arithmetic."""
    fractions = [Fraction(repr(float(value))) for value in values]
    scale = lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * scale) for fraction in fractions], scale


def violator(
    demand: Sequence[float], supply: Sequence[float], links: Iterable[tuple[int, int]]
) -> tuple[list[int], list[int]]:
    """The smallest set of demands with the greatest shortfall, and all the suppliers linked to it."""
    import networkx as nx

    amounts, _ = as_integers([*demand, *supply])
    network = nx.DiGraph()
    network.add_nodes_from(["source", "sink"])
    network.add_edges_from(
        ("source", ("supply", j), {"capacity": a})
        for j, a in enumerate(amounts[len(demand) :])
    )
    network.add_edges_from(
        (("demand", i), "sink", {"capacity": a})
        for i, a in enumerate(amounts[: len(demand)])
    )
    network.add_edges_from((("supply", j), ("demand", i)) for i, j in links)
    _, (_, short) = nx.minimum_cut(network, "source", "sink")
    demands = sorted(node[1] for node in short if node[0] == "demand")
    return demands, sorted(
        {node[1] for i in demands for node in network.predecessors(("demand", i))}
    )
