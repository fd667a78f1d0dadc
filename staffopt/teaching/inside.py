"""Look inside a solve: at a model's LP relaxation, and at its branch-and-bound tree.

`relaxation` and `tree` return the JSON documents that `explain` prints.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import UnsuitableError, notices
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import Instance
from staffopt.instances.schema import Floats
from staffopt.models.names import IndexNames, members, parts_of, spelt_out
from staffopt.models.variables import Label
from staffopt.running.solving import Budget
from staffopt.solvers.mip.branch_and_bound import INTEGRALITY_TOLERANCE, Decision, Tree
from staffopt.solvers.mip.relaxation import Duals, LpSolution, Relaxation
from staffopt.teaching.built import Model, built_in_time
from staffopt.teaching.explaining import families

_ZERO_TOLERANCE = 1e-12  # relative to the largest value of the same kind


def our_models(
    instance: Instance, methods: Sequence[str], dropped: Sequence[str], budget: Budget
) -> list[Model]:
    """Build a problem's formulations, without the `dropped` families of constraints.

    A formulation that cannot take the instance is skipped with a warning. It is an
    error if none can take it.
    """
    models = []
    refusals = []
    for method in methods:
        try:
            families(instance, method, dropped, budget)  # This refuses unknown names.
            models.append(built_in_time(instance, method, budget).without(dropped))
        except UnsuitableError as error:
            refusals.append(str(error))

    if not models:
        raise UnsuitableError(refusals[-1])
    for refusal in refusals:
        notices.warning(refusal)
    return models


def relaxation(model: Model, budget: Budget) -> dict[str, Any]:
    """Solve a model's LP relaxation, and list its nonzero variables and dual values.

    The dual values stand under the key `prices`. Each is the change in the objective
    for one more unit of its row's right-hand side.
    """
    matrix = model.matrix
    document: dict[str, Any] = {
        "method": model.name,
        "is_ours": model.is_ours,
        "lp_bound": None,
        "variables": [],
        "prices": [],
        "status": "unknown",
    }
    lp = Relaxation(matrix)
    try:
        solved = lp.solve(matrix.column_low, matrix.column_high, Run(budget.time_limit))
    except OutOfTime:
        return document
    if solved.bound == math.inf and solved.x is None:
        return document | {"status": "infeasible"}
    if solved.x is None:
        return document | {"status": _unsolved_status(solved)}

    return document | {
        "lp_bound": _rounded(matrix.value_at(solved.x)),
        "variables": _variable_rows(model, solved.x, lp.reduced_costs(solved.duals)),
        "prices": _dual_rows(model, solved.duals),
        "status": "optimal",
    }


def _variable_rows(
    model: Model, x: Floats, reduced_costs: Floats
) -> list[dict[str, Any]]:
    """Describe each nonzero variable of an LP solution."""
    matrix = model.matrix
    x = _with_exact_zeros(x, scale=x)
    reduced_costs = _with_exact_zeros(reduced_costs, scale=matrix.cost)
    rows = []
    for column in np.flatnonzero(x):
        value = x[column]
        is_integer = abs(value - round(value)) <= INTEGRALITY_TOLERANCE
        label = matrix.columns[column]
        row = _names(label, model.variable_family(label), model.key)
        row["value"] = _rounded(value)
        row["reduced_cost"] = _rounded(matrix.sign * reduced_costs[column])
        row["fractional"] = bool(matrix.integer[column] and not is_integer)
        rows.append(row)
    return rows


def _dual_rows(model: Model, duals: Duals) -> list[dict[str, Any]]:
    """Describe each constraint that has a nonzero dual value."""
    matrix = model.matrix
    values = _with_exact_zeros(duals.values, scale=duals.values)
    rows = []
    for constraint, dual in zip(duals.rows, values, strict=True):
        if not dual:
            continue
        low = matrix.row_low[constraint]
        high = matrix.row_high[constraint]
        label = matrix.rows[constraint]
        row = _names(label, model.row_family(label), model.key)
        if low == high:
            row.update(sense="=", side=_rounded(low))
        elif dual > 0:
            row.update(sense=">=", side=_rounded(low))
        else:
            row.update(sense="<=", side=_rounded(high))
        row["price"] = _rounded(matrix.sign * dual)
        rows.append(row)
    return rows


def _names(label: Label, family: str, key: IndexNames) -> dict[str, Any]:
    """Return the keys that identify a variable or a constraint."""
    return {
        "name": spelt_out(label, key),
        "family": family,
        "index": [_as_json(part) for part in parts_of(label)],
        "names": members(label, key),
    }


def _as_json(part: object) -> object:
    """Return a part of an index as a number or as text. A user's may be a date."""
    return part if type(part) in (int, float) else str(part)


def tree(model: Model, budget: Budget, most_nodes: int) -> dict[str, Any]:
    """Grow a branch-and-bound tree without a starting solution, as a textbook does.

    The nodes are listed in the order of their making, and a parent is an index in that
    list.
    """
    matrix = model.matrix
    search = Tree(matrix).grow(Run(budget.time_limit), most_nodes)

    def shown(value: float) -> float | None:
        """Turn one of the tree's minimised values into one of the model's objective."""
        return _rounded(matrix.sign * value) if math.isfinite(value) else None

    index_of = {node: index for index, node in enumerate(search.nodes)}
    nodes = [
        {
            "parent": index_of[node.parent] if node.parent else None,
            "branch": _branch_text(model, node.decision),
            "bound": shown(node.lp.bound),
            "fate": node.fate,
        }
        for node in search.nodes
    ]
    history = [
        {"nodes": count, "bound": shown(bound), "objective": shown(objective)}
        for count, bound, objective in search.history
    ]
    return {
        "method": model.name,
        "status": _tree_status(search),
        "objective": shown(search.incumbent.value),
        "bound": shown(search.bound),
        "lp_bound": shown(search.root.lp.bound),
        "depth": max(len(list(node.decisions())) for node in search.nodes),
        "nodes": nodes,
        "history": history,
    }


def _branch_text(model: Model, decision: Decision | None) -> str | None:
    if decision is None:
        return None
    variable = spelt_out(model.matrix.columns[decision.column], model.key)
    relation = ">=" if decision.is_up else "<="
    return f"{variable} {relation} {decision.limit}"


def _tree_status(search: Tree) -> str:
    has_solution = math.isfinite(search.incumbent.value)
    if any(node.fate == "open" for node in search.nodes):
        return "feasible" if has_solution else _unsolved_status(search.root.lp)
    return "optimal" if has_solution else "infeasible"


def _unsolved_status(lp: LpSolution) -> str:
    return "unbounded" if lp.is_unbounded else "unknown"


def _with_exact_zeros(values: Floats, scale: Floats) -> Floats:
    """Set to zero each value that is mere rounding error beside those in `scale`."""
    threshold = _ZERO_TOLERANCE * np.abs(scale).max(initial=0)
    return np.where(np.abs(values) > threshold, values, 0.0)


def _rounded(value: float) -> float:
    """Drop a value's last digits, which are rounding error, and the sign of a zero."""
    return float(f"{value:.14g}") + 0.0
