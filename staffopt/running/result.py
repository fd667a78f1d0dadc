"""The one place that makes a Result, and so the one place that may say 'optimal'."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from staffopt.catalog import problem_of
from staffopt.checkers.breakdown import Breakdown, WithBreakdown
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import ContradictionError, format_number
from staffopt.core.notes import ignored_among, warnings_among
from staffopt.core.run import Point
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.running.provenance import sealed

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Result(WithBreakdown):
    """What one method found. Any solution here has passed the checker, and the objective is the checker's."""

    instance: Instance = field(repr=False)
    method: str
    status: Status
    objective: float | None = None
    secondary: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    seed: int | None = None
    reason: str | None = None  # why there is no solution
    failure: str | None = None  # invalid, garbage, crash, timeout or refused
    solution: Solution | None = field(default=None, repr=False)
    secondary_bound: float | None = field(default=None, repr=False)
    violations: tuple[Violation, ...] = field(
        default=(), repr=False
    )  # of a solution that was rejected
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[Point, ...] = field(default=(), repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)  # notes of the run itself
    breakdown: Breakdown | None = field(default=None, repr=False)

    @property
    def notes(self) -> list[str]:
        """Each guess, and each thing ignored."""
        return [
            *self.instance.notes,
            *getattr(self.solution, "notes", ()),
            *self.caveats,
        ]

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        return ignored_among([*self.instance.all_notes, *self.notes])

    @property
    def remarks(self) -> list[str]:
        """What the solution does that the user may not expect."""
        return (
            []
            if self.solution is None
            else list(self.instance.remarks_on(self.solution))
        )

    @property
    def problem(self) -> str:
        return self.instance.problem

    @property
    def seconds_to_best(self) -> float | None:
        if self.objective is None:
            return None
        slack = self.instance.tolerance(self.objective)
        reached = (
            p
            for p in self.trace
            if p.objective is not None and abs(p.objective - self.objective) <= slack
        )
        return next((point.seconds for point in reached), self.seconds)

    def summary(self) -> dict[str, Any]:
        keys = (
            "problem",
            "method",
            "status",
            "objective",
            "secondary",
            "bound",
            "gap",
            "seconds",
            "seed",
        )
        return {key: getattr(self, key) for key in keys} | self.instance.conventions

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `solve --json` prints."""
        return self.summary() | {
            "instance": self.instance.name,
            **sealed(self),
            "notes": self.notes,
            "ignored": self.ignored,
            "remarks": self.remarks,
            "reason": self.reason,
            "seconds_to_best": self.seconds_to_best,
            "details": self.details,
            "trace": [point._asdict() for point in self.trace],
            "solution": None if self.solution is None else list(self.solution),
            **self.breakdown_keys(),
        }

    def _repr_html_(self) -> str:
        facts = self.summary() | {
            "seconds": round(self.seconds, 3),
            "reason": self.reason,
        }
        tables = [
            display.html_table(
                [{"": k, "value": v} for k, v in facts.items() if v is not None],
                "result",
            )
        ]
        if self.solution:
            shown = (
                [*self.breakdown.tables().values()]
                if self.breakdown
                else [self.solution]
            )
            tables.append(display.html_table(shown[0], "solution"))
        return display.html_block(
            f"{self.instance.name}: {self.status}",
            tables + display.html_notes(self.notes),
            self.ignored,
            self.remarks,
        )


def run_checker(instance: Instance, solution: Solution) -> Verdict:
    verdict = problem_of(instance).checker()(instance, solution)
    if notes := [*instance.all_notes, *solution.notes]:
        verdict = replace(
            verdict, notes=warnings_among(notes), ignored=ignored_among(notes)
        )
    if verdict.feasible and (remarks := list(instance.remarks_on(solution))):
        verdict = replace(verdict, remarks=remarks)
    if verdict.objective is not None and instance.step:
        on_grid = _multiple(round(verdict.objective / instance.step), instance.step)
        if (
            abs(on_grid - verdict.objective) <= 1e-6 * instance.step
        ):  # 191.3, not 191.29999999999998
            return replace(verdict, objective=on_grid)
    return verdict


def make_result(
    instance: Instance,
    method: str,
    outcome: Outcome,
    seconds: float = 0.0,
    seed: int | None = None,
    trace: Sequence[Point] = (),
) -> Result:
    sign = sign_of(instance)
    result = Result(
        instance, method, "unknown", seconds=seconds, seed=seed, details=outcome.details
    )
    bound = (
        None if outcome.bound is None else rounded_bound(instance, float(outcome.bound))
    )
    none_exists = bound == sign * math.inf or (
        outcome.complete and outcome.solution is None
    )
    bound = bound if bound is not None and math.isfinite(bound) else None

    verdict = (
        None if outcome.solution is None else run_checker(instance, outcome.solution)
    )
    if verdict is None or not verdict.feasible:
        violations = () if verdict is None else verdict.violations
        if none_exists:
            return replace(result, status="infeasible")
        reason = (
            "invalid solution: " + "; ".join(v.message for v in violations[:3])
            if violations
            else None
        )
        failure = "invalid" if violations else None
        return replace(
            result,
            bound=bound,
            violations=violations,
            reason=reason,
            failure=failure,
            trace=tuple(trace),
        )

    objective, secondary, secondary_bound = (
        verdict.objective,
        verdict.secondary,
        outcome.secondary_bound,
    )
    assert objective is not None
    if none_exists:
        raise ContradictionError(
            f"{method} calls the instance infeasible, yet holds a valid solution"
        )
    if outcome.complete:
        bound, secondary_bound = objective, secondary
    elif secondary_bound is not None:
        secondary_bound = _rounded_up(secondary_bound, instance.secondary_step)
    proved = bound is not None and meets(instance, objective, bound, method)
    if proved:
        bound = objective
        if secondary is not None:
            proved = secondary_bound is not None and meets_secondary(
                instance, secondary, secondary_bound, method
            )
    return replace(
        result,
        status="optimal" if proved else "feasible",
        objective=objective,
        secondary=secondary,
        bound=bound,
        secondary_bound=secondary if proved else secondary_bound,
        gap=None if bound is None else relative_gap(objective, bound),
        solution=outcome.solution,
        trace=(*_monotone(trace, sign), Point(seconds, objective, bound)),
        breakdown=verdict.breakdown,
    )


def failed(
    instance: Instance,
    method: str,
    failure: str,
    reason: str,
    seconds: float = 0.0,
    seed: int | None = None,
) -> Result:
    return Result(
        instance,
        method,
        "unknown",
        seconds=seconds,
        seed=seed,
        reason=reason,
        failure=failure,
    )


def sign_of(instance: Instance) -> int:
    """Multiplying by this turns the objective into one to minimise."""
    return -1 if instance.maximise else 1


def relative_gap(objective: float, reference: float) -> float | None:
    if math.isclose(objective, reference, rel_tol=1e-13):
        return 0.0
    return abs(objective - reference) / abs(reference) if reference else None


def meets(instance: Instance, objective: float, bound: float, who: str) -> bool:
    """Whether a valid solution's objective equals the bound. Beating it is a contradiction."""
    excess = sign_of(instance) * (objective - bound)
    slack = instance.tolerance(max(abs(objective), abs(bound)))
    if excess < -slack:
        raise ContradictionError(
            f"{who}: a valid solution of {format_number(objective)} beats the bound {format_number(bound)}"
        )
    return excess <= slack


