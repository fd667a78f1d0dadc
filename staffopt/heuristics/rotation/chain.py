"""An approximately uniform draw, for when no exact sampler succeeds."""

import numpy as np

from staffopt.core.jit.decorators import below, inlined, kernel
from staffopt.core.run import Run
from staffopt.heuristics.rotation.choices import Choice
from staffopt.instances.schema import Ints

STEPS_PER_WORKER = 2000
MOST_STEPS = 10**6


def draw_approximately(choice: Choice, run: Run) -> Ints:
    """Return each worker's post after some steps of a Markov chain.

    The chain's limit is uniform, and every roster that it visits is optimal.
    """
    post_of = choice.known.copy()
    workers = len(post_of)
    current = choice._replace(known=post_of)
    vacancies = choice.places - np.bincount(post_of, minlength=len(choice.places))
    moved = np.zeros(workers, np.int64)
    old_posts = np.zeros(workers, np.int64)
    for _, steps in run.chunks(min(STEPS_PER_WORKER * workers, MOST_STEPS)):
        take_steps(current, vacancies, moved, old_posts, steps, run.rng)
    return post_of


@kernel
def take_steps(
    choice: Choice,
    vacancies: Ints,
    moved: Ints,
    old_posts: Ints,
    steps: int,
    rng: np.random.Generator,
) -> None:
    """Change the roster `choice.known` by so many steps of the chain.

    In a step, a random worker moves to a random post and displaces a random holder, who
    moves on in the same way, until someone finds a vacancy. A step that ends without a
    valid roster is undone. `moved` and `old_posts` are scratch space for that.
    """
    post_of = choice.known
    for _ in range(steps):
        worker = below(rng, len(post_of))
        first_post = post_of[worker]
        vacancies[first_post] += 1
        length = 0
        while True:
            moved[length] = worker
            old_posts[length] = post_of[worker]
            length += 1
            post = random_post(choice, worker, rng)
            displaces_nobody = vacancies[post] > 0 or post_of[worker] == post
            holder = below(rng, len(post_of))
            while not displaces_nobody and post_of[holder] != post:
                holder = below(rng, len(post_of))
            post_of[worker] = post
            if displaces_nobody or length == len(post_of):
                break
            worker = holder

        may_end_here = post == first_post or not choice.must_fill[first_post]
        if vacancies[post] > 0 and may_end_here:
            vacancies[post] -= 1
        else:
            vacancies[first_post] -= 1
            for index in range(length - 1, -1, -1):
                post_of[moved[index]] = old_posts[index]


@inlined
def random_post(choice: Choice, worker: int, rng: np.random.Generator) -> int:
    """Return one of the worker's allowed posts, each with the same chance."""
    post = below(rng, len(choice.places))
    while not choice.allowed[worker, post]:
        post = below(rng, len(choice.places))
    return post
