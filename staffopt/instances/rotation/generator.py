"""Random instances of rotation."""

from typing import Annotated

import msgspec
import numpy as np

from staffopt.core.parameters import Count, Fraction, Parameters, Size
from staffopt.instances.drawing import labels, require_rows
from staffopt.instances.rotation.instance import Rotation
from staffopt.instances.schema import Flags, Ints


class Shape(Parameters, frozen=True):
    """The parameters of the generator."""

    workers: Size = 20
    post_types: Count = 6
    posts: Size | None = None  # by default, as many as workers
    density: Fraction = 0.5  # the chance of each qualification
    penalised: Fraction = 0.3  # the share of qualifications that carry a penalty
    # The length of a random history, which takes the place of given penalties.
    shifts: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = 0


def generate(rng: np.random.Generator, parameters: Shape) -> Rotation:
    """Draw a roster in which everyone has at least one qualification."""
    workers = parameters.workers
    types = parameters.post_types
    require_rows(workers * (types + parameters.shifts))
    posts = workers if parameters.posts is None else parameters.posts
    counts = _draw_post_counts(rng, posts, types)

    qualified = rng.random((workers, types)) < parameters.density
    unqualified = np.flatnonzero(~qualified.any(axis=1))
    qualified[unqualified, rng.integers(types, size=len(unqualified))] = True
    worker, post = np.nonzero(qualified)
    qualifications: dict[str, object] = {
        "worker": labels("W", worker),
        "post": labels("T", post),
    }

    history = _draw_history(rng, qualified, parameters.shifts)
    if parameters.penalised and not history:
        is_penalised = rng.random(len(post)) < parameters.penalised
        tenths = rng.integers(1, 5, len(post))
        qualifications["penalty"] = np.where(is_penalised, tenths / 10, 0.0)
    return Rotation.of(
        posts={"name": labels("T", range(types)), "count": counts},
        qualifications=qualifications,
        history=history or None,
    )


def _draw_post_counts(rng: np.random.Generator, posts: int, types: int) -> Ints:
    """Give each type one post while posts last, and share out the rest at random."""
    counts = rng.multinomial(max(0, posts - types), np.full(types, 1 / types))
    counts[:posts] += 1
    return counts


def _draw_history(
    rng: np.random.Generator, qualified: Flags, shifts: int
) -> list[dict[str, str]]:
    """Draw shifts in which each worker holds any post that they are qualified for."""
    rows = []
    for shift in labels("S", range(shifts)):
        scores = np.where(qualified, rng.random(qualified.shape), 0.0)
        for worker, post in enumerate(scores.argmax(axis=1)):
            rows.append(
                {"shift": shift, "worker": f"W{worker + 1}", "post": f"T{post + 1}"}
            )
    return rows


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` workers, for a hunt."""
    return Shape(
        workers=size,
        post_types=max(1, int(rng.integers(size // 2, size + 1))),
        density=float(rng.uniform(0.2, 0.8)),
        penalised=0.6,
    )


def like(shape: Shape, instance: Rotation) -> Shape:
    """Adapt tiny parameters so that they use only the features of an instance."""
    if (instance.post_count <= 1).all():
        shape = msgspec.structs.replace(shape, posts=shape.post_types)
    if not instance.pair_penalty.any():
        shape = msgspec.structs.replace(shape, penalised=0.0)
    return shape
