"""Hall's condition: no set of demands may exceed the supplies that are linked to it."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm


def as_integers(values: Iterable[float]) -> tuple[list[int], int]:
    """Return the values times a common denominator, and that denominator.

    Network flows need exact arithmetic. Each float is taken as the decimal that it
    prints as, so 0.1 is one tenth.
    """
    fractions = [Fraction(repr(float(value))) for value in values]
    scale = lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * scale) for fraction in fractions], scale


def violator(
    demand: Sequence[float], supply: Sequence[float], links: Iterable[tuple[int, int]]
) -> tuple[list[int], list[int]]:
    """Return the smallest set of demands with the greatest shortfall, by a minimum cut.

    Parameters
    ----------
    demand, supply
        The amount of each demand and of each supply.
    links
        The pairs (i, j) for which supply j can meet demand i.

    Returns
    -------
    tuple[list[int], list[int]]
        The indices of those demands, and of all supplies that are linked to them. Both
        lists are empty if every demand can be met.
    """
    import networkx as nx

    amounts, _ = as_integers([*demand, *supply])
    network = nx.DiGraph()
    network.add_nodes_from(["source", "sink"])
    for j, amount in enumerate(amounts[len(demand) :]):
        network.add_edge("source", ("supply", j), capacity=amount)
    for i, amount in enumerate(amounts[: len(demand)]):
        network.add_edge(("demand", i), "sink", capacity=amount)
    network.add_edges_from((("supply", j), ("demand", i)) for i, j in links)

    _, (_, sink_side) = nx.minimum_cut(network, "source", "sink")
    demands = [i for i in range(len(demand)) if ("demand", i) in sink_side]
    supplies = {j for i in demands for _, j in network.predecessors(("demand", i))}
    return demands, sorted(supplies)
