"""Subset-row cuts on three tasks (Jepsen et al., 2008), with limited memory (Pecin et al., 2017).

At most one route of a solution can visit two of any three tasks. A cut forgets a first visit once the route
leaves its memory, which weakens it only for routes outside the present solution, and keeps pricing fast.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import kernel
from staffopt.instances.routing import Route
from staffopt.instances.schema import Flags, Floats, Ints

LEAST_VIOLATION = 0.03
CUTS_A_TASK = 3  # in one round


class Cut(NamedTuple):
    tasks: tuple[int, ...]
    memory: Flags


def padded(routes: Sequence[Route]) -> Ints:
    """A row a route, beginning and ending with the depot."""
    paths = np.zeros((len(routes), max((len(nodes) for _, nodes in routes), default=0) + 2), np.int64)
    for row, (_, nodes) in enumerate(routes):
        paths[row, 1 : len(nodes) + 1] = nodes
    return paths


def visit_counts(paths: Ints, nodes: int) -> Floats:
    cells = (paths + nodes * np.arange(len(paths))[:, None]).ravel()
    visits = np.bincount(cells, minlength=len(paths) * nodes).reshape(-1, nodes).astype(float)
    visits[:, 0] = 0
    return visits


def coefficients(cuts: Sequence[Cut], paths: Ints) -> Floats:
    result = np.zeros((len(paths), len(cuts)))
    if cuts:
        count_pairs(np.array([cut.tasks for cut in cuts]), np.array([cut.memory for cut in cuts]), paths, result)
    return result


def separate(routes: Sequence[Route], values: Floats, nodes: int, most: int) -> list[Cut]:
    """The most violated cuts, spread over the tasks, each with just the memory that its violation needs."""
    visited = np.minimum(visit_counts(padded(routes), nodes), 1)
    together = visited.T @ (visited * values[:, None])
    found = []
    for i, j in np.argwhere(np.triu((together > 1e-6) & (together < 1 - 1e-6), 1)).tolist():
        all_three = (values * visited[:, i] * visited[:, j]) @ visited
        excess = together[i, j] + together[i] + together[j] - 2 * all_three - 1
        found += [
            (-round(excess[k], 6), tuple(sorted((i, j, k)))) for k in np.flatnonzero(excess > LEAST_VIOLATION).tolist()
        ]
    cuts: list[Cut] = []
    uses = np.zeros(nodes)
    for _, tasks in sorted(set(found)):
        if len(cuts) < most and uses[list(tasks)].max() < CUTS_A_TASK:
            uses[list(tasks)] += 1
            cuts.append(Cut(tasks, _memory(tasks, routes, nodes)))
    return cuts


def _memory(tasks: tuple[int, ...], routes: Sequence[Route], nodes: int) -> Flags:
    memory = np.zeros(nodes, dtype=bool)
    memory[list(tasks)] = True
    for _, path in routes:
        places = [place for place, task in enumerate(path) if task in tasks]
        if len(places) > 1:
            _, first, last = min((b - a, a, b) for a, b in pairwise(places))
            memory[list(path[first:last])] = True
    return memory


@kernel
def count_pairs(tasks: Ints, memory: Flags, paths: Ints, result: Floats) -> None:
    for row in range(len(paths)):
        for cut in range(len(tasks)):
            is_odd = False
            for node in paths[row, 1:]:
                if node == 0:
                    break
                is_odd &= memory[cut, node]
                if node == tasks[cut, 0] or node == tasks[cut, 1] or node == tasks[cut, 2]:
                    result[row, cut] += is_odd
                    is_odd = not is_odd
