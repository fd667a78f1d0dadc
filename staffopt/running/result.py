"""Turn a method's outcome into a `Result`.

This is the one place that makes a `Result`, and so the one place that may say
"optimal". It trusts no method's objective: the problem's checker scores each solution.
"""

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
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.running.objective_steps import round_bound_up, snap_to_step
from staffopt.running.provenance import provenance_keys

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Failure = Literal["invalid", "garbage", "crash", "timeout", "refused"]

_SUMMARY_KEYS = (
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
_VIOLATIONS_IN_REASON = 3
_ZERO_GAP = 1e-13  # A smaller relative difference is rounding error.


@dataclass(frozen=True)
class Result(WithBreakdown):
    """What one method found on one instance.

    Any solution here has passed the problem's checker, and the objective is the
    checker's own figure.

    Attributes
    ----------
    instance : Instance
        The instance that was solved.
    problem : str
        The name of the instance's problem.
    method : str
        The name or label of the method.
    status : {"optimal", "feasible", "infeasible", "unknown"}
        "optimal" if a bound proves the solution best, and "feasible" if there is a
        solution without such a proof. "infeasible" means that no solution exists, and
        "unknown" that none was found.
    objective : float or None
        The solution's objective value.
    secondary : float or None
        The value of the second objective, which breaks ties, if there is one.
    bound : float or None
        A value that no solution's objective beats.
    secondary_bound : float or None
        A lower bound on the second objective, among solutions whose first is optimal.
    gap : float or None
        The distance from the objective to the bound, as a fraction of the bound.
    seconds : float
        The method's running time, without importing and compiling.
    seconds_to_best : float or None
        The time at which the method first reached its final objective.
    seed : int or None
        The seed of the method's random numbers.
    solution : Solution or None
        The solution, as a sequence of rows.
    reason : str or None
        Why there is no solution, if that is known.
    failure : {"invalid", "garbage", "crash", "timeout", "refused"} or None
        How the method failed: its solution broke a rule, its answer was not a solution
        at all, it crashed, it had to be stopped, or it could not take the instance.
    violations : tuple of Violation
        The rules that a rejected solution broke.
    details : dict
        Figures that depend on the method, such as its number of nodes.
    trace : tuple of Point
        The `seconds`, `objective` and `bound` at each improvement.
    notes : list of str
        Each guess that was made, and each thing that was ignored.
    caveats : tuple of str
        Those of the notes that concern the run, and not its input.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that is not used.
    remarks : list of str
        What the solution does that you may not expect.
    unserved, timetable, routes : list or None
        For routing, the names of the tasks left out, a row for each visit, and a row
        for each route.
    breakdown : Breakdown or None
        The checker's account of the solution, from which those three lists come.

    Examples
    --------
    >>> import staffopt
    >>> result = staffopt.solve("example:workforce")
    >>> result.status, result.objective, result.bound
    ('optimal', 541.0, 541.0)
    >>> sorted(result.solution[0])
    ['hours', 'job', 'worker']
    """

    instance: Instance = field(repr=False)
    method: str
    status: Status
    objective: float | None = None
    secondary: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    seed: int | None = None
    reason: str | None = None
    failure: Failure | None = None
    solution: Solution | None = field(default=None, repr=False)
    secondary_bound: float | None = field(default=None, repr=False)
    violations: tuple[Violation, ...] = field(default=(), repr=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    trace: tuple[Point, ...] = field(default=(), repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)
    breakdown: Breakdown | None = field(default=None, repr=False)

    @property
    def notes(self) -> list[str]:
        """Each guess, and each thing ignored."""
        solution_notes = getattr(self.solution, "notes", ())
        return [*self.instance.notes, *solution_notes, *self.caveats]

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        return ignored_among([*self.instance.all_notes, *self.notes])

    @property
    def remarks(self) -> list[str]:
        """What the solution does that the user may not expect."""
        if self.solution is None:
            return self.instance.caveats
        return [*self.instance.caveats, *self.instance.remarks_on(self.solution)]

    @property
    def problem(self) -> str:
        """The name of the instance's problem."""
        return self.instance.problem

    @property
    def seconds_to_best(self) -> float | None:
        """The time at which the method first reached its final objective."""
        if self.objective is None:
            return None
        tolerance = self.instance.tolerance(self.objective)
        for point in self.trace:
            if point.objective is None:
                continue
            if abs(point.objective - self.objective) <= tolerance:
                return point.seconds
        return self.seconds

    def summary(self) -> dict[str, Any]:
        """Return the main figures, and conventions such as the rounding rule."""
        figures = {key: getattr(self, key) for key in _SUMMARY_KEYS}
        return figures | self.instance.conventions

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `solve --json` prints."""
        return self.summary() | {
            "instance": self.instance.name,
            **provenance_keys(self),
            "notes": self.notes,
            "ignored": self.ignored,
            "remarks": self.remarks,
            "reason": self.reason,
            "seconds_to_best": self.seconds_to_best,
            "details": self.details,
            "trace": [point._asdict() for point in self.trace],
            "solution": None if self.solution is None else self.solution.as_json(),
            **self.breakdown_keys(),
        }

    def _repr_html_(self) -> str:
        facts = self.summary()
        facts["seconds"] = round(self.seconds, 3)
        facts["reason"] = self.reason
        fact_rows = [
            {"": key, "value": value}
            for key, value in facts.items()
            if value is not None
        ]
        parts = [display.html_table(fact_rows, "result")]
        if self.solution and self.breakdown:
            first_table = next(iter(self.breakdown.tables().values()))
            parts.append(display.html_table(first_table, "solution"))
        elif self.solution:
            parts.append(display.html_table(self.solution.rows(), "solution"))
        parts += display.html_notes(self.notes)
        title = f"{self.instance.name}: {self.status}"
        return display.html_block(title, parts, self.ignored, self.remarks)


def run_checker(instance: Instance, solution: Solution) -> Verdict:
    """Return the checker's verdict, with the input's notes and any remarks added."""
    check = problem_of(instance).checker()
    verdict = check(instance, solution)

    notes = [*instance.all_notes, *solution.notes]
    if notes:
        verdict = replace(
            verdict, notes=warnings_among(notes), ignored=ignored_among(notes)
        )
    remarks = [*instance.caveats, *verdict.remarks]
    if verdict.feasible:
        remarks += instance.remarks_on(solution)
    if remarks:
        verdict = replace(verdict, remarks=remarks)
    if verdict.objective is not None and instance.step:
        objective = snap_to_step(verdict.objective, instance.step)
        verdict = replace(verdict, objective=objective)
    return verdict


def make_result(
    instance: Instance,
    method: str,
    outcome: Outcome,
    seconds: float = 0.0,
    seed: int | None = None,
    trace: Sequence[Point] = (),
) -> Result:
    """Check a method's outcome, and decide its status.

    Raises
    ------
    ContradictionError
        If the outcome's own valid solution refutes its bound.
    """
    result = Result(
        instance, method, "unknown", seconds=seconds, seed=seed, details=outcome.details
    )
    claims_infeasible = outcome.complete and outcome.solution is None
    bound = None
    if outcome.bound is not None:
        rounded = rounded_bound(instance, float(outcome.bound))
        if math.isfinite(rounded):
            bound = rounded
        elif rounded == sign_of(instance) * math.inf:
            claims_infeasible = True
    result = replace(result, bound=bound, trace=tuple(trace))

    violations: tuple[Violation, ...] = ()
    if outcome.solution is not None:
        verdict = run_checker(instance, outcome.solution)
        if verdict.feasible:
            if claims_infeasible:
                raise ContradictionError(
                    f"{method} calls the instance infeasible, "
                    "yet holds a valid solution"
                )
            return _with_valid_solution(result, outcome, verdict)
        violations = verdict.violations

    if claims_infeasible:
        return replace(result, status="infeasible", bound=None, trace=())
    if violations:
        messages = [each.message for each in violations[:_VIOLATIONS_IN_REASON]]
        reason = "invalid solution: " + "; ".join(messages)
        return replace(result, violations=violations, reason=reason, failure="invalid")
    return replace(result, reason=outcome.reason)


def _with_valid_solution(result: Result, outcome: Outcome, verdict: Verdict) -> Result:
    """Add a solution to a result. It is optimal if each objective meets its bound."""
    instance = result.instance
    objective = verdict.objective
    secondary = verdict.secondary
    assert objective is not None

    bound = result.bound
    secondary_bound = outcome.secondary_bound
    if outcome.complete:
        bound = objective
        secondary_bound = secondary
    elif secondary_bound is not None:
        secondary_bound = round_bound_up(secondary_bound, instance.secondary_step)

    is_optimal = False
    if bound is not None and meets(instance, objective, bound, result.method):
        bound = objective
        if secondary is None:
            is_optimal = True
        elif secondary_bound is not None:
            is_optimal = meets_secondary(
                instance, secondary, secondary_bound, result.method
            )
    if is_optimal:
        secondary_bound = secondary

    trace = _best_so_far(result.trace, sign_of(instance))
    trace.append(Point(result.seconds, objective, bound))
    return replace(
        result,
        status="optimal" if is_optimal else "feasible",
        objective=objective,
        secondary=secondary,
        bound=bound,
        secondary_bound=secondary_bound,
        gap=None if bound is None else relative_gap(objective, bound),
        solution=outcome.solution,
        trace=tuple(trace),
        breakdown=verdict.breakdown,
    )


def failed(
    instance: Instance,
    method: str,
    failure: Failure,
    reason: str,
    seconds: float = 0.0,
    seed: int | None = None,
) -> Result:
    """Return the result of a method that gave no usable answer."""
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
    """Return the factor, 1 or -1, that turns the objective into one to minimise."""
    return -1 if instance.maximise else 1


def relative_gap(objective: float, reference: float) -> float | None:
    """Return the distance as a fraction of the reference, or None if that is 0."""
    if math.isclose(objective, reference, rel_tol=_ZERO_GAP):
        return 0.0
    if not reference:
        return None
    return abs(objective - reference) / abs(reference)


def meets(instance: Instance, objective: float, bound: float, who: str) -> bool:
    """Return whether a valid solution's objective equals a bound, within tolerance.

    If the objective beats the bound, raise a `ContradictionError` that blames `who`.
    """
    excess = sign_of(instance) * (objective - bound)
    tolerance = instance.tolerance(max(abs(objective), abs(bound)))
    if excess < -tolerance:
        raise ContradictionError(
            f"{who}: a valid solution of {format_number(objective)} "
            f"beats the bound {format_number(bound)}"
        )
    return excess <= tolerance


def meets_secondary(
    instance: Instance, secondary: float, bound: float, who: str
) -> bool:
    """Apply the rule of `meets` to the second objective, which is always minimised."""
    tolerance = instance.secondary_tolerance(max(abs(secondary), abs(bound)))
    if secondary < bound - tolerance:
        raise ContradictionError(
            f"{who}: a valid solution with secondary objective "
            f"{format_number(secondary)} beats the bound {format_number(bound)}"
        )
    return secondary <= bound + tolerance


def rounded_bound(instance: Instance, bound: float) -> float:
    """Tighten a bound to the next multiple of the objective's step, if it has one."""
    sign = sign_of(instance)
    rounded = sign * round_bound_up(sign * bound, instance.step)
    return rounded + 0.0  # This turns -0.0 into 0.0.


def _best_so_far(trace: Sequence[Point], sign: int) -> list[Point]:
    """Return the points at which the best objective or the best bound improved.

    A later stage of a method may start below what an earlier stage reached.
    """
    points = []
    objective = None
    bound = None
    for point in trace:
        before = (objective, bound)
        objective = _least(objective, point.objective, sign)
        bound = _least(bound, point.bound, -sign)
        if (objective, bound) != before:
            points.append(Point(point.seconds, objective, bound))
    return points


def _least(first: float | None, second: float | None, sign: int) -> float | None:
    """Return the value that is smaller when multiplied by `sign`, skipping None."""
    known = [value for value in (first, second) if value is not None]
    return min(known, key=lambda value: sign * value, default=None)
