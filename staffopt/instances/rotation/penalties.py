"""The steps from a history to penalties, in exact arithmetic (Klimek, sections 3, 4).

As in the paper, `r[i, k]` is the rotation coefficient of worker i and type of post k.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

LARGEST_SIMPLE_DENOMINATOR = 10**6

Pair = tuple[int, int]  # a worker and a type of post


class WeightedShift(NamedTuple):
    """A recorded shift, with its weight in the rotation coefficients."""

    weight: Fraction
    post_of: Mapping[str, str]  # by worker
    head_count: Counter[str]  # by type of post


def as_fraction(value: float) -> Fraction:
    """Return the simple fraction, or else the decimal, that a float stands for.

    This lets 0.1 + 0.2 tie with 0.3.
    """
    simple = Fraction(value).limit_denominator(LARGEST_SIMPLE_DENOMINATOR)
    if float(simple) == value:
        return simple
    return Fraction(repr(float(value)))


def coefficient(worker: str, post: str, shifts: Sequence[WeightedShift]) -> Fraction:
    """Return the weighted share of a worker's shifts spent at a post (equation 14)."""
    total = Fraction(0)
    at_post = Fraction(0)
    for shift in shifts:
        if worker in shift.post_of:
            amount = shift.weight * shift.head_count[post]
            total += amount
            if shift.post_of[worker] == post:
                at_post += amount
    return at_post / total if total else Fraction(0)


def rotation_list(r: Mapping[Pair, Fraction], counts: Sequence[int]) -> list[Pair]:
    """Return the paper's list L, with the most pressing pair first (steps 1 to 4).

    The list holds the pairs whose coefficient is above both the worker's mean and the
    post's mean. `counts` is the number of posts of each type.
    """
    of_worker = defaultdict(list)
    of_post = defaultdict(list)
    for (i, k), value in r.items():
        of_worker[i].append(value)
        of_post[k].append(value)
    worker_mean = {i: sum(values) / len(values) for i, values in of_worker.items()}
    post_mean = {k: sum(values) / len(values) for k, values in of_post.items()}
    above_means = [
        (i, k)
        for (i, k), value in r.items()
        if value > max(worker_mean[i], post_mean[k])
    ]

    def priority(pair: Pair) -> tuple[Fraction, int, int, Pair]:
        i, k = pair
        spare_workers = len(of_post[k]) - counts[k]
        qualifications = len(of_worker[i])
        return -r[pair], -spare_workers, -qualifications, pair

    return sorted(above_means, key=priority)


def penalties(
    r: Mapping[Pair, Fraction], counts: Sequence[int]
) -> dict[Pair, Fraction]:
    """Return each pair's penalty, which is its coefficient or 0 (step 5).

    A pair of the list L is penalised only if its post keeps a spare worker without a
    penalty, and its worker keeps two types of post without a penalty.
    """
    workers_left = Counter(k for _, k in r)
    posts_left = Counter(i for i, _ in r)
    penalty = dict.fromkeys(r, Fraction(0))
    for i, k in rotation_list(r, counts):
        spare_workers = workers_left[k] - 1 - counts[k]
        other_posts = posts_left[i] - 1
        if spare_workers >= 1 and other_posts >= 2:
            workers_left[k] -= 1
            posts_left[i] -= 1
            penalty[i, k] = r[i, k]
    return penalty
