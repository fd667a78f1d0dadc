"""A student's formulation against the instance's true optimum. Its variables are its own, so only values compare."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from staffopt.core.errors import UnsuitableError, figure
from staffopt.core.run import Run
from staffopt.running.result import Result, sign_of
from staffopt.solvers.highs import UnboundedError
from staffopt.solvers.level import solve_level
from staffopt.solvers.matrix import Answer, Matrix
from staffopt.teaching.names import spelt_out

AGREEMENT = 1e-6  # relative; a student's big-M can cost a solver some digits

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
    variables: dict[str, float] = field(default_factory=dict, repr=False)  # its solution, without the zeros
    ours: dict[str, Any] = field(default_factory=dict, repr=False)  # model, objective, lp_bound, rows and columns

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def size_and_lp_bound(matrix: Matrix, run: Run) -> dict[str, Any]:
    return {
        "rows": len(matrix.rows),
        "columns": len(matrix.columns),
        "lp_bound": _finite(_solved(matrix.relaxed(), run).bound),
    }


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
    value = None if answer.x is None else matrix.value_at(answer.x)
    proved = sign * math.inf if reference.status == "infeasible" else reference.bound
    mine = _Range(sign, answer.bound, answer.bound if answer.bound == -sign * math.inf and answer.is_optimal else value)
    verdict, reason = _ruling(instance.objective_name, mine, _Range(sign, proved, reference.objective), instance.step)
    x = answer.x
    if verdict == "agrees" and x is not None and reference.secondary is not None:
        if matrix.secondary is None:
            reason += f"; it has no second objective, so the {instance.secondary_name} is not compared"
        else:
            second = matrix.second_level(x)
            answer = _solved(second, run, x)
            x = x if answer.x is None else answer.x
            facts["secondary"] = second.value_at(x)
            ranges = (
                _Range(1, answer.bound, facts["secondary"]),
                _Range(1, reference.secondary_bound, reference.secondary),
            )
            verdict, reason = _ruling(instance.secondary_name or "", *ranges, step=0)
    used = {} if x is None else {spelt_out(matrix.columns[j], {}): float(f"{x[j]:.12g}") for j in np.flatnonzero(x)}
    return Judgement(name, verdict, reason, value, bound=_finite(mine.bound), variables=used, **facts)


@dataclass(frozen=True)
class _Range:
    """Where an optimum lies: no solution beats the bound, and one reaches the value. Either may be unknown."""

    sign: int
    bound: float | None
    value: float | None

    @property
    def low(self) -> float:
        return -math.inf if self.bound is None else self.sign * self.bound

    @property
    def high(self) -> float:
        return math.inf if self.value is None else self.sign * self.value


def _ruling(what: str, mine: _Range, true: _Range, step: float) -> tuple[Ruling, str]:
    size = max((abs(value) for value in (mine.value, true.value) if value and math.isfinite(value)), default=0)
    slack = max(min(AGREEMENT * size, step / 2 or math.inf), 1e-12 * size, 0 if true.value else 1e-9)
    best = f"the optimum is {figure(true.value)}" if true.value is not None and true.low == true.high else None
    if mine.high < true.low - slack:
        found = (
            "its objective has no limit"
            if math.isinf(mine.high)
            else f"it reaches {what} {figure(mine.sign * mine.high)}"
        )
        truth = (
            "no valid solution exists"
            if math.isinf(true.low)
            else f"nothing valid beats {figure(true.sign * true.low)}"
        )
        return "too loose", f"{found}, but {best or truth}"
    if mine.low > true.high + slack:
        found = (
            "it has no solution" if math.isinf(mine.low) else f"it cannot beat {what} {figure(mine.sign * mine.low)}"
        )
        return "too tight", f"{found}, but {best or f'a valid solution reaches {figure(true.sign * true.high)}'}"
    if mine.low == true.low == math.inf:
        return "agrees", "it has no solution, and neither has the instance"
    if mine.high - mine.low <= slack and true.high - true.low <= slack:
        return "agrees", "it has the same optimum, on this instance"
    whose = "the instance's" if mine.high - mine.low <= slack or mine.low == math.inf else "its"
    return "undecided", f"{whose} optimum was not proved within the time limit"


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
        return Answer(None, answer.bound if answer.bound == matrix.sign * math.inf else None)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
