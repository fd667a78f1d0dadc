"""A look inside a solve: a model's LP relaxation, and its branch-and-bound tree."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from staffopt.catalog import problem_of
from staffopt.core.errors import UnsuitableError, format_number, notices
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.base import Instance
from staffopt.models.names import Key, members, parts_of, spelt_out
from staffopt.running.solving import Budget
from staffopt.solvers.mip.branch_and_bound import WHOLE, Tree
from staffopt.solvers.mip.matrix import Matrix
from staffopt.solvers.mip.relaxation import Relaxation, Relaxed
from staffopt.teaching.explaining import families, key_of, matrix_of


class Model(NamedTuple):
    name: str
    matrix: Matrix
    key: Key  # empty for a user's own, whose indices only they know

    @property
    def is_ours(self) -> bool:
        return bool(self.key)


def our_models(
    instance: Instance, methods: Sequence[str], dropped: Sequence[str], budget: Budget
) -> list[Model]:
    """One that cannot take the instance is passed over with a note, unless none is left."""
    models, refusals = [], []
    for method in methods:
        families(problem_of(instance), method, dropped)
        try:
            matrix = matrix_of(instance, method, Run(budget.time_limit), dropped)
        except (OutOfTime, UnsuitableError) as error:
            cause = (
                str(error)
                or f"it was not built within {format_number(budget.time_limit)} s"
            )
            refusals.append(f"{instance.source}: {method} cannot take it: {cause}")
        else:
            name = f"{method} without {', '.join(dropped)}" if dropped else method
            models.append(Model(name, matrix, key_of(instance, method)))
    if not models:
        raise UnsuitableError(refusals[-1])
    for refusal in refusals:
        notices.warning(refusal)
    return models


def relaxation(model: Model, budget: Budget) -> dict[str, Any]:
    """The values and the dual prices that are not zero. A price is the objective's change for each unit of its side."""
    matrix = model.matrix
    facts: dict[str, Any] = {
        "method": model.name,
        "is_ours": model.is_ours,
        "lp_bound": None,
        "variables": [],
        "prices": [],
    }
    lp = Relaxation(matrix)
    try:
        found = lp.solve(matrix.column_low, matrix.column_high, Run(budget.time_limit))
    except OutOfTime:
        return facts | {"status": "unknown"}
    if found.x is None:
        return facts | {
            "status": "infeasible" if found.bound == math.inf else _unsolved(found)
        }

    def described(label: Any) -> dict[str, Any]:
        names = {"name": spelt_out(label, model.key), "family": label[0]}
        return names | {
            "index": list(parts_of(label)),
            "names": members(label, model.key),
        }

    x, reduced = (
        _without_dust(found.x),
        _without_dust(lp.reduced_costs(found.prices), matrix.cost),
    )
    for column in np.flatnonzero(x):
        is_fractional = bool(
            matrix.integer[column] and abs(x[column] - round(x[column])) > WHOLE
        )
        numbers: dict[str, Any] = {
            "value": _short(x[column]),
            "reduced_cost": _short(matrix.sign * reduced[column]),
        }
        facts["variables"].append(
            described(matrix.columns[column]) | numbers | {"fractional": is_fractional}
        )
    for row, price in zip(
        found.prices.rows, _without_dust(found.prices.values), strict=True
    ):
        low, high = matrix.row_low[row], matrix.row_high[row]
        sense, side = (
            ("=", low) if low == high else (">=", low) if price > 0 else ("<=", high)
        )
        if price:
            numbers = {
                "sense": sense,
                "side": _short(side),
                "price": _short(matrix.sign * price),
            }
            facts["prices"].append(described(matrix.rows[row]) | numbers)
    return facts | {"status": "optimal", "lp_bound": _short(matrix.value_at(found.x))}


def tree(model: Model, budget: Budget, most_nodes: int) -> dict[str, Any]:
    """Grown from no solution, as in a textbook. Nodes come in the order of their making, and a parent is an index."""
    matrix = model.matrix
    grown = Tree(matrix).grow(Run(budget.time_limit), most_nodes)

    def value(least: float) -> float | None:
        return _short(matrix.sign * least) if math.isfinite(least) else None

    number, nodes = {node: index for index, node in enumerate(grown.nodes)}, []
    for node in grown.nodes:
        branch = None
        if node.decision:
            column, is_up, limit = node.decision
            branch = f"{spelt_out(matrix.columns[column], model.key)} {'>=' if is_up else '<='} {limit}"
        parent = node.parent and number[node.parent]
        nodes.append(
            {
                "parent": parent,
                "branch": branch,
                "bound": value(node.lp.bound),
                "fate": node.fate,
            }
        )
    fates, best = (
        Counter(node.fate for node in grown.nodes),
        value(grown.incumbent.value),
    )
    status = (
        (_unsolved(grown.root.lp), "feasible")
        if fates["open"]
        else ("infeasible", "optimal")
    )
    return {
        "method": model.name,
        "status": status[best is not None],
        "objective": best,
        "bound": value(grown.bound),
        "lp_bound": nodes[0]["bound"],
        "depth": max(len(list(node.decisions())) for node in grown.nodes),
        "nodes": nodes,
        "history": [
            {"nodes": count, "bound": value(low), "objective": value(high)}
            for count, low, high in grown.history
        ],
    }


def _unsolved(lp: Relaxed) -> str:
    return "unbounded" if lp.is_unbounded else "unknown"


def _without_dust(values: Any, scale: Any = None) -> Any:
    size = np.abs(values if scale is None else scale).max(initial=0)
    return np.where(np.abs(values) > 1e-12 * size, values, 0.0)


def _short(value: float) -> float:
    return float(f"{value:.14g}") + 0.0
