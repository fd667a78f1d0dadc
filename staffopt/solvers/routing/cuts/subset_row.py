"""Subset-row cuts on three tasks (Jepsen et al., 2008), with limited memory (Pecin et al., 2017).

At most one route of a solution can visit two of any three tasks. A cut forgets a first visit once the route
takes an arc outside its memory, which weakens it only for routes outside the present solution, and keeps
pricing fast.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, trailing_zeros
from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats, Ints

WORDS = 4  # of 64 cuts each, in a label
MOST_CUTS, MOST_CANDIDATES = 64 * WORDS, 10_000
LEAST_VIOLATION = 0.03
CUTS_A_TASK = 4  # in one round


class Cut(NamedTuple):
    tasks: tuple[int, ...]
    memory: (
        frozenset[tuple[int, int]] | None
    )  # arcs, each in both directions; None for all


def padded(routes: Sequence[Route]) -> Ints:
    """A row a route, beginning and ending with the depot."""
    paths = np.zeros(
        (len(routes), max((len(nodes) for _, nodes in routes), default=0) + 2), np.int64
    )
    for row, (_, nodes) in enumerate(routes):
        paths[row, 1 : len(nodes) + 1] = nodes
    return paths


class CutBits(NamedTuple):
    """Cut c is bit c % 64 of word c // 64."""

    counts: Ints  # [task, word]: the cuts that count a visit to the task
    remembers: Ints  # [from, to, word]: those whose count survives the arc


def bits_of(cuts: Sequence[Cut], nodes: int) -> CutBits:
    words = -(-len(cuts) // 64)
    counts, remembers = (
        np.zeros((nodes, words), np.uint64),
        np.zeros((nodes, nodes, words), np.uint64),
    )
    for number, cut in enumerate(cuts):
        word, bit = number // 64, np.uint64(1 << number % 64)
        counts[cut.tasks, word] |= bit
        tails, heads = (
            (slice(None), slice(None))
            if cut.memory is None
            else zip(*cut.memory, strict=True)
        )
        remembers[tails, heads, word] |= bit
    return CutBits(counts.view(np.int64), remembers.view(np.int64))


def coefficients(bits: CutBits, count: int, paths: Ints) -> Floats:
    """[route, cut]: how often the route pays."""
    result = np.zeros((len(paths), count))
    if count:
        count_pairs(bits, paths, result)
    return result


def separate(
    routes: Sequence[Route],
    values: Floats,
    known: Sequence[Cut],
    nodes: int,
    most: int,
    forgets: bool = True,
) -> list[Cut]:
    """The known cuts, with the most violated others spread over the tasks, each with the memory that it needs."""
    visited = np.zeros((len(routes), nodes))
    np.put_along_axis(visited, padded(routes), 1, axis=1)
    visited[:, 0] = 0
    cuts, uses, added = {cut.tasks: cut for cut in known}, np.zeros(nodes), 0
    for tasks in _violated_triples(visited, values):
        if added == most:
            break
        if uses[list(tasks)].max() < CUTS_A_TASK and (
            tasks in cuts or len(cuts) < MOST_CUTS
        ):
            memory = None
            if forgets:
                twice = np.flatnonzero(visited[:, tasks].sum(axis=1) > 1).tolist()
                memory = _memory(tasks, [routes[route][1] for route in twice])
                memory |= (tasks in cuts and cuts[tasks].memory) or frozenset()
            cuts[tasks] = Cut(tasks, memory)
            uses[list(tasks)] += 1
            added += 1
    return list(cuts.values())


def _violated_triples(visited: Floats, values: Floats) -> list[tuple[int, ...]]:
    together = visited.T @ (visited * values[:, None])
    triples, excesses = [np.zeros((0, 3), np.int64)], [np.zeros(0)]
    for i in range(1, len(together)):
        # Unless each two of the three share a route, the cut follows from the rows of the tasks.
        near = i + 1 + np.flatnonzero(together[i, i + 1 :] > 1e-6)
        through = visited[:, i] > 0
        others = visited[through][:, near]
        all_three = others.T @ (others * values[through, None])
        excess = (
            together[i, near, None]
            + together[i, near]
            + together[np.ix_(near, near)]
            - 2 * all_three
            - 1
        )
        j, k = np.nonzero(np.triu(excess > LEAST_VIOLATION, 1))
        triples.append(np.column_stack([np.full(len(j), i), near[j], near[k]]))
        excesses.append(excess[j, k])
    order = np.argsort(-np.concatenate(excesses).round(6), kind="stable")[
        :MOST_CANDIDATES
    ]
    return list(map(tuple, np.vstack(triples)[order].tolist()))


def _memory(
    tasks: tuple[int, ...], paths: Sequence[tuple[int, ...]]
) -> frozenset[tuple[int, int]]:
    arcs = set(combinations(tasks, 2))
    for path in paths:
        places = [place for place, task in enumerate(path) if task in tasks]
        _, first, last = min((b - a, a, b) for a, b in pairwise(places))
        arcs.update(pairwise(path[first : last + 1]))
    return frozenset(arcs | {(j, i) for i, j in arcs})


@kernel
def count_pairs(bits: CutBits, paths: Ints, result: Floats) -> None:
    for row in range(len(paths)):
        for word in range(bits.counts.shape[1]):
            odd = 0
            for place in range(1, paths.shape[1]):
                odd &= bits.remembers[paths[row, place - 1], paths[row, place], word]
                paid = odd & bits.counts[paths[row, place], word]
                odd ^= bits.counts[paths[row, place], word]
                while paid:
                    result[row, 64 * word + trailing_zeros(paid)] += 1
                    paid &= paid - 1