def meets_secondary(
    instance: Instance, secondary: float, bound: float, who: str
) -> bool:
    """Whether a valid solution's second objective equals its bound, by the same rule."""
    slack = instance.secondary_tolerance(max(abs(secondary), abs(bound)))
    if secondary < bound - slack:
        raise ContradictionError(
            f"{who}: a valid solution with secondary objective {format_number(secondary)} beats the bound {format_number(bound)}"
        )
    return secondary <= bound + slack


def rounded_bound(instance: Instance, bound: float) -> float:
    """The optimum is a multiple of the step, so a bound between two multiples moves to the next."""
    sign = sign_of(instance)
    return sign * _rounded_up(sign * bound, instance.step) + 0.0  # not -0


def _rounded_up(lower_bound: float, step: float) -> float:
    if not step or not math.isfinite(lower_bound):
        return lower_bound
    steps = lower_bound / step
    rounded = math.ceil(steps - max(1e-3, OPTIMALITY * abs(steps)))
    return lower_bound if rounded < steps - 1e-3 else _multiple(rounded, step)


def _multiple(count: int, step: float) -> float:
    """Dividing gives the nearest float to 191.3, which multiplying by 0.1 would not."""
    return count / round(1 / step)


def _monotone(trace: Sequence[Point], sign: int) -> list[Point]:
    """The best so far at each moment, since a later stage may start below what an earlier one reached."""
    points = [Point(0.0, None, None)]
    for point in trace:
        objectives = [
            value
            for value in (points[-1].objective, point.objective)
            if value is not None
        ]
        bounds = [
            value for value in (points[-1].bound, point.bound) if value is not None
        ]
        best = (
            min(objectives, key=lambda v: sign * v, default=None),
            max(bounds, key=lambda v: sign * v, default=None),
        )
        if best != points[-1][1:]:
            points.append(Point(point.seconds, *best))
    return points[1:]
