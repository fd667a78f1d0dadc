"""Count rosters a worker at a time, by the places that they have used. A full count gives a uniform draw."""

from typing import NamedTuple

import numpy as np

from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Flags, Floats, Ints


class Layer(NamedTuple):
    """One worker's moves, each from a state before to a state after."""

    worker: int
    origin: Ints
    post: Ints
    target: Ints
    ways_before: Floats


class Count:
    """A state holds, as digits, the places used of each post. `ways` is in proportion to its rosters so far."""

    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.uncounted = _narrow_order(choice.allowed)
        self.states: Ints = np.zeros(1, np.int64)
        self.ways: Floats = np.ones(1)
        self._fits = np.log2(choice.places + 1).sum() <= 62
        self.unit = (
            np.cumprod(np.append(1, choice.places + 1))[:-1]
            if self._fits
            else np.ones_like(choice.places)
        )
        self._layers: list[Layer] = []

    def advance(self, run: Run, most_moves: int) -> None:
        """Count further workers while their moves stay within the budget."""
        while self.uncounted and self._fits and not run.expired:
            posts = np.flatnonzero(self.choice.allowed[self.uncounted[0]])
            if (most_moves := most_moves - len(self.states) * len(posts)) < 0:
                return
            self._add_worker(self.uncounted.pop(0), posts)

    def used(self, post: int | Ints, states: Ints) -> Ints:
        return states // self.unit[post] % (self.choice.places[post] + 1)

    def draw(self, state: int, post_of: Ints, rng: np.random.Generator) -> Ints:
        """Fill in the counted workers' posts, uniformly among the ways that lead to this state."""
        for layer in reversed(self._layers):
            moves = np.flatnonzero(layer.target == state)
            ways = layer.ways_before[layer.origin[moves]]
            move = rng.choice(moves, p=ways / ways.sum())
            post_of[layer.worker], state = layer.post[move], layer.origin[move]
        return post_of

    def _add_worker(self, worker: int, posts: Ints) -> None:
        to_come = self.choice.allowed[self.uncounted][:, posts].sum(axis=0)
        left = self.choice.places[posts] - self.used(posts, self.states[:, None])
        # A post that must be full and needs everyone still to come needs this worker too.
        urgent = self.choice.must_fill[posts] & (left > to_come)
        origin, option = np.nonzero(
            (left > 0) & (urgent.sum(axis=1, keepdims=True) == urgent)
        )
        reached = self.states[origin] + self.unit[posts[option]]
        for post in posts[
            to_come == 0
        ]:  # nobody else can go there, so its digit no longer matters
            reached -= self.used(post, reached) * self.unit[post]
        self.states, target = np.unique(reached, return_inverse=True)
        self._layers.append(Layer(worker, origin, posts[option], target, self.ways))
        ways = np.bincount(target, self.ways[origin])
        self.ways = ways / ways.max()


def _narrow_order(allowed: Flags) -> list[int]:
    """An order of the workers that keeps few posts half decided, since those multiply the states."""
    order: list[int] = []
    to_come, started = allowed.sum(axis=0), np.zeros(allowed.shape[1], dtype=bool)
    for _ in allowed:
        widening = allowed @ (~started - 1 / np.maximum(to_come, 1))
        widening[order] = np.inf
        order.append(int(widening.argmin()))
        to_come, started = to_come - allowed[order[-1]], started | allowed[order[-1]]
    return order
