"""Find the families of constraints that make a model infeasible."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.models import limits
from staffopt.models.declare import Note
from staffopt.solvers.mip.compiling import compile_model
from staffopt.solvers.mip.single_objective import solve_single_objective


def smallest_conflict(
    formulation: Callable[[Any], Any], instance: Instance, run: Run
) -> tuple[Note, ...] | None:
    """Return the fewest families that cannot hold together, or None if time runs out.

    HiGHS's own irreducible infeasible subsets explain only conflicts within the LP
    relaxation. So each set of families is solved as a MILP, smallest sets first.
    """
    with limits.timed_by(run):
        model = formulation(instance)
        matrix = compile_model(model)
    without_objective = replace(matrix, cost=np.zeros_like(matrix.cost), secondary=None)
    families = [
        note
        for note in model.notes
        if note.name in matrix.families and note.role == "essential"
    ]
    for size in range(1, len(families) + 1):
        for chosen in combinations(families, size):
            names = {note.name for note in chosen}
            answer = solve_single_objective(
                without_objective.with_only_families(names), run
            )
            if answer.x is None:
                is_infeasible = answer.bound is not None and math.isinf(answer.bound)
                return chosen if is_infeasible else None
    return None
