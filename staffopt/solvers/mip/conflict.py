"""Which rules of an infeasible model are to blame."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from staffopt.core.run import Run
from staffopt.models import limits
from staffopt.models.declare import Note
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.single_objective import solve_level


def smallest_conflict(
    formulation: Callable[[Any], Any], instance: Any, run: Run
) -> tuple[Note, ...] | None:
    """The fewest constraint families that cannot hold together, if time allows finding them.

    HiGHS's own irreducible subsets explain only conflicts of the LP, so each set of families is solved.
    """
    with limits.timed_by(run):
        model = formulation(instance)
        matrix = compile_model(model)
    feasibility = replace(matrix, cost=np.zeros_like(matrix.cost), secondary=None)
    families = [
        note
        for note in model.notes
        if note.name in matrix.families and note.role == "essential"
    ]
    for size in range(1, len(families) + 1):
        for chosen in combinations(families, size):
            answer = solve_level(feasibility.only({note.name for note in chosen}), run)
            if answer.x is None:
                return (
                    chosen
                    if answer.bound is not None and math.isinf(answer.bound)
                    else None
                )
    return None
