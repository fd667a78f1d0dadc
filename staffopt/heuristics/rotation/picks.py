"""An exactly uniform draw by rejection: everyone picks a post alone, until the picks happen to fit."""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Flags, Floats, Ints


class Picks(NamedTuple):
    """A post's weight depends on no worker, so it cancels among full posts."""

    running: Floats  # [worker, post]: cumulative chances
    weight: Floats
    places: Ints
    must_fill: Flags
    taken: Ints
    post_of: Ints


def draw_by_picks(choice: Choice, run: Run, trials: int) -> Ints | None:
    """Good where posts are few, or many places stay empty."""
    weight = np.ones(len(choice.places))
    for _ in range(
        100
    ):  # towards weights under which each post is about full, or has weight 1
        chances = choice.allowed * weight / (choice.allowed @ weight)[:, None]
        weight = weight * choice.places / chances.sum(axis=0)
        weight = np.where(choice.must_fill, weight, np.minimum(weight, 1)).clip(
            1e-30, 1e30
        )
    running = np.cumsum(choice.allowed * weight, axis=1)
    picks = Picks(
        running / running[:, -1:],
        weight,
        choice.places,
        choice.must_fill,
        choice.places * 0,
        choice.known * 0,
    )
    return (
        picks.post_of
        if any(try_picks(picks, count, run.rng) for _, count in run.chunks(trials))
        else None
    )


@kernel
def try_picks(picks: Picks, trials: int, rng: np.random.Generator) -> bool:
    for _ in range(trials):
        picks.taken[:] = 0
        chance = 1.0
        for worker in range(len(picks.post_of)):
            draw, post = rng.random(), 0
            for threshold in picks.running[worker]:
                post += threshold <= draw
            picks.post_of[worker] = post
            picks.taken[post] += 1
            if picks.taken[post] > picks.places[post]:
                chance = 0.0
                break
        if chance == 0:
            continue
        for post in range(len(picks.places)):
            if picks.taken[post] < picks.places[post]:
                chance *= (
                    0.0
                    if picks.must_fill[post]
                    else picks.weight[post] ** (picks.places[post] - picks.taken[post])
                )
        if chance > 0 and rng.random() < chance:
            return True
    return False
