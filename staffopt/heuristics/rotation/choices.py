"""The set of all optimal rosters, split into independent parts.

A best roster is a minimum-cost flow from workers through posts to a sink. By
complementary slackness, all other optimal rosters differ from it only along cycles of
tight arcs, which are the residual arcs of reduced cost zero.
"""

from math import lcm
from typing import NamedTuple

import networkx as nx
import numpy as np

from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Flags, Ints

# A node is ("worker", i), ("post", k) or the sink.
Node = tuple[str, int]
Flow = dict[Node, dict[Node, int]]
SINK = ("sink", 0)


class Choice(NamedTuple):
    """The optimal ways to give some workers their posts.

    A way gives each worker an allowed post, keeps within each post's places, and fills
    each post that must be full. Every such way is optimal, and there are no others.
    """

    allowed: Flags  # [worker, post]
    places: Ints
    must_fill: Flags
    known: Ints  # each worker's post in one of the ways


class Part(NamedTuple):
    """Workers and posts whose choice is independent of the rest of the roster."""

    workers: Ints  # the instance's index of each worker of the choice
    posts: Ints  # the instance's index of each post of the choice
    choice: Choice


def optimal_choices(instance: Rotation) -> tuple[Ints, list[Part]]:
    """Return each worker's post in an optimal roster, and the parts that can vary.

    Being idle counts as one more post, with a place for each worker that an optimal
    roster leaves over.
    """
    idle_places = len(instance.workers) - instance.most_filled
    places = np.append(instance.places, idle_places)
    network = _flow_network(instance, places)
    flow = nx.min_cost_flow(network)
    post_of = _roster_of(flow, len(instance.workers))
    tight, price = _tight_arcs(network, flow)
    must_fill = np.array([price["post", k] < price[SINK] for k in range(len(places))])

    movable = _movable_pairs(tight)
    components = sorted(sorted(nodes) for nodes in nx.connected_components(movable))
    parts = [
        _part_of(nodes, movable, post_of, places, must_fill) for nodes in components
    ]
    return post_of, parts


def _flow_network(instance: Rotation, places: Ints) -> nx.DiGraph:
    """Return the transportation problem, with integer costs so that ties are exact."""
    scale = lcm(*(penalty.denominator for penalty in instance.exact_penalties))
    workers = [("worker", i) for i in range(len(instance.workers))]
    idle = ("post", len(instance.posts))

    network = nx.DiGraph()
    network.add_node(SINK, demand=len(workers))
    network.add_nodes_from(workers, demand=-1)
    for k, capacity in enumerate(places.tolist()):
        network.add_edge(("post", k), SINK, capacity=capacity, weight=0)
    for worker in workers:
        network.add_edge(worker, idle, weight=0)
    pairs = zip(
        instance.pair_worker.tolist(),
        instance.pair_post.tolist(),
        instance.exact_penalties,
        strict=True,
    )
    for i, k, penalty in pairs:
        network.add_edge(("worker", i), ("post", k), weight=int(penalty * scale))
    return network


def _roster_of(flow: Flow, workers: int) -> Ints:
    """Return the post to which each worker's unit of flow goes."""
    post_of = np.zeros(workers, np.int64)
    for i in range(workers):
        for (_, k), amount in flow["worker", i].items():
            if amount:
                post_of[i] = k
    return post_of


def _tight_arcs(network: nx.DiGraph, flow: Flow) -> tuple[nx.DiGraph, dict[Node, int]]:
    """Return the residual arcs of reduced cost zero, and each node's dual price."""
    residual = nx.DiGraph()
    residual.add_weighted_edges_from(("root", node, 0) for node in network)
    for tail, head, arc in network.edges(data=True):
        if flow[tail][head] < arc.get("capacity", 1):
            residual.add_edge(tail, head, weight=arc["weight"])
        if flow[tail][head] > 0:
            residual.add_edge(head, tail, weight=-arc["weight"])
    price = nx.single_source_bellman_ford_path_length(residual, "root")
    residual.remove_node("root")

    tight = nx.DiGraph(
        (tail, head)
        for tail, head, weight in residual.edges(data="weight")
        if price[tail] + weight == price[head]
    )
    return tight, price


def _movable_pairs(tight: nx.DiGraph) -> nx.Graph:
    """Return the pairs of a worker and a post that lie on a cycle of tight arcs."""
    component_of = {
        node: index
        for index, nodes in enumerate(nx.strongly_connected_components(tight))
        for node in nodes
    }
    return nx.Graph(
        (tail, head)
        for tail, head in tight.edges
        if component_of[tail] == component_of[head] and SINK not in (tail, head)
    )


def _part_of(
    nodes: list[Node], movable: nx.Graph, post_of: Ints, places: Ints, must_fill: Flags
) -> Part:
    """Return the part for one connected component of the movable pairs."""
    workers = np.array([index for side, index in nodes if side == "worker"])
    posts = np.array([index for side, index in nodes if side == "post"])
    allowed = np.array(
        [[movable.has_edge(("worker", i), ("post", k)) for k in posts] for i in workers]
    )
    taken_by_others = np.bincount(np.delete(post_of, workers), minlength=len(places))
    open_places = (places - taken_by_others)[posts]
    usable_places = np.minimum(open_places, allowed.sum(axis=0))
    has_no_vacancy = usable_places.sum() == len(workers)
    choice = Choice(
        allowed=allowed,
        places=usable_places,
        must_fill=must_fill[posts] | has_no_vacancy,
        known=np.searchsorted(posts, post_of[workers]),
    )
    return Part(workers, posts, choice)
