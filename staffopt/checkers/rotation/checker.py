"""The checker of job rotation."""

from collections.abc import Iterator

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, pair_positions, repeats
from staffopt.instances.rotation import Rotation
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution


def check(instance: Rotation, solution: Solution) -> Verdict:
    """Return the rules that a roster breaks, the posts it fills and its penalty."""
    workers = solution.column("worker")
    posts = solution.column("post")
    pairs = pair_positions(workers, posts, instance.pair_worker, instance.pair_post)
    is_forbidden = pairs < 0

    violations = (
        *_forbidden_pairs(instance, workers[is_forbidden], posts[is_forbidden]),
        *_count_violations(instance, workers, posts),
    )
    allowed_pairs = pairs[~is_forbidden]
    penalty = sum(instance.exact_penalties[pair] for pair in allowed_pairs)
    return Verdict(float(len(allowed_pairs)), violations, float(penalty))


def _forbidden_pairs(
    instance: Rotation, workers: Ints, posts: Ints
) -> Iterator[Violation]:
    """Yield the reason why each of these workers may not take their post."""
    for worker, post in zip(workers, posts, strict=True):
        name = instance.everyone[worker]
        # The absent are numbered after those who are in today.
        if worker < len(instance.workers):
            message = f"{name} is not qualified for {instance.posts[post]}"
            yield Violation("qualified", message)
        else:
            yield Violation("in_today", f"{name} is not in today")


def _count_violations(
    instance: Rotation, workers: Ints, posts: Ints
) -> Iterator[Violation]:
    """Yield a violation for each worker with several posts, and each overfull post."""
    for name, count in repeats(workers, instance.everyone):
        yield Violation("one_post", f"{name} has {count} posts")
    staffed = np.bincount(posts, minlength=len(instance.posts))
    for post, name in enumerate(instance.posts):
        places = instance.post_count[post]
        if staffed[post] > places:
            message = f"{name} has {staffed[post]} workers, and places for {places}"
            yield Violation("places", message)
