"""Convert a PuLP model to a matrix.

PuLP's own HiGHS interface says "Optimal" after a time limit, and loses the objective's
constant.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pulp
from scipy import sparse

from staffopt.core.errors import InputError, listed
from staffopt.instances.schema import Floats
from staffopt.models.limits import checkpoint
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.matrix import Matrix

_TRAILING_INDICES = re.compile(r"(_(0|[1-9][0-9]*))+$")


def matrix_of(problem: pulp.LpProblem) -> Matrix:
    """Return the matrix of a model, which must be a plain mixed-integer program."""
    variables = _variables(problem)
    constraints = problem.constraints()
    _require_plain_milp(problem, variables)
    column_of = {var.name: column for column, var in enumerate(variables)}

    def costs(expression: pulp.LpAffineExpression) -> Floats:
        by_name = {var.name: coefficient for var, coefficient in expression.items()}
        return np.array([by_name.get(name, 0.0) for name in column_of], dtype=float)

    # Summing turns a lone variable, or a missing objective, into an expression.
    objective = pulp.lpSum([] if problem.objective is None else [problem.objective])
    secondary_costs = None
    secondary_offset = 0.0
    secondary = _secondary_objective(problem)
    if secondary is not None:
        secondary_costs = costs(secondary)
        secondary_offset = float(secondary.constant)

    return Matrix(
        cost=costs(objective),
        offset=float(objective.constant),
        maximise=problem.sense == pulp.LpMaximize,
        coefficients=_coefficients(constraints, column_of),
        row_low=_limits((row.getLb() for row in constraints), -math.inf),
        row_high=_limits((row.getUb() for row in constraints), math.inf),
        column_low=_limits((var.lowBound for var in variables), -math.inf),
        column_high=_limits((var.upBound for var in variables), math.inf),
        integer=np.array([var.cat == pulp.LpInteger for var in variables], dtype=bool),
        rows=_row_labels(constraints),
        columns=[_label(var.name) for var in variables],
        secondary=secondary_costs,
        secondary_offset=secondary_offset,
    )


def load_values(problem: pulp.LpProblem, values: Values) -> None:
    """Set each variable of a model to its value in a solution."""
    for var in _variables(problem):
        family, index = _label(var.name)
        var.varValue = values[family].get(index, 0.0)


def _coefficients(
    constraints: list[pulp.LpConstraint], column_of: dict[str, int]
) -> sparse.csr_array:
    starts = [0]
    columns = []
    values = []
    for constraint in constraints:
        checkpoint()
        for var, coefficient in constraint.items():
            columns.append(column_of[var.name])
            values.append(coefficient)
        starts.append(len(values))
    shape = (len(constraints), len(column_of))
    return sparse.csr_array((values, columns, starts), shape, dtype=float)


def _secondary_objective(problem: pulp.LpProblem) -> pulp.LpAffineExpression | None:
    """Return the objective that breaks ties, which a model holds as `secondary`."""
    if getattr(problem, "secondary", None) is None:
        return None
    return pulp.lpSum([problem.secondary])


def _variables(problem: pulp.LpProblem) -> list[pulp.LpVariable]:
    """Return a model's variables, including any that only the second objective has."""
    variables = list(problem.variables())
    secondary = _secondary_objective(problem)
    if secondary is not None:
        variables.extend(secondary)
    distinct = {id(var): var for var in variables}
    return list(distinct.values())


def _require_plain_milp(
    problem: pulp.LpProblem, variables: list[pulp.LpVariable]
) -> None:
    """Refuse special ordered sets, unknown types of variables and repeated names."""
    for set_type, sets in (("SOS1", problem.sos1), ("SOS2", problem.sos2)):
        if sets:
            raise InputError(
                f"the model has the {set_type} set {listed(map(repr, sets))}; "
                "write it as linear rows"
            )
    for var in variables:
        if var.cat not in (pulp.LpInteger, pulp.LpContinuous):
            raise InputError(
                f"the variable {var.name} is {var.cat!r}; "
                "it must be 'Integer' or 'Continuous'"
            )
    for name, count in Counter(var.name for var in variables).items():
        if count > 1:
            raise InputError(f"the model has two variables called {name}")


def _limits(values: Iterable[float | None], missing: float) -> Floats:
    limits = [missing if value is None else value for value in values]
    return np.array(limits, dtype=float)


def _row_labels(constraints: list[pulp.LpConstraint]) -> list[Label]:
    return [_label(constraint.name or "added") for constraint in constraints]


def _label(name: str) -> Label:
    """Split a name into a family and an index as Pyomo has them: "x_1_2" is x[1, 2]."""
    family = _TRAILING_INDICES.sub("", name)
    parts = name.removeprefix(family).split("_")[1:]
    index = tuple(int(part) for part in parts)
    if len(index) == 1:
        return family, index[0]
    return family, index or None
