"""A PuLP model's matrix. PuLP's own HiGHS interface says 'Optimal' after a time limit, and loses the constant."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from staffopt.core.errors import InputError, listed
from staffopt.instances.schema import Floats
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.matrix import Matrix


def matrix_of(problem: pulp.LpProblem) -> Matrix:
    variables, constraints = _variables(problem), problem.constraints()
    _require_plain(problem, variables)
    position = {var.name: column for column, var in enumerate(variables)}
    starts, indices, data = [0], [], []
    for constraint in constraints:
        checkpoint()
        for var, coefficient in constraint.items():
            indices.append(position[var.name])
            data.append(coefficient)
        starts.append(len(data))

    def costs(expression: pulp.LpAffineExpression) -> Floats:
        by_name = {var.name: coefficient for var, coefficient in expression.items()}
        return np.array([by_name.get(name, 0.0) for name in position], dtype=float)

    objective, secondary = (
        pulp.lpSum([] if problem.objective is None else [problem.objective]),
        _secondary(problem),
    )
    return Matrix(
        cost=costs(objective),
        offset=float(objective.constant),
        maximise=problem.sense == pulp.LpMaximize,
        coefficients=sparse.csr_array(
            (data, indices, starts), (len(constraints), len(variables)), dtype=float
        ),
        row_low=_limits((row.getLb() for row in constraints), -math.inf),
        row_high=_limits((row.getUb() for row in constraints), math.inf),
        column_low=_limits((var.lowBound for var in variables), -math.inf),
        column_high=_limits((var.upBound for var in variables), math.inf),
        integer=np.array([var.cat == pulp.LpInteger for var in variables], dtype=bool),
        rows=[_label(row.name or "added") for row in constraints],
        columns=[_label(var.name) for var in variables],
        secondary=None if secondary is None else costs(secondary),
        secondary_offset=0.0 if secondary is None else float(secondary.constant),
    )


def load_values(problem: pulp.LpProblem, values: Values) -> None:
    for var in _variables(problem):
        name, index = _label(var.name)
        var.varValue = values[name].get(index, 0.0)


def _secondary(problem: pulp.LpProblem) -> pulp.LpAffineExpression | None:
    return (
        pulp.lpSum([problem.secondary])
        if getattr(problem, "secondary", None) is not None
        else None
    )


def _variables(problem: pulp.LpProblem) -> list[pulp.LpVariable]:
    secondary = _secondary(problem)
    return list(
        {
            id(var): var
            for var in [*problem.variables(), *([] if secondary is None else secondary)]
        }.values()
    )


def _require_plain(problem: pulp.LpProblem, variables: list[pulp.LpVariable]) -> None:
    for kind, sets in (("SOS1", problem.sos1), ("SOS2", problem.sos2)):
        if sets:
            raise InputError(
                f"the model has the {kind} set {listed(map(repr, sets))}; write it as linear rows"
            )
    for var in variables:
        if var.cat not in (pulp.LpInteger, pulp.LpContinuous):
            raise InputError(
                f"the variable {var.name} is {var.cat!r}; it must be 'Integer' or 'Continuous'"
            )
    if twins := [
        name
        for name, count in Counter(var.name for var in variables).items()
        if count > 1
    ]:
        raise InputError(f"the model has two variables called {twins[0]}")


def _limits(values: Iterable[Any], missing: float) -> Floats:
    return np.array(
        [missing if value is None else value for value in values], dtype=float
    )


def _label(name: str) -> Label:
    stem = re.sub(r"(_(0|[1-9][0-9]*))+$", "", name)
    index = tuple(int(part) for part in name[len(stem) :].split("_")[1:])
    if len(index) == 1:
        return stem, index[0]
    return stem, index or None
