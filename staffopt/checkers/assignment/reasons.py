"""Why no assignment exists."""

from staffopt.checkers import hall
from staffopt.core.errors import counted, listed
from staffopt.instances.assignment import Assignment


def evident(instance: Assignment) -> str | None:
    if instance.count <= instance.most_pairs:
        return None
    workers, posts = instance.workers, instance.posts
    wanted = f"{counted(instance.count, 'pair')} must be made"
    if instance.count > min(len(workers), len(posts)):
        return f"{wanted}, but there are only {counted(len(workers), 'worker')} and {counted(len(posts), 'post')}"
    links = zip(instance.pair_worker.tolist(), instance.pair_post.tolist(), strict=True)
    crowd, open_to_them = hall.violator([1] * len(workers), [1] * len(posts), links)
    return (
        f"{wanted}, but at most {instance.most_pairs} can be: {listed(workers[i] for i in crowd)} "
        f"are allowed only at {listed(posts[j] for j in open_to_them)}"
    )


deeper = evident  # a matching decides every case
