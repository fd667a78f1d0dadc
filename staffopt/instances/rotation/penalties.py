"""From a history to coefficients, and from those to penalties, in exact arithmetic (Klimek, sections 3 and 4)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

Pair = tuple[int, int]  # a worker and a type of post


def as_fraction(value: float) -> Fraction:
    """The simple fraction or the decimal that a float stands for, so that 0.1 + 0.2 ties with 0.3."""
    simple = Fraction(value).limit_denominator(10**6)
    return simple if float(simple) == value else Fraction(repr(float(value)))


def coefficient(
    worker: str,
    post: str,
    shifts: Sequence[tuple[Fraction, Mapping[str, str], Counter[str]]],
) -> Fraction:
    """Equation 14. Each shift is its weight, each worker's post, and how many held each post."""
    worked = [
        (weight * held[post], roster[worker] == post)
        for weight, roster, held in shifts
        if worker in roster
    ]
    total = sum(amount for amount, _ in worked)
    return (
        Fraction(sum(amount for amount, here in worked if here), total)
        if total
        else Fraction(0)
    )


def rotation_list(r: Mapping[Pair, Fraction], counts: Sequence[int]) -> list[Pair]:
    """Steps 1 to 4: the list L of pairs above both their means, the most pressing first."""
    of_worker, of_post = defaultdict(list), defaultdict(list)
    for (i, k), value in r.items():
        of_worker[i].append(value)
        of_post[k].append(value)
    worker_mean = {i: sum(values) / len(values) for i, values in of_worker.items()}
    post_mean = {k: sum(values) / len(values) for k, values in of_post.items()}
    above = [
        (i, k)
        for (i, k), value in r.items()
        if value > max(worker_mean[i], post_mean[k])
    ]
    surplus = {k: len(values) - counts[k] for k, values in of_post.items()}
    return sorted(
        above,
        key=lambda pair: (-r[pair], -surplus[pair[1]], -len(of_worker[pair[0]]), pair),
    )


def penalties(
    r: Mapping[Pair, Fraction], counts: Sequence[int]
) -> dict[Pair, Fraction]:
    """Step 5: a pair is penalised only if that leaves its post a spare worker, and its worker two posts."""
    workers_left, posts_left = Counter(k for _, k in r), Counter(i for i, _ in r)
    chosen = dict.fromkeys(r, Fraction(0))
    for i, k in rotation_list(r, counts):
        if workers_left[k] - 1 - counts[k] >= 1 and posts_left[i] - 1 >= 2:
            workers_left[k] -= 1
            posts_left[i] -= 1
            chosen[i, k] = r[i, k]
    return chosen
