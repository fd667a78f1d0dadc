"""The nodes of the tree, and how to split one: on counts of routes first, which salaries make strong, then on arcs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from staffopt.instances.routing import Route
from staffopt.instances.routing.fleet import Fleet
from staffopt.instances.routing.limits import fewest_routes
from staffopt.instances.schema import Flags, Floats
from staffopt.solvers.routing.cuts import Cut, padded
from staffopt.solvers.routing.estimates import skill_holders

FRACTIONAL, FRACTIONAL_COUNT = 1e-5, 1e-3  # further from a whole number than the LP errs
ARC_CANDIDATES, TYPE_CANDIDATES = 8, 4


class Counts(NamedTuple):
    """Rows that count routes, each route with a weight by its type. Row 0 counts them all."""

    weights: Floats
    low: Floats
    high: Floats
    strong: int  # the first so many are worth branching on before anything else

    @property
    def most_routes(self) -> float:
        return float(self.high[0])


@dataclass
class Node:
    bound: float
    counts: Counts
    arcs: Flags  # [type, from, to]; the last type stands for leaving a task out
    cuts: list[Cut]
    routes: list[Route]
    centre: Floats  # dual values of the tasks and counts, to start from
    savings: float = 0.0  # the least that a solution's reduced costs added up to, at the last pricing

    def permits(self, routes: Sequence[Route]) -> Flags:
        paths, kinds = padded(routes), np.array([kind for kind, _ in routes], dtype=np.int64)
        tails, heads = paths[:, :-1], paths[:, 1:]
        return np.asarray((self.arcs[kinds[:, None], tails, heads] | (tails + heads == 0)).all(axis=1))


def root_counts(fleet: Fleet, fewest: int, most: int) -> Counts:
    """All routes; tasks left out; where salaries differ, the skills held, in all and each; the routes of each type."""
    types = len(fleet.types)
    rows: list[tuple[Floats | Flags, int, int]] = [(np.ones(types), fewest, most)]
    pays_for_skills = len(set(fleet.types.salary.tolist())) > 1
    if pays_for_skills:
        holders = skill_holders(fleet)
        rows.append((sum(holders, np.zeros(types)), 0, most * len(holders)))
        rows += [(held, fewest_routes(fleet, held), most) for held in holders]
    if types > 1 and (types < 32 or not fleet.free_hire):
        rows += [(np.arange(types) == kind, 0, min(count, most)) for kind, count in enumerate(fleet.types["count"])]
    rows = [(np.append(weights, 0), low, high) for weights, low, high in rows]
    strong = len(rows) if pays_for_skills else int(fleet.types.salary.any())
    if optional := int((fleet.penalty < np.inf).sum()):  # a penalty is as lumpy as a salary
        rows.insert(1, (np.arange(types + 1) == types, 0, optional))
        strong = max(strong, 1) + 1
    weights, low, high = (np.array(column, dtype=float) for column in zip(*rows, strict=True))
    return Counts(weights, np.minimum(low, high), high, strong)


def count_splits(node: Node, routes: Sequence[Route], values: Floats, rows: int) -> Iterator[list[Node]]:
    """For each of the first rows whose count is fractional: the node with fewer, and the node with more."""
    totals = node.counts.weights[:rows, [kind for kind, _ in routes]] @ values
    for row in np.flatnonzero(np.abs(totals - totals.round()) > FRACTIONAL_COUNT):
        low, high = node.counts.low.copy(), node.counts.high.copy()
        low[row], high[row] = math.ceil(totals[row]), math.floor(totals[row])
        yield [
            replace(node, counts=node.counts._replace(high=high)),
            replace(node, counts=node.counts._replace(low=low)),
        ]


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


def type_splits(node: Node, routes: Sequence[Route], values: Floats) -> Iterator[list[Node]]:
    """For each task that a type serves about half of: the node where it never does, and that where only it does."""
    share = np.zeros(node.arcs.shape[:2])
    np.add.at(share, (np.array([kind for kind, _ in routes])[:, None], padded(routes)), values[:, None])
    share[:, 0] = 0
    doubt = np.minimum(share, 1 - share)
    for task in np.argsort(-doubt.max(axis=0), kind="stable")[:TYPE_CANDIDATES]:
        kind = doubt[:, task].argmax()
        if doubt[kind, task] > FRACTIONAL:
            never, only, others = node.arcs.copy(), node.arcs.copy(), np.arange(len(share)) != kind
            never[kind, task, :] = never[kind, :, task] = only[others, task, :] = only[others, :, task] = False
            yield [replace(node, arcs=never), replace(node, arcs=only)]
