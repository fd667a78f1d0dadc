"""Random rosters."""

from typing import Annotated

import msgspec
import numpy as np

from staffopt.core.parameters import Count, Fraction, Parameters, Size
from staffopt.instances.drawing import labels, require_rows
from staffopt.instances.rotation.instance import Rotation


class Shape(Parameters, frozen=True):
    workers: Size = 20
    post_types: Count = 6
    posts: Size | None = None  # as many as workers
    density: Fraction = (
        0.5  # the chance of each qualification; everyone has at least one
    )
    penalised: Fraction = 0.3  # the share of qualifications that carry a penalty
    shifts: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = (
        0  # a random history, in place of penalties
    )


def generate(rng: np.random.Generator, parameters: Shape) -> Rotation:
    n, types = parameters.workers, parameters.post_types
    require_rows(n * (types + parameters.shifts))
    posts = n if parameters.posts is None else parameters.posts
    counts = (np.arange(types) < posts) + rng.multinomial(
        max(0, posts - types), np.full(types, 1 / types)
    )
    qualified = rng.random((n, types)) < parameters.density
    unqualified = np.flatnonzero(~qualified.any(axis=1))
    qualified[unqualified, rng.integers(types, size=len(unqualified))] = True
    worker, post = np.nonzero(qualified)
    qualifications: dict[str, object] = {
        "worker": labels("W", worker),
        "post": labels("T", post),
    }
    history = [
        {"shift": f"S{shift + 1}", "worker": f"W{i + 1}", "post": f"T{k + 1}"}
        for shift in range(parameters.shifts)
        for i, k in enumerate((qualified * rng.random((n, types))).argmax(axis=1))
    ]
    if parameters.penalised and not history:
        qualifications["penalty"] = (
            (rng.random(len(post)) < parameters.penalised)
            * rng.integers(1, 5, len(post))
            / 10
        )
    posts_table = {"name": labels("T", range(types)), "count": counts}
    return Rotation.of(
        posts=posts_table, qualifications=qualifications, history=history or None
    )


def tiny(rng: np.random.Generator, size: int) -> Shape:
    types = int(rng.integers(size // 2, size + 1)) or 1
    return Shape(
        workers=size,
        post_types=types,
        density=float(rng.uniform(0.2, 0.8)),
        penalised=0.6,
    )


def like(shape: Shape, instance: Rotation) -> Shape:
    """A tiny shape that uses just what the instance does."""
    one_a_type = shape.post_types if (instance.post_count <= 1).all() else shape.posts
    return msgspec.structs.replace(
        shape,
        posts=one_a_type,
        penalised=shape.penalised * instance.pair_penalty.any().item(),
    )
