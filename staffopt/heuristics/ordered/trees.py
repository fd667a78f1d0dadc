"""A segment tree: add to a range, and find a range's least value, each in O(log N)."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.instances.schema import Floats


class Tree(NamedTuple):
    """Node v has children 2v and 2v + 1; the leaves start at `leaves`."""

    lowest: Floats  # in the node's range, with the node's own `added` but not its ancestors'
    added: Floats
    leaves: int


def new_tree(values: Floats) -> Tree:
    leaves = 1 << max(len(values), 1).bit_length()
    lowest = np.full(2 * leaves, np.inf)
    lowest[leaves : leaves + len(values)] = values
    width = leaves
    while width := width // 2:
        lowest[width : 2 * width] = (
            lowest[2 * width : 4 * width].reshape(-1, 2).min(axis=1)
        )
    return Tree(lowest, np.zeros(2 * leaves), leaves)


@subroutine
def add(tree: Tree, first: int, end: int, amount: float) -> None:
    left, right = first + tree.leaves, end + tree.leaves
    while left < right:
        for node, is_whole in ((left, left % 2), (right - 1, right % 2)):
            if is_whole:
                tree.lowest[node] += amount
                tree.added[node] += amount
        left, right = (left + 1) // 2, right // 2
    for leaf in (first, end - 1):
        node = (leaf + tree.leaves) // 2
        while node:
            tree.lowest[node] = (
                min(tree.lowest[2 * node], tree.lowest[2 * node + 1]) + tree.added[node]
            )
            node //= 2


@subroutine
def least_from(tree: Tree, first: int) -> tuple[float, int]:
    """The least value from `first` on, and the last position that holds it."""
    node = best = first + tree.leaves
    value = tree.lowest[node]
    while node > 1:
        if node % 2 == 0 and tree.lowest[node + 1] <= value:
            value, best = tree.lowest[node + 1], node + 1
        node //= 2
        value += tree.added[node]
    while best < tree.leaves:
        best = 2 * best + (tree.lowest[2 * best + 1] <= tree.lowest[2 * best])
    return value, best - tree.leaves


@subroutine
def value_at(tree: Tree, position: int) -> float:
    node = position + tree.leaves
    value = tree.lowest[node]
    while node > 1:
        node //= 2
        value += tree.added[node]
    return value
