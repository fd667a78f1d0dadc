"""A segment tree, which adds to a range or finds a least value in O(log N) time."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import subroutine
from staffopt.instances.schema import Floats

ROOT = 1


class Tree(NamedTuple):
    """A complete binary tree, in which node v has the children 2v and 2v + 1.

    `added[v]` has been added to every value below node v. `least[v]` is the least of
    these values, counting the additions at v but not those at its ancestors.
    """

    least: Floats
    added: Floats
    first_leaf: int


def new_tree(values: Floats) -> Tree:
    """Return a tree whose leaves hold the values, followed by infinities."""
    first_leaf = 1 << max(len(values), 1).bit_length()
    least = np.full(2 * first_leaf, np.inf)
    least[first_leaf : first_leaf + len(values)] = values
    level = first_leaf // 2  # A level's first node is also its number of nodes.
    while level:
        children = least[2 * level : 4 * level].reshape(-1, 2)
        least[level : 2 * level] = children.min(axis=1)
        level //= 2
    return Tree(least, np.zeros(2 * first_leaf), first_leaf)


@subroutine
def add(tree: Tree, first: int, end: int, amount: float) -> None:
    """Add an amount to the values at the positions first to end - 1."""
    left = first + tree.first_leaf
    right = end + tree.first_leaf
    while left < right:
        # A node at either end takes the amount if its sibling is outside the range.
        if left % 2:
            tree.least[left] += amount
            tree.added[left] += amount
        if right % 2:
            tree.least[right - 1] += amount
            tree.added[right - 1] += amount
        left = (left + 1) // 2
        right //= 2

    # Only the ancestors of the range's two ends are out of date.
    for position in (first, end - 1):
        node = (position + tree.first_leaf) // 2
        while node:
            least_below = min(tree.least[2 * node], tree.least[2 * node + 1])
            tree.least[node] = least_below + tree.added[node]
            node //= 2


@subroutine
def least_from(tree: Tree, first: int) -> tuple[float, int]:
    """Return the least value from `first` on, and the last position that holds it."""
    node = best = first + tree.first_leaf
    value = tree.least[node]
    while node > ROOT:
        is_left_child = node % 2 == 0
        if is_left_child and tree.least[node + 1] <= value:
            best = node + 1
            value = tree.least[best]
        node //= 2
        value += tree.added[node]

    while best < tree.first_leaf:
        left = 2 * best
        best = left + 1 if tree.least[left + 1] <= tree.least[left] else left
    return value, best - tree.first_leaf


@subroutine
def value_at(tree: Tree, position: int) -> float:
    """Return the value at a position, with all additions so far."""
    node = position + tree.first_leaf
    value = tree.least[node]
    while node > ROOT:
        node //= 2
        value += tree.added[node]
    return value
