"""Count rosters by dynamic programming, one worker at a time.

A state says how many places of each post the counted workers use. Once all workers are
counted, a walk back through the states gives an exactly uniform draw.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Flags, Floats, Ints

STATE_BITS = 62  # A state must fit into a signed 64-bit integer.


class Layer(NamedTuple):
    """One worker's moves. A move takes a post, and leads from one state to another."""

    worker: int
    origin: Ints  # by move: the index of the state before
    post: Ints  # by move
    target: Ints  # by move: the index of the state after
    ways_before: Floats  # by state before


class Count:
    """A count of the rosters of a choice, which can be advanced in stages.

    Attributes
    ----------
    uncounted
        The workers who are still to be counted, in order.
    states
        The states that the counted workers can reach. Each is a mixed-radix number,
        with one digit for the used places of each post.
    unit
        The place value of each post's digit.
    ways
        Numbers in proportion to the partial rosters that lead to each state.
    """

    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.uncounted = _counting_order(choice.allowed)
        self.states: Ints = np.zeros(1, np.int64)
        self.ways: Floats = np.ones(1)
        self._layers: list[Layer] = []

        radix = choice.places + 1
        self._states_fit = np.log2(radix).sum() <= STATE_BITS
        if self._states_fit:
            self.unit = np.cumprod(np.append(1, radix))[:-1]
        else:
            self.unit = np.ones_like(radix)

    def advance(self, run: Run, most_moves: int) -> None:
        """Count further workers while the total of their moves stays in the budget."""
        while self.uncounted and self._states_fit and not run.expired:
            posts = np.flatnonzero(self.choice.allowed[self.uncounted[0]])
            most_moves -= len(self.states) * len(posts)
            if most_moves < 0:
                return
            self._add_worker(self.uncounted.pop(0), posts)

    def used(self, post: int | Ints, states: Ints) -> Ints:
        """Return how many places of the post each state uses."""
        return states // self.unit[post] % (self.choice.places[post] + 1)

    def draw(self, state: int, post_of: Ints, rng: np.random.Generator) -> Ints:
        """Fill in the counted workers' posts, and return `post_of`.

        The draw is uniform among the ways that lead to the state with this index.
        """
        for layer in reversed(self._layers):
            moves = np.flatnonzero(layer.target == state)
            ways = layer.ways_before[layer.origin[moves]]
            move = rng.choice(moves, p=ways / ways.sum())
            post_of[layer.worker] = layer.post[move]
            state = layer.origin[move]
        return post_of

    def _add_worker(self, worker: int, posts: Ints) -> None:
        """Extend every state by each of the worker's possible posts."""
        later_candidates = self.choice.allowed[self.uncounted][:, posts].sum(axis=0)
        free = self.choice.places[posts] - self.used(posts, self.states[:, None])

        # A post is urgent if it must be full, and the later workers cannot fill it. The
        # worker can take a post only if no other post is urgent.
        is_urgent = self.choice.must_fill[posts] & (free > later_candidates)
        no_other_is_urgent = is_urgent.sum(axis=1, keepdims=True) == is_urgent
        origin, option = np.nonzero((free > 0) & no_other_is_urgent)
        reached = self.states[origin] + self.unit[posts[option]]

        # Clearing the digit of a post that no later worker can take merges states.
        for post in posts[later_candidates == 0]:
            reached -= self.used(post, reached) * self.unit[post]

        self.states, target = np.unique(reached, return_inverse=True)
        self._layers.append(Layer(worker, origin, posts[option], target, self.ways))
        ways = np.bincount(target, self.ways[origin])
        self.ways = ways / ways.max()


def _counting_order(allowed: Flags) -> list[int]:
    """Return an order of the workers that keeps few posts open at any time.

    A post is open from its first candidate to its last, and multiplies the number of
    states while it is. The greedy rule prefers a worker who opens few posts, and who is
    among the last candidates of many.
    """
    workers, posts = allowed.shape
    order: list[int] = []
    candidates_left = allowed.sum(axis=0)
    opening_cost = np.ones(posts)
    for _ in range(workers):
        closing_gain = 1 / np.maximum(candidates_left, 1)
        growth = allowed @ (opening_cost - closing_gain)
        growth[order] = np.inf
        worker = int(growth.argmin())
        order.append(worker)
        candidates_left = candidates_left - allowed[worker]
        opening_cost[allowed[worker]] = 0
    return order
