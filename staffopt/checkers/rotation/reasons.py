"""Why an optimal roster leaves posts unfilled."""

from typing import Any

import numpy as np

from staffopt.core.errors import counted, listed
from staffopt.instances.rotation import Rotation
from staffopt.instances.solution import Solution


def unfilled(instance: Rotation, solution: Solution) -> list[dict[str, Any]]:
    post_of = dict(
        zip(
            solution.column("worker").tolist(),
            solution.column("post").tolist(),
            strict=True,
        )
    )
    missing = instance.post_count - np.bincount(
        solution.column("post"), minlength=len(instance.posts)
    )
    found = []
    for k in np.flatnonzero(missing).tolist():
        qualified = instance.pair_worker[instance.pair_post == k].tolist()
        elsewhere = [
            f"{instance.workers[i]} at {instance.posts[post_of[i]]}"
            for i in qualified
            if post_of[i] != k
        ]
        if elsewhere:
            reason = f"everyone else qualified for it is needed: {listed(elsewhere)}"
        elif qualified:
            reason = f"only {counted(len(qualified), 'worker')} in today can take it"
        else:
            reason = "nobody in today is qualified for it"
        found.append(
            {"post": instance.posts[k], "missing": int(missing[k]), "reason": reason}
        )
    return found
