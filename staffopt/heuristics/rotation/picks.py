"""An exactly uniform draw by rejection, in which workers pick posts independently.

Each worker picks an allowed post in proportion to the post's weight, until the picks
happen to fit the places. A weight depends on no worker, so all rosters that fill the
same places are equally likely. A last rejection makes up for the weights of vacancies.
This works well where posts are few, or many places stay empty.
"""

from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Flags, Floats, Ints

BALANCING_ROUNDS = 100
LEAST_WEIGHT = 1e-30
GREATEST_WEIGHT = 1e30


class Picks(NamedTuple):
    """The chances of the workers' picks, and the picks of the current trial."""

    cumulative_chance: Floats  # [worker, post]
    weight: Floats  # by post; at most 1 if the post may have vacancies
    places: Ints
    must_fill: Flags
    taken: Ints  # by post
    post_of: Ints  # by worker


def draw_by_picks(choice: Choice, run: Run, trials: int) -> Ints | None:
    """Return each worker's post in a uniform draw, or None if all trials fail."""
    weight = _balanced_weights(choice)
    cumulative = np.cumsum(choice.allowed * weight, axis=1)
    picks = Picks(
        cumulative_chance=cumulative / cumulative[:, -1:],
        weight=weight,
        places=choice.places,
        must_fill=choice.must_fill,
        taken=np.zeros_like(choice.places),
        post_of=np.zeros_like(choice.known),
    )
    for _, batch in run.chunks(trials):
        if run_trials(picks, batch, run.rng):
            return picks.post_of
    return None


def _balanced_weights(choice: Choice) -> Floats:
    """Return weights under which each post is about full on average, or weighs 1."""
    weight = np.ones(len(choice.places))
    for _ in range(BALANCING_ROUNDS):
        total_by_worker = choice.allowed @ weight
        chances = choice.allowed * weight / total_by_worker[:, None]
        weight = weight * choice.places / chances.sum(axis=0)
        weight = np.where(choice.must_fill, weight, np.minimum(weight, 1))
        weight = weight.clip(LEAST_WEIGHT, GREATEST_WEIGHT)
    return weight


@kernel
def run_trials(picks: Picks, trials: int, rng: np.random.Generator) -> bool:
    """Return whether a trial was accepted. Its posts are left in `picks.post_of`."""
    for _ in range(trials):
        if not pick_posts(picks, rng):
            continue
        chance = 1.0
        for post in range(len(picks.places)):
            vacancies = picks.places[post] - picks.taken[post]
            if vacancies and picks.must_fill[post]:
                chance = 0.0
            elif vacancies:
                chance *= picks.weight[post] ** vacancies
        if chance > 0 and rng.random() < chance:
            return True
    return False


@inlined
def pick_posts(picks: Picks, rng: np.random.Generator) -> bool:
    """Let each worker pick a post, and return False as soon as a post overflows."""
    picks.taken[:] = 0
    for worker in range(len(picks.post_of)):
        draw = rng.random()
        post = 0
        for threshold in picks.cumulative_chance[worker]:
            if threshold <= draw:
                post += 1
        picks.post_of[worker] = post
        picks.taken[post] += 1
        if picks.taken[post] > picks.places[post]:
            return False
    return True
