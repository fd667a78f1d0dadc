"""A student's formulation against the instance's true optimum. Its variables are its own, so only values compare."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from staffopt.core.errors import UnsuitableError, format_number
from staffopt.core.run import Run
from staffopt.instances.base import tolerance_at
from staffopt.models.names import spelt_out
from staffopt.running.result import Result, sign_of
from staffopt.solvers.mip.highs import UnboundedError
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.single_objective import solve_level

DUST = 1e-9  # around an optimum of zero, where a relative tolerance is none

Ruling = Literal["agrees", "too loose", "too tight", "undecided"]


@dataclass(frozen=True)
class Judgement:
    """Too loose: the model reaches more than any valid solution does. Too tight: it misses a valid solution's value."""

    model: str
    verdict: Ruling
    reason: str
    objective: float | None = None
    secondary: float | None = None
    bound: float | None = None
    lp_bound: float | None = None
    rows: int | None = None
    columns: int | None = None
    failure: str | None = None  # crash, timeout, garbage or refused
    variables: dict[str, float] = field(
        default_factory=dict, repr=False
    )  # its solution, without the zeros
    ours: dict[str, Any] = field(
        default_factory=dict, repr=False
    )  # model, objective, lp_bound, rows and columns

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def size_and_lp_bound(matrix: Matrix, run: Run) -> dict[str, Any]:
    lp = _solved(matrix.relaxed(), run)
    value = (
        matrix.value_at(lp.x)
        if lp.is_optimal and lp.x is not None
        else _finite(lp.bound)
    )
    return {"rows": len(matrix.rows), "columns": len(matrix.columns), "lp_bound": value}


def judged(name: str, matrix: Matrix, reference: Result, run: Run) -> Judgement:
    instance = reference.instance
    if matrix.maximise != instance.maximise:
        ways = ("minimises", "maximises")
        reason = f"it {ways[matrix.maximise]}, and the instance {ways[instance.maximise]} {instance.objective_name}"
        return Judgement(name, "undecided", reason, failure="refused")
    try:
        return _compared(name, matrix, reference, run)
    except UnsuitableError as refusal:
        return Judgement(name, "undecided", str(refusal), failure="refused")


def _compared(name: str, matrix: Matrix, reference: Result, run: Run) -> Judgement:
    instance, sign = reference.instance, sign_of(reference.instance)
    facts, answer = size_and_lp_bound(matrix, run.part(0.5)), _solved(matrix, run)
    x, bound = answer.x, answer.bound
    value = None if x is None else matrix.value_at(x)
    its = _Range(sign, bound, bound if answer.is_optimal and x is None else value)
    true = _Range(
        sign,
        sign * math.inf if reference.status == "infeasible" else reference.bound,
        reference.objective,
    )
    verdict, reason = _ruling(instance.objective_name, its, true, instance.step)
    if verdict == "agrees" and x is not None and reference.secondary is not None:
        if matrix.secondary is None:
            reason += f"; it has no second objective, so the {instance.secondary_name} is not compared"
        else:
            second = matrix.second_level(x)
            answer = _solved(second, run, x)
            x = x if answer.x is None else answer.x
            facts["secondary"] = second.value_at(x)
            its = _Range(1, answer.bound, facts["secondary"])
            true = _Range(1, reference.secondary_bound, reference.secondary)
            verdict, reason = _ruling(
                instance.secondary_name or "", its, true, instance.secondary_step
            )
    used = (
        {}
        if x is None
        else {
            spelt_out(matrix.columns[j], {}): float(f"{x[j]:.12g}")
            for j in np.flatnonzero(x)
        }
    )
    return Judgement(
        name, verdict, reason, value, bound=_finite(bound), variables=used, **facts
    )


class _Range:
    """Where an optimum lies, as a minimum: no solution beats the bound, and one reaches the value."""

    def __init__(self, sign: int, bound: float | None, value: float | None) -> None:
        self.low = -math.inf if bound is None else sign * bound
        self.high = math.inf if value is None else sign * value
        self.bound, self.value = (
            format_number(sign * self.low),
            format_number(sign * self.high),
        )


def _ruling(what: str, its: _Range, true: _Range, step: float) -> tuple[Ruling, str]:
    size = max(
        (abs(value) for value in (its.high, true.high) if math.isfinite(value)),
        default=0,
    )
    slack = tolerance_at(size, step) if true.high else DUST
    optimum = (
        f"the optimum is {true.value}"
        if math.isfinite(true.high) and true.low == true.high
        else None
    )
    if its.high < true.low - slack:
        found = (
            "its objective has no limit"
            if math.isinf(its.high)
            else f"it reaches {what} {its.value}"
        )
        truth = (
            "no valid solution exists"
            if math.isinf(true.low)
            else f"nothing valid beats {true.bound}"
        )
        return "too loose", f"{found}, but {optimum or truth}"
    if its.low > true.high + slack:
        found = (
            "it has no solution"
            if math.isinf(its.low)
            else f"it cannot beat {what} {its.bound}"
        )
        return (
            "too tight",
            f"{found}, but {optimum or f'a valid solution reaches {true.value}'}",
        )
    if its.low == true.low == math.inf:
        return "agrees", "it has no solution, and neither has the instance"
    is_solved = its.low == math.inf or its.high - its.low <= slack
    if is_solved and true.high - true.low <= slack:
        return "agrees", "it has the same optimum, on this instance"
    whose = "the instance's" if is_solved else "its"
    return (
        "undecided",
        f"{whose} optimum was not proved, for lack of time or of precision",
    )


def _solved(matrix: Matrix, run: Run, start: Any = None) -> Answer:
    """An objective without a limit gives an optimal answer whose bound is infinitely good."""
    if (matrix.column_low > matrix.column_high).any():
        return Answer(None, matrix.sign * math.inf)
    try:
        return solve_level(matrix, run, start)
    except UnboundedError:  # or infeasible, for all that HiGHS knows
        answer = solve_level(replace(matrix, cost=np.zeros_like(matrix.cost)), run)
        if answer.x is not None:
            return Answer(None, -matrix.sign * math.inf, is_optimal=True)
        return Answer(
            None, answer.bound if answer.bound == matrix.sign * math.inf else None
        )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
