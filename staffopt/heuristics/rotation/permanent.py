"""An exactly uniform draw for the uncounted workers, by rejection against a bound.

The number of rosters is a permanent. Huber and Law (SODA 2008) bound it by a product
with one factor g for each free place. Each worker in turn takes a post with a chance
equal to that post's share of the bound, and the remaining chance rejects the trial.
This makes all rosters equally likely. The bound's slack is exponential in the number of
workers, so every worker who was counted beforehand makes rejection rarer.
"""

import math
from typing import NamedTuple

import numpy as np

from staffopt.core.jit.decorators import inlined, kernel, subroutine
from staffopt.core.run import Run
from staffopt.heuristics.rotation.counting import Count
from staffopt.instances.schema import Flags, Floats, Ints

REJECTED = -1

# The gradient descent that scales the workers' rows
DESCENT_STEPS = 150
FIRST_STEP_SIZE = 0.5
STEP_SIZE_DECAY = 0.97
FINITE_DIFFERENCE = 1e-6  # relative to a column's largest entry
SOFT_MAXIMUM_POWER = 30


class Sampler(NamedTuple):
    """What a trial needs to know about the uncounted workers and their posts."""

    # By state of the count
    states: Ints
    cumulative_bound: Floats

    # By post
    unit: Ints  # the place value of its digit in a state
    places: Ints
    # [post, vacancies]: a chance that evens out the orders in which places are taken
    acceptance: Floats

    # By option, an allowed post of a worker. Worker w has first[w] to first[w + 1] - 1.
    first: Ints
    post: Ints
    shrink: Floats  # the ratio of a free place's factor after the worker to that before
    share: Floats  # the worker's entry in the scaled matrix, over the factor after

    # The current trial
    free: Ints  # by post
    post_of: Ints  # by worker


def draw_by_permanent(count: Count, run: Run, trials: int) -> Ints | None:
    """Return each worker's post in a uniform draw, or None if all trials fail."""
    workers = count.uncounted
    posts = np.flatnonzero(count.choice.allowed[workers].any(axis=0))
    sampler = _sampler_for(count, posts)
    for _, batch in run.chunks(trials):
        state = run_trials(sampler, batch, run.rng)
        if state != REJECTED:
            post_of = count.choice.known.copy()
            post_of[workers] = posts[sampler.post_of]
            return count.draw(state, post_of, run.rng)
    return None


def _sampler_for(count: Count, posts: Ints) -> Sampler:
    """Compute the bound's factors for the uncounted workers, who can take `posts`."""
    choice = count.choice
    allowed = choice.allowed[count.uncounted][:, posts]
    places = choice.places[posts]
    must_fill = choice.must_fill[posts]
    log_factorial = np.array([math.lgamma(n + 1) for n in range(places.max() + 1)])

    # A vacancy must weigh so much that weight^u >= u!, for any number u of vacancies
    # that the post can have.
    most_vacancies = np.minimum(places, choice.places.sum() - len(choice.allowed))
    log_weight = log_factorial[most_vacancies] / np.maximum(most_vacancies, 1)
    vacancy_weight = np.where(must_fill, 0.0, np.exp(log_weight))

    used = [count.used(post, count.states).astype(np.int32) for post in posts.tolist()]
    mean_used = np.array([count.ways @ digits for digits in used]) / count.ways.sum()
    scales = _best_scales(allowed, places - mean_used, vacancy_weight)
    entries = allowed * scales[:, None]
    factors = _factors_by_worker(entries, vacancy_weight)

    # A state's bound is its ways times, for each post, factor^free / free!.
    log_bound = np.log(count.ways)
    for digits, total, factor in zip(used, places, factors[0], strict=True):
        free = np.arange(total + 1)
        log_term = free * np.log(factor) - log_factorial[free]
        log_bound += log_term[total - digits]

    # After the last worker, u vacancies are accepted with the chance u! / factor^u.
    log_powers = np.outer(np.log(factors[-1]), np.arange(len(log_factorial)))
    acceptance = np.exp(np.minimum(log_factorial - log_powers, 0))
    acceptance[must_fill, 1:] = 0

    worker, post = np.nonzero(allowed)
    factor_after = factors[worker + 1, post]
    return Sampler(
        states=count.states,
        cumulative_bound=np.cumsum(np.exp(log_bound - log_bound.max())),
        unit=count.unit[posts],
        places=places,
        acceptance=acceptance,
        first=np.searchsorted(worker, np.arange(len(allowed) + 1)),
        post=post.copy(),
        shrink=factor_after / factors[worker, post],
        share=entries[worker, post] / factor_after,
        free=np.zeros_like(places),
        post_of=np.zeros(len(allowed), np.int64),
    )


