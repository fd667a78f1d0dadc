"""An exactly uniform draw for the workers that counting did not reach, by rejection against a bound.

The bound on the permanent is Huber and Law's (SODA 2008): a product with one factor g for each free place.
Giving each choice its share of the bound, and rejecting with the rest, makes all rosters equally likely.
Every worker counted exactly beforehand takes a slice off the bound's slack, which is exponential.
"""

import math
from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import kernel, subroutine
from staffopt.core.run import Run
from staffopt.heuristics.rotation.counting import Count
from staffopt.instances.schema import Floats, Ints

REJECTED = -1


class Tail(NamedTuple):
    """The uncounted workers, in order. Worker w's options are first[w]:first[w + 1]."""

    states: Ints
    running: Floats  # each state's share of the bound, cumulative
    unit: Ints
    places: Ints
    first: Ints
    post: Ints
    shrink: Floats  # what is left of a free place's factor once this worker is past
    share: Floats  # the worker's entry in the scaled matrix, over that smaller factor
    keep: Floats  # [post, vacancies]: the chance that evens out the orders in which places can be taken
    free: Ints
    post_of: Ints


def draw_by_permanent(count: Count, run: Run, trials: int) -> Ints | None:
    choice, workers = count.choice, count.uncounted
    posts = np.flatnonzero(choice.allowed[workers].any(axis=0))
    allowed, places, optional = (
        choice.allowed[workers][:, posts],
        choice.places[posts],
        ~choice.must_fill[posts],
    )
    log_factorial = np.array([math.lgamma(n + 1) for n in range(places.max() + 1)])
    # A vacancy must weigh enough that weight^u >= u! for as many vacancies as the post can have.
    most = np.minimum(places, choice.places.sum() - len(choice.allowed))
    vacancy = np.exp(log_factorial[most] / np.maximum(most, 1)) * optional
    used = [count.used(post, count.states).astype(np.int32) for post in posts.tolist()]
    typical = (
        places - np.array([count.ways @ digits for digits in used]) / count.ways.sum()
    )

    entries, factors = _scaled(
        allowed, _best_scales(allowed, typical, vacancy), vacancy
    )
    log_bound = np.log(count.ways)
    for digits, total, factor in zip(used, places, factors[0], strict=True):
        log_bound += (
            np.arange(total + 1) * np.log(factor) - log_factorial[: total + 1]
        )[total - digits]
    vacancies = np.arange(len(log_factorial))
    keep = np.exp(
        np.minimum(log_factorial - np.outer(np.log(factors[-1]), vacancies), 0)
    )
    keep[~optional, 1:] = 0
    worker, post = np.nonzero(allowed)
    tail = Tail(
        states=count.states,
        running=np.cumsum(np.exp(log_bound - log_bound.max())),
        unit=count.unit[posts],
        places=places,
        first=np.searchsorted(worker, np.arange(len(workers) + 1)),
        post=post.copy(),
        shrink=(factors[1:] / factors[:-1])[worker, post],
        share=(entries / factors[1:])[worker, post],
        keep=keep,
        free=np.zeros_like(places),
        post_of=np.zeros(len(workers), np.int64),
    )
    for _, batch in run.chunks(trials):
        if (state := try_tail(tail, batch, run.rng)) != REJECTED:
            post_of = choice.known.copy()
            post_of[workers] = posts[tail.post_of]
            return count.draw(state, post_of, run.rng)
    return None


def _scaled(
    allowed: np.ndarray, scales: Floats, vacancy: Floats
) -> tuple[Floats, Floats]:
    """The matrix with each worker's row scaled, and each place's factor before each worker and after the last."""
    entries = allowed * scales[:, None]
    to_come = np.vstack(
        [np.cumsum(entries[::-1], axis=0)[::-1], np.zeros(allowed.shape[1])]
    )
    return entries, _factor(to_come, entries.max(axis=0), vacancy)


def _factor(total: Floats, largest: Floats, vacancy: Floats) -> Floats:
    """g = h / e for entries in [0, 1], scaled back, and raised where needed to leave room for a vacancy."""
    r = total / largest
    h = np.where(
        r >= 1, r + np.log(np.maximum(r, 1)) / 2 + math.e - 1, 1 + (math.e - 1) * r
    )
    return largest * h / math.e + np.maximum(vacancy - largest / math.e, 0)


def _best_scales(allowed: np.ndarray, free: Floats, vacancy: Floats) -> Floats:
    """Scaling a worker's row changes all rosters alike but not the bound, so descend to a small bound."""
    logs, best, least = np.zeros(len(allowed)), np.zeros(len(allowed)), np.inf
    for iteration in range(150):
        entries = allowed * np.exp(logs)[:, None]
        total, largest = entries.sum(axis=0), entries.max(axis=0)
        factor = _factor(total, largest, vacancy)
        if (value := free @ np.log(factor) - logs.sum()) < least:
            best, least = logs, value
        by_total = (_factor(total + 1e-6 * largest, largest, vacancy) - factor) / (
            1e-6 * largest
        )
        by_largest = (_factor(total, largest * (1 + 1e-6), vacancy) - factor) / 1e-6
        nearly_largest = (entries / largest) ** 30
        slope = (
            entries * by_total
            + nearly_largest / nearly_largest.sum(axis=0) * by_largest
        ) @ (free / factor) - 1
        logs = logs - slope.clip(-1, 1) * 0.5 * 0.97**iteration
    return np.exp(best)


@kernel
def try_tail(tail: Tail, trials: int, rng: np.random.Generator) -> int:
    """The state of the counted workers in the first trial that is accepted."""
    for _ in range(trials):
        state = np.searchsorted(tail.running, rng.random() * tail.running[-1])
        for post in range(len(tail.free)):
            tail.free[post] = tail.places[post] - tail.states[state] // tail.unit[
                post
            ] % (tail.places[post] + 1)
        chance = 1.0
        for worker in range(len(tail.post_of)):
            post = tail.post_of[worker] = choose_post(tail, worker, rng)
            if post == REJECTED:
                chance = 0.0
                break
            tail.free[post] -= 1
        if chance == 0:
            continue
        for post in range(len(tail.free)):
            chance *= tail.keep[post, tail.free[post]]
        if chance > 0 and rng.random() < chance:
            return state
    return REJECTED


@subroutine
def choose_post(tail: Tail, worker: int, rng: np.random.Generator) -> int:
    shrink = 1.0
    for option in range(tail.first[worker], tail.first[worker + 1]):
        shrink *= tail.shrink[option] ** tail.free[tail.post[option]]
    draw = rng.random()
    for option in range(tail.first[worker], tail.first[worker + 1]):
        draw -= shrink * tail.share[option] * tail.free[tail.post[option]]
        if draw < 0:
            return tail.post[option]
    return REJECTED
