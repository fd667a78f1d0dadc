"""Why an optimal roster leaves posts unfilled."""

from typing import Any

import numpy as np

from staffopt.core.errors import counted, listed
from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution


def unfilled(instance: Rotation, solution: Solution) -> list[dict[str, Any]]:
    """Return a row for each post with empty places: how many are missing, and why."""
    workers = solution.column("worker")
    posts = solution.column("post")
    post_of = dict(zip(workers.tolist(), posts.tolist(), strict=True))
    missing = instance.post_count - np.bincount(posts, minlength=len(instance.posts))
    return [
        {
            "post": instance.posts[post],
            "missing": int(missing[post]),
            "reason": _reason(instance, post, post_of),
        }
        for post in np.flatnonzero(missing).tolist()
    ]


def _reason(instance: Rotation, post: int, post_of: dict[int, int]) -> str:
    """Return why a post is not full. An optimal roster leaves no candidate idle."""
    qualified = instance.pair_worker[instance.pair_post == post].tolist()
    elsewhere = [
        f"{instance.workers[worker]} at {instance.posts[post_of[worker]]}"
        for worker in qualified
        if post_of[worker] != post
    ]
    if elsewhere:
        return f"everyone else qualified for it is needed: {listed(elsewhere)}"
    if qualified:
        return f"only {counted(len(qualified), 'worker')} in today can take it"
    return "nobody in today is qualified for it"