def _factors_by_worker(entries: Floats, vacancy_weight: Floats) -> Floats:
    """Return each post's factor before each worker, and after the last worker."""
    remaining = np.cumsum(entries[::-1], axis=0)[::-1]
    remaining = np.vstack([remaining, np.zeros(entries.shape[1])])
    return _factor(remaining, entries.max(axis=0), vacancy_weight)


def _factor(total: Floats, largest: Floats, vacancy_weight: Floats) -> Floats:
    """Return the factor of a free place, from its column's total and largest entry.

    The bound's factor is g = h(r) / e for a column with entries in [0, 1] and the sum
    r. It is scaled back here, and raised where a vacancy needs more weight.
    """
    r = total / largest
    h_from_one = r + np.log(np.maximum(r, 1)) / 2 + math.e - 1
    h_below_one = 1 + (math.e - 1) * r
    h = np.where(r >= 1, h_from_one, h_below_one)
    return largest * h / math.e + np.maximum(vacancy_weight - largest / math.e, 0)


def _best_scales(allowed: Flags, free: Floats, vacancy_weight: Floats) -> Floats:
    """Return a scale for each worker's row that makes the bound tight.

    A scale changes the weight of all rosters alike, but changes the bound by another
    ratio. So gradient descent on the scales' logarithms can lower the bound's slack.
    """
    log_scales = np.zeros(len(allowed))
    best = log_scales
    least_log_bound = np.inf
    for step in range(DESCENT_STEPS):
        entries = np.exp(log_scales)[:, None] * allowed
        factor, factor_slopes = _factor_with_slopes(entries, vacancy_weight)
        log_bound = free @ np.log(factor) - log_scales.sum()
        if log_bound < least_log_bound:
            best = log_scales
            least_log_bound = log_bound
        gradient = factor_slopes @ (free / factor) - 1
        step_size = FIRST_STEP_SIZE * STEP_SIZE_DECAY**step
        log_scales = log_scales - gradient.clip(-1, 1) * step_size
    return np.exp(best)


def _factor_with_slopes(
    entries: Floats, vacancy_weight: Floats
) -> tuple[Floats, Floats]:
    """Return each post's factor, and its slope in the logarithm of each row's scale."""
    total = entries.sum(axis=0)
    largest = entries.max(axis=0)
    factor = _factor(total, largest, vacancy_weight)

    nudge = FINITE_DIFFERENCE * largest
    by_total = (_factor(total + nudge, largest, vacancy_weight) - factor) / nudge
    with_larger = _factor(total, largest * (1 + FINITE_DIFFERENCE), vacancy_weight)
    by_log_largest = (with_larger - factor) / FINITE_DIFFERENCE

    # The slope of the maximum is shared among the entries that are nearly largest.
    nearness = (entries / largest) ** SOFT_MAXIMUM_POWER
    share_of_largest = nearness / nearness.sum(axis=0)
    return factor, entries * by_total + share_of_largest * by_log_largest


@kernel
def run_trials(sampler: Sampler, trials: int, rng: np.random.Generator) -> int:
    """Return the index of the count's state in the first accepted trial, or REJECTED.

    That trial's posts are left in `sampler.post_of`.
    """
    bounds = sampler.cumulative_bound
    for _ in range(trials):
        state = np.searchsorted(bounds, rng.random() * bounds[-1])
        for post in range(len(sampler.free)):
            places = sampler.places[post]
            used = sampler.states[state] // sampler.unit[post] % (places + 1)
            sampler.free[post] = places - used
        if not place_workers(sampler, rng):
            continue

        chance = 1.0
        for post in range(len(sampler.free)):
            chance *= sampler.acceptance[post, sampler.free[post]]
        if chance > 0 and rng.random() < chance:
            return state
    return REJECTED


@inlined
def place_workers(sampler: Sampler, rng: np.random.Generator) -> bool:
    """Draw a post for each worker in turn, and return False on a rejection."""
    for worker in range(len(sampler.post_of)):
        post = choose_post(sampler, worker, rng)
        if post == REJECTED:
            return False
        sampler.post_of[worker] = post
        sampler.free[post] -= 1
    return True


@subroutine
def choose_post(sampler: Sampler, worker: int, rng: np.random.Generator) -> int:
    """Draw a post by its share of the bound, or REJECTED with the remaining chance."""
    first = sampler.first[worker]
    end = sampler.first[worker + 1]
    shrink = 1.0
    for option in range(first, end):
        shrink *= sampler.shrink[option] ** sampler.free[sampler.post[option]]

    draw = rng.random()
    for option in range(first, end):
        post = sampler.post[option]
        draw -= shrink * sampler.share[option] * sampler.free[post]
        if draw < 0:
            return post
    return REJECTED
