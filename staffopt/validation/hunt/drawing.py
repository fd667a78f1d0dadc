"""Draw the instances of a hunt, from a generator or from a given instance."""

import numpy as np

from staffopt.catalog import PROBLEMS
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.validation.hunt.tally import Tally
from staffopt.validation.hunt.varying import varied


def is_ours(problem: Problem) -> bool:
    """Tell whether we wrote the problem's generator and model ourselves."""
    return problem.name in PROBLEMS


def read_pattern(problem: Problem, like: object) -> Instance | None:
    """Read the instance of `--like`, which a problem without a generator needs."""
    if like is None:
        if problem.generate is None:
            raise InputError(
                f"{problem.name} has no generator, so hunt needs --like with an "
                "instance to thin out and vary"
            )
        return None
    pattern = read(like, problem=None if is_ours(problem) else problem)
    if pattern.problem != problem.name:
        raise InputError(
            f"{pattern.source}: --like needs an instance of {problem.name}, "
            f"and this one is {pattern.problem}"
        )
    return pattern


def draw_instance(
    problem: Problem,
    rng: np.random.Generator,
    size: int,
    like: Instance | None,
    tally: Tally,
) -> Instance | None:
    """Return a random instance, or None if a user's problem has none this time."""
    try:
        if like is not None and not is_ours(problem):
            return varied(like, rng, size)
        assert problem.generate is not None
        shape = problem.tiny(rng, size)
        if like is not None and problem.like:
            shape = problem.like(shape, like)
        return problem.generate(rng, shape)
    except InputError as error:
        if is_ours(problem):
            raise
        tally.errors.append(error)
        return None
