"""Is this a valid roster, how many posts does it fill, and what is its rotation penalty?"""

import numpy as np

from staffopt.checkers.verdict import Verdict, Violation, pair_positions, repeats
from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution


def check(instance: Rotation, solution: Solution) -> Verdict:
    worker, post = solution.column("worker"), solution.column("post")
    pairs = pair_positions(worker, post, instance.pair_worker, instance.pair_post)
    violations = [
        Violation(
            "qualified",
            f"{instance.workers[i]} is not qualified for {instance.posts[k]}",
        )
        if i < len(instance.workers)
        else Violation("in_today", f"{instance.everyone[i]} is not in today")
        for i, k in zip(worker[pairs < 0], post[pairs < 0], strict=True)
    ]
    for name, count in repeats(worker, instance.everyone):
        violations.append(Violation("one_post", f"{name} has {count} posts"))
    staffed = np.bincount(post, minlength=len(instance.posts))
    for name, count, places in zip(
        instance.posts, staffed, instance.post_count, strict=True
    ):
        if count > places:
            violations.append(
                Violation(
                    "places", f"{name} has {count} workers, and places for {places}"
                )
            )
    penalty = sum(instance.exact_penalties[pair] for pair in pairs[pairs >= 0])
    return Verdict(float((pairs >= 0).sum()), tuple(violations), float(penalty))
