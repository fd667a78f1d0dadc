"""The last resort, where no exact sampler succeeds: an optimal roster that is only approximately uniform."""

import numpy as np

from staffopt.core.jit.decorators import below, kernel
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Ints

EMPTY = -1


def draw_approximately(choice: Choice, run: Run) -> Ints:
    """A Markov chain whose limit is uniform, stopped after finitely many steps."""
    post_of = choice.known.copy()
    room = choice.places - np.bincount(post_of, minlength=len(choice.places))
    scratch = np.zeros((2, len(post_of)), np.int64)
    for _, count in run.chunks(min(2000 * len(post_of), 10**6)):
        shuffle_chains(choice._replace(known=post_of), room, scratch, count, run.rng)
    return post_of


@kernel
def shuffle_chains(
    choice: Choice, room: Ints, scratch: Ints, steps: int, rng: np.random.Generator
) -> None:
    """A random worker moves to a random post, displacing a random holder, and so on until someone finds room."""
    post_of, moved, origin = choice.known, scratch[0], scratch[1]
    for _ in range(steps):
        worker, length, post = below(rng, len(post_of)), 0, EMPTY
        start = post_of[worker]
        room[start] += 1
        while worker != EMPTY:
            moved[length], origin[length], length = worker, post_of[worker], length + 1
            post = below(rng, len(room))
            while not choice.allowed[worker, post]:
                post = below(rng, len(room))
            following = below(rng, len(post_of))
            while room[post] == 0 and (
                post_of[following] != post and post_of[worker] != post
            ):
                following = below(rng, len(post_of))
            stays = post_of[worker] == post
            post_of[worker] = post
            worker = (
                EMPTY
                if room[post] > 0 or stays or length == len(post_of)
                else following
            )
        if room[post] > 0 and (post == start or not choice.must_fill[start]):
            room[post] -= 1
        else:
            room[start] -= 1
            for index in range(length - 1, -1, -1):
                post_of[moved[index]] = origin[index]
