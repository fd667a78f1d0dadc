"""A routing instance as the methods see it: plain arrays, a clock that starts at zero, and tight windows."""

from typing import NamedTuple

import numpy as np

from staffopt.instances.schema import Flags, Floats, Ints

LENIENCY = 0.5  # half the checker's, so that whatever a method accepts the checker accepts too


class Network(NamedTuple):
    distance: Floats
    leg: Floats  # the service at i plus the travel from i to j
    open: Floats
    close: Floats
    demand: Floats
    capacity: float
    needs: Ints
    type_skills: Ints
    salary: Floats
    head_count: Ints
    free_hire: bool


def narrowed(network: Network) -> Network:
    """With the windows cut to the times that some route can use. Nothing assumes the triangle inequality."""
    leg, opens = network.leg, network.open
    longest_day = (opens.max() + leg.max(axis=1).sum()) * (1 + 1e-6)  # however late the depot closes
    closes = np.minimum(network.close, longest_day)
    return network._replace(open=earliest_starts(leg, opens, closes), close=-earliest_starts(leg.T, -closes, -opens))


def earliest_starts(leg: Floats, opens: Floats, closes: Floats) -> Floats:
    """Dijkstra from the depot, waiting for windows and passing only through those that it meets."""
    start = np.full(len(opens), np.inf)
    start[0] = opens[0]
    waiting = np.ones(len(opens), dtype=bool)
    while waiting.any():
        node = np.flatnonzero(waiting)[start[waiting].argmin()]
        waiting[node] = False
        if start[node] <= closes[node]:
            start = np.where(waiting, np.minimum(start, np.maximum(start[node] + leg[node], opens)), start)
    return start


def able(network: Network) -> Flags:
    """able[k, node]: whether a technician of type k exists and may go there."""
    return ((network.needs & ~network.type_skills[:, None]) == 0) & (network.head_count[:, None] > 0)


def usable_arcs(network: Network) -> Flags:
    arcs = network.open[:, None] + network.leg <= network.close
    arcs &= network.demand[:, None] + network.demand <= network.capacity
    fits = (network.open <= network.close) & able(network).any(axis=0)
    arcs &= fits & fits[:, None]
    np.fill_diagonal(arcs, False)
    return arcs
