"""The nodes of the tree, and how to split one: on counts of routes first, which salaries make strong, then on arcs."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.cuts import Cut, padded

FRACTIONAL, FRACTIONAL_COUNT = 1e-5, 1e-3  # further from a whole number than the LP errs
ARC_CANDIDATES = 8


class Counts(NamedTuple):
    """Rows that count routes, each route with a weight by its type. Row 0 counts them all."""

    weights: Floats
    low: Floats
    high: Floats

    @property
    def most_routes(self) -> float:
        return float(self.high[0])


@dataclass
class Node:
    bound: float
    counts: Counts
    arcs: Flags  # [type, from, to]
    cuts: list[Cut]
    routes: list[Route]
    centre: Floats  # dual values of the tasks and counts, to start from
    least_reduced_cost: float = 0.0  # at the last pricing

    def permits(self, routes: Sequence[Route]) -> Flags:
        paths, kinds = padded(routes), np.array([kind for kind, _ in routes], dtype=np.int64)
        tails, heads = paths[:, :-1], paths[:, 1:]
        return np.asarray((self.arcs[kinds[:, None], tails, heads] | (tails + heads == 0)).all(axis=1))


def root_counts(network: Network, fewest_routes: Callable[[int], int], most_routes: int) -> Counts:
    """All routes; all the skills that they hold; the routes that hold each skill; and those of each type."""
    types = len(network.salary)
    skills = [1 << bit for bit in range(int(network.needs.max()).bit_length())]
    holds = [(network.type_skills & skill) != 0 for skill in skills]
    rows = [(np.ones(types), fewest_routes(0), most_routes)]
    if types > 1:
        rows.append((sum(holds, np.zeros(types)), 0, most_routes * len(skills)))
        rows += [(held, fewest_routes(skill), most_routes) for skill, held in zip(skills, holds, strict=True)]
    if types > 1 and (types < 32 or not network.free_hire):
        rows += [
            (np.arange(types) == kind, 0, min(count, most_routes)) for kind, count in enumerate(network.head_count)
        ]
    return Counts(*(np.array(column, dtype=float) for column in zip(*rows, strict=True)))


def split_on_count(node: Node, routes: Sequence[Route], values: Floats) -> list[Node]:
    totals = node.counts.weights[:, [kind for kind, _ in routes]] @ values
    fractional = np.abs(totals - totals.round()) > FRACTIONAL_COUNT
    if not fractional.any():
        return []
    row, low, high = fractional.argmax(), node.counts.low.copy(), node.counts.high.copy()
    low[row], high[row] = math.ceil(totals[row]), math.floor(totals[row])
    return [replace(node, counts=node.counts._replace(high=high)), replace(node, counts=node.counts._replace(low=low))]


def arc_splits(node: Node, routes: Sequence[Route], values: Floats) -> Iterator[list[Node]]:
    """For each of the most fractional arcs between tasks: the node without it, and the node that must use it."""
    paths, flow = padded(routes), np.zeros(node.arcs.shape[1:])
    np.add.at(flow, (paths[:, :-1], paths[:, 1:]), values[:, None])
    flow[0, :] = flow[:, 0] = 0  # these are whole once the others are
    doubt = np.minimum(flow, 1 - flow)
    for arc in np.argsort(-doubt, axis=None, kind="stable")[:ARC_CANDIDATES]:
        i, j = divmod(arc, len(flow))
        if doubt[i, j] > FRACTIONAL:
            without, forced = node.arcs.copy(), node.arcs.copy()
            without[:, i, j] = forced[:, i, :] = forced[:, :, j] = False
            forced[:, i, j] = node.arcs[:, i, j]
            yield [replace(node, arcs=without), replace(node, arcs=forced)]
