"""The set of all optimal rosters, described by dual prices and split into independent parts."""

from math import lcm
from typing import NamedTuple

import networkx as nx
import numpy as np

from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Flags, Ints

SINK = ("sink", 0)


class Choice(NamedTuple):
    """Give every worker an allowed post, within the places, filling each post that must be full.

    Every way of doing so is optimal, and every optimal roster is one of them.
    """

    allowed: Flags  # [worker, post]
    places: Ints
    must_fill: Flags
    known: Ints  # one way of doing it


def optimal_choices(instance: Rotation) -> tuple[Ints, list[tuple[Ints, Ints, Choice]]]:
    """One optimal roster, and each part that can vary, as (its workers, its posts, the choice).

    Being idle is one more post, with just enough places for those whom no roster can use.
    """
    idle = len(instance.posts)
    places = np.append(instance.places, len(instance.workers) - instance.most_filled)
    tight, post_of, must_fill = _tight_moves(instance, places)
    # A tight move is part of some optimal roster only if it lies on a cycle of tight moves.
    cycle_of = {
        node: index
        for index, nodes in enumerate(nx.strongly_connected_components(tight))
        for node in nodes
    }
    movable = nx.Graph(
        (u, v)
        for u, v in tight.edges
        if cycle_of[u] == cycle_of[v] and SINK not in (u, v)
    )
    parts = []
    for nodes in sorted(map(sorted, nx.connected_components(movable))):
        workers, posts = (
            np.array([i for kind, i in nodes if kind == side])
            for side in ("worker", "post")
        )
        allowed = np.array(
            [
                [movable.has_edge(("worker", i), ("post", k)) for k in posts]
                for i in workers
            ]
        )
        settled = np.bincount(np.delete(post_of, workers), minlength=idle + 1)
        left = np.minimum((places - settled)[posts], allowed.sum(axis=0))
        full = must_fill[posts] | (left.sum() == len(workers))
        parts.append(
            (
                workers,
                posts,
                Choice(allowed, left, full, np.searchsorted(posts, post_of[workers])),
            )
        )
    return post_of, parts


def _tight_moves(instance: Rotation, places: Ints) -> tuple[nx.DiGraph, Ints, Flags]:
    """Solve the transportation problem in whole numbers, and keep the residual arcs of reduced cost zero."""
    scale = lcm(*(penalty.denominator for penalty in instance.exact_penalties))
    workers, idle = range(len(instance.workers)), len(instance.posts)
    network = nx.DiGraph()
    network.add_node(SINK, demand=len(workers))
    network.add_nodes_from((("worker", i) for i in workers), demand=-1)
    network.add_edges_from(
        (("post", k), SINK, {"capacity": n, "weight": 0})
        for k, n in enumerate(places.tolist())
    )
    network.add_weighted_edges_from((("worker", i), ("post", idle), 0) for i in workers)
    pairs = zip(
        instance.pair_worker.tolist(),
        instance.pair_post.tolist(),
        instance.exact_penalties,
        strict=True,
    )
    network.add_weighted_edges_from(
        (("worker", i), ("post", k), int(penalty * scale)) for i, k, penalty in pairs
    )
    flow = nx.min_cost_flow(network)

    residual = nx.DiGraph()
    residual.add_weighted_edges_from(("root", node, 0) for node in network)
    for u, v, arc in network.edges(data=True):
        if flow[u][v] < arc.get("capacity", 1):
            residual.add_edge(u, v, weight=arc["weight"])
        if flow[u][v] > 0:
            residual.add_edge(v, u, weight=-arc["weight"])
    price = nx.single_source_bellman_ford_path_length(residual, "root")
    residual.remove_node("root")
    tight = nx.DiGraph(
        (u, v)
        for u, v, weight in residual.edges(data="weight")
        if price[u] + weight == price[v]
    )
    post_of = np.array(
        [max(flow["worker", i], key=flow["worker", i].get)[1] for i in workers],
        dtype=np.int64,
    )
    return (
        tight,
        post_of,
        np.array([price["post", k] < price[SINK] for k in range(idle + 1)]),
    )
