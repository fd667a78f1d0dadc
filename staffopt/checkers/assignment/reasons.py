"""Why no assignment exists."""

from staffopt.checkers import hall
from staffopt.core.errors import counted, listed
from staffopt.instances.assignment import Assignment


def evident(instance: Assignment) -> str | None:
    """Return why the required number of pairs cannot be made, or None if it can."""
    if instance.count <= instance.most_pairs:
        return None
    workers = instance.workers
    posts = instance.posts
    wanted = f"{counted(instance.count, 'pair')} must be made"
    if instance.count > min(len(workers), len(posts)):
        return (
            f"{wanted}, but there are only {counted(len(workers), 'worker')} "
            f"and {counted(len(posts), 'post')}"
        )

    links = zip(instance.pair_worker.tolist(), instance.pair_post.tolist(), strict=True)
    competing, their_posts = hall.violator([1] * len(workers), [1] * len(posts), links)
    worker_names = listed(workers[i] for i in competing)
    post_names = listed(posts[j] for j in their_posts)
    return (
        f"{wanted}, but at most {instance.most_pairs} can be: "
        f"{worker_names} are allowed only at {post_names}"
    )


# A maximum matching decides every case, so there is nothing deeper to look for.
deeper = evident
