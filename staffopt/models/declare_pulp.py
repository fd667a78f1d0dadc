"""Names in PuLP models. They are built from integers, since PuLP lets 'a b' and 'a_b' collide."""

from collections.abc import Iterable
from typing import Any

import pulp

from staffopt.models.limits import checkpoint


def named(stem: str, *index: int) -> str:
    """`stem_1_2`. A row's stem is the name of the same family in the Pyomo model."""
    checkpoint()
    return "_".join([stem, *map(str, index)])


def variables(
    problem: pulp.LpProblem, stem: str, indices: Iterable[Any], **options: Any
) -> dict[Any, Any]:
    return {
        index: problem.add_variable(
            named(stem, *(index if isinstance(index, tuple) else (index,))), **options
        )
        for index in indices
    }
