"""Subset-row cuts on three tasks (Jepsen et al., 2008), with limited memory.

At most one route of a solution can visit two of any three tasks. With limited memory
(Pecin et al., 2017), a cut forgets a first visit once the route takes an arc outside
its memory. That weakens the cut only for routes outside the present LP solution, and
keeps pricing fast.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, trailing_zeros
from staffopt.instances.routing import Route
from staffopt.instances.schema import Floats, Ints
from staffopt.solvers.routing.route_arrays import padded

WORD_BITS = 64
MAX_WORDS = 4  # that a label has for the states of the cuts
MAX_CUTS = WORD_BITS * MAX_WORDS
MAX_CANDIDATES = 10_000  # violated triples that one round looks at
MAX_CUTS_PER_TASK = 4  # in one round
MIN_VIOLATION = 0.03
ZERO_TOLERANCE = 1e-6  # for the value of the routes that two tasks share
TIE_DECIMALS = 6  # violations that agree to this many decimals keep their order

ArcSet = frozenset[tuple[int, int]]


class SubsetRowCut(NamedTuple):
    """A cut on three tasks. A memory of None stands for all arcs."""

    tasks: tuple[int, ...]
    memory: ArcSet | None  # holds each arc in both directions


class CutBits(NamedTuple):
    """Cuts as bit masks for compiled code. Cut c is bit c % 64 of word c // 64."""

    in_cut: Ints  # [task, word]: the cuts that count a visit to the task
    in_memory: Ints  # [from, to, word]: the cuts whose count survives the arc


def word_count(cut_count: int) -> int:
    """Return how many words hold a bit for each of so many cuts."""
    return (cut_count + WORD_BITS - 1) // WORD_BITS


def bits_of(cuts: Sequence[SubsetRowCut], nodes: int) -> CutBits:
    """Return the bit masks of the cuts."""
    words = word_count(len(cuts))
    in_cut = np.zeros((nodes, words), np.uint64)
    in_memory = np.zeros((nodes, nodes, words), np.uint64)
    for number, cut in enumerate(cuts):
        word, position = divmod(number, WORD_BITS)
        bit = np.uint64(1 << position)
        in_cut[cut.tasks, word] |= bit
        if cut.memory is None:
            in_memory[:, :, word] |= bit
        else:
            tails, heads = zip(*cut.memory, strict=True)
            in_memory[tails, heads, word] |= bit
    return CutBits(in_cut.view(np.int64), in_memory.view(np.int64))


def coefficients(bits: CutBits, cut_count: int, paths: Ints) -> Floats:
    """Return the coefficient of each padded route in each cut, as [route, cut]."""
    result = np.zeros((len(paths), cut_count))
    if cut_count:
        count_second_visits(bits, paths, result)
    return result


@kernel
def count_second_visits(bits: CutBits, paths: Ints, result: Floats) -> None:
    """Add 1 to `result` for every second visit to a cut's tasks that it remembers."""
    for row in range(len(paths)):
        for word in range(bits.in_cut.shape[1]):
            visited_once = 0
            for position in range(1, paths.shape[1]):
                tail = paths[row, position - 1]
                head = paths[row, position]
                visited_once &= bits.in_memory[tail, head, word]
                visited_twice = visited_once & bits.in_cut[head, word]
                visited_once ^= bits.in_cut[head, word]
                while visited_twice:
                    result[row, WORD_BITS * word + trailing_zeros(visited_twice)] += 1
                    visited_twice &= visited_twice - 1


def separate_subset_row_cuts(
    routes: Sequence[Route],
    values: Floats,
    known: Sequence[SubsetRowCut],
    nodes: int,
    max_new: int,
    limited_memory: bool = True,
) -> list[SubsetRowCut]:
    """Return the known cuts, followed by the most violated new cuts.

    The new cuts are spread over the tasks, and each gets the memory that the routes
    need. A known cut that is violated again keeps its place, and its memory grows.
    """
    visits = np.zeros((len(routes), nodes))
    np.put_along_axis(visits, padded(routes), 1, axis=1)
    visits[:, 0] = 0

    cuts = {cut.tasks: cut for cut in known}
    cuts_on_task = np.zeros(nodes)
    added = 0
    for triple in _violated_triples(visits, values):
        if added == max_new:
            break
        has_room = triple in cuts or len(cuts) < MAX_CUTS
        if not has_room or cuts_on_task[list(triple)].max() >= MAX_CUTS_PER_TASK:
            continue
        memory = None
        if limited_memory:
            memory = _needed_memory(triple, routes, visits)
            if triple in cuts:
                memory |= cuts[triple].memory or frozenset()
        cuts[triple] = SubsetRowCut(triple, memory)
        cuts_on_task[list(triple)] += 1
        added += 1
    return list(cuts.values())


def _violated_triples(visits: Floats, values: Floats) -> list[tuple[int, ...]]:
    """Return the triples of tasks whose cuts are violated, the most violated first."""
    # For each two tasks, this is the total value of the routes that visit both.
    shared = visits.T @ (visits * values[:, None])
    triples = [np.zeros((0, 3), np.int64)]
    violations = [np.zeros(0)]
    for i in range(1, len(shared)):
        # Unless each two of the three share a route, the task rows imply the cut.
        partners = i + 1 + np.flatnonzero(shared[i, i + 1 :] > ZERO_TOLERANCE)
        through_i = visits[:, i] > 0
        partner_visits = visits[through_i][:, partners]
        all_three = partner_visits.T @ (partner_visits * values[through_i, None])
        with_i = shared[i, partners]
        pairs = with_i[:, None] + with_i + shared[np.ix_(partners, partners)]
        # A route through all three tasks is in three pairs, but counts once.
        violation = pairs - 2 * all_three - 1
        j, k = np.nonzero(np.triu(violation > MIN_VIOLATION, 1))
        triples.append(np.column_stack([np.full(len(j), i), partners[j], partners[k]]))
        violations.append(violation[j, k])
    order = np.argsort(-np.concatenate(violations).round(TIE_DECIMALS), kind="stable")
    candidates = np.vstack(triples)[order[:MAX_CANDIDATES]]
    return list(map(tuple, candidates.tolist()))


def _needed_memory(
    triple: tuple[int, ...], routes: Sequence[Route], visits: Floats
) -> ArcSet:
    """Return a memory under which each route through two of the tasks still counts."""
    arcs = set(combinations(triple, 2))
    visits_two = visits[:, triple].sum(axis=1) > 1
    for number in np.flatnonzero(visits_two).tolist():
        _, tasks = routes[number]
        positions = [position for position, task in enumerate(tasks) if task in triple]
        first, last = min(pairwise(positions), key=lambda pair: pair[1] - pair[0])
        arcs.update(pairwise(tasks[first : last + 1]))
    return frozenset(arcs | {(head, tail) for tail, head in arcs})
