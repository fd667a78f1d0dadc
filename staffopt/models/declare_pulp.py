"""Names for the variables and rows of PuLP models.

They are built from integers, since PuLP lets names such as 'a b' and 'a_b' collide.
"""

from collections.abc import Iterable
from typing import Any

import pulp

from staffopt.models.limits import checkpoint


def named(stem: str, *index: int) -> str:
    """Return a name such as `stem_1_2`, and stop if the time limit has passed.

    A row's stem is the name of the same family in the Pyomo model.
    """
    checkpoint()
    return "_".join([stem, *map(str, index)])


def variables(
    problem: pulp.LpProblem, stem: str, indices: Iterable[Any], **options: Any
) -> dict[Any, pulp.LpVariable]:
    """Add a variable with these options for each index, and return them by index."""
    by_index = {}
    for index in indices:
        parts = index if isinstance(index, tuple) else (index,)
        by_index[index] = problem.add_variable(named(stem, *parts), **options)
    return by_index
