"""The nodes of the tree, and how to split one: on counts of routes first, which salaries make strong, then on arcs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.cuts.subset_row import Cut, padded
from staffopt.solvers.routing.master.aggregate_rows import Counts
from staffopt.solvers.routing.pricing.ng_neighbourhoods import Memory
from staffopt.solvers.routing.pricing.route_pool import Pool

FRACTIONAL, FRACTIONAL_COUNT = (
    1e-5,
    1e-3,
)  # further from a whole number than the LP errs
CLEARLY_FRACTIONAL = 0.1  # and than a loosely solved one does
ARC_CANDIDATES, TYPE_CANDIDATES = 8, 4


class Support(NamedTuple):
    """The routes that an LP uses, and how much of each."""

    routes: list[Route]
    values: Floats

    @classmethod
    def of(
        cls, routes: Sequence[Route], values: Floats, least: float = 1e-7
    ) -> "Support":
        return cls(list(compress(routes, values > least)), values[values > least])

    def flow(self, nodes: int) -> Floats:
        paths, flow = padded(self.routes), np.zeros((nodes, nodes))
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), self.values[:, None])
        return flow


@dataclass
class Node:
    bound: float
    counts: Counts
    arcs: Flags  # [type, from, to]; the last type stands for leaving a task out
    memory: Memory
    cuts: list[Cut]
    routes: list[Route]
    centre: Floats  # dual values of its rows, to start from
    is_far: bool = False  # its LP's dual values may be far from those
    pool: Pool | None = None  # all the routes that matter, once they are listed
    number: int = 0  # from when work on it begins
    estimate: float = -math.inf  # of its LP's value, before the last round of cuts
    stalls: int = 0  # rounds of cuts that gained little
    narrowed_at: float = math.inf  # the gap when its arcs were last pruned
    listed_at: float = math.inf  # and when its routes were last too many to list

    def child(self, arcs: Flags | None = None, counts: Counts | None = None) -> "Node":
        fresh = replace(self, number=0, stalls=0, narrowed_at=math.inf)
        fresh.arcs, fresh.counts = (
            self.arcs if arcs is None else arcs,
            counts or self.counts,
        )
        fresh.is_far = (
            counts is not None
        )  # the dual value of a count may jump by a whole salary
        if counts is not None and not (possible := counts.possible_types).all():
            fresh.arcs = fresh.arcs & np.append(possible, True)[:, None, None]
        return fresh

    def permits(self, routes: Sequence[Route]) -> Flags:
        paths, kinds = (
            padded(routes),
            np.array([kind for kind, _ in routes], dtype=np.int64),
        )
        tails, heads = paths[:, :-1], paths[:, 1:]
        return np.asarray(
            (self.arcs[kinds[:, None], tails, heads] | (tails + heads == 0)).all(axis=1)
        )


def count_splits(
    node: Node, support: Support, rows: int, least: float = FRACTIONAL_COUNT
) -> Iterator[list[Node]]:
    """For each of the first rows whose count is fractional: the node with fewer, and the node with more."""
    totals = (
        node.counts.weights[:rows, [kind for kind, _ in support.routes]]
        @ support.values
    )
    totals = totals.clip(
        node.counts.low[:rows], node.counts.high[:rows]
    )  # a loose solution may break a row
    for row in np.flatnonzero(np.abs(totals - totals.round()) > least):
        low, high = node.counts.low.copy(), node.counts.high.copy()
        low[row], high[row] = math.ceil(totals[row]), math.floor(totals[row])
        yield [
            node.child(counts=node.counts._replace(high=high)),
            node.child(counts=node.counts._replace(low=low)),
        ]


def arc_splits(node: Node, support: Support) -> Iterator[list[Node]]:
    """For each of the most fractional arcs between tasks: the node without it, and the node that must use it."""
    flow = support.flow(node.arcs.shape[1])
    flow[0, :] = flow[:, 0] = 0  # these are whole once the others are
    doubt = np.minimum(flow, 1 - flow)
    for arc in np.argsort(-doubt, axis=None, kind="stable")[:ARC_CANDIDATES]:
        i, j = divmod(arc, len(flow))
        if doubt[i, j] > FRACTIONAL:
            without, forced = node.arcs.copy(), node.arcs.copy()
            without[:, i, j] = forced[:, i, :] = forced[:, :, j] = False
            forced[:, i, j] = node.arcs[:, i, j]
            yield [node.child(arcs=without), node.child(arcs=forced)]


def type_splits(node: Node, support: Support) -> Iterator[list[Node]]:
    """For each task that a type serves about half of: the node where it never does, and that where only it does."""
    (routes, values), share = support, np.zeros(node.arcs.shape[:2])
    np.add.at(
        share,
        (np.array([kind for kind, _ in routes])[:, None], padded(routes)),
        values[:, None],
    )
    share[:, 0] = 0
    doubt = np.minimum(share, 1 - share)
    for task in np.argsort(-doubt.max(axis=0), kind="stable")[:TYPE_CANDIDATES]:
        kind = doubt[:, task].argmax()
        if doubt[kind, task] > FRACTIONAL:
            never, only, others = (
                node.arcs.copy(),
                node.arcs.copy(),
                np.arange(len(share)) != kind,
            )
            never[kind, task, :] = never[kind, :, task] = only[others, task, :] = only[
                others, :, task
            ] = False
            yield [node.child(arcs=never), node.child(arcs=only)]
