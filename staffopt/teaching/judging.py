"""Judge a student's formulation against the true optimum of an instance.

The student's variables are their own, so no solution can be checked. Only objective
values and bounds are compared.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from staffopt.core.errors import UnboundedError, UnsuitableError, format_number
from staffopt.core.run import Run
from staffopt.instances.base import tolerance_at
from staffopt.instances.schema import Floats
from staffopt.models.names import spelt_out
from staffopt.running.result import Failure, Result, sign_of
from staffopt.solvers.mip.matrix import Answer, Matrix
from staffopt.solvers.mip.single_objective import solve_single_objective

# The tolerance around an optimum of zero, where a relative tolerance would be zero too.
_ZERO_TOLERANCE = 1e-9
_LP_TIME_SHARE = 0.5

ModelVerdict = Literal["agrees", "too loose", "too tight", "undecided"]


@dataclass(frozen=True)
class Judgement:
    """How your own formulation compares with the true optimum of one instance.

    Attributes
    ----------
    model : str
        The name or label of your model.
    verdict : {"agrees", "too loose", "too tight", "undecided"}
        A model is too loose if it reaches a better value than any valid solution has,
        and too tight if it cannot reach the value of some valid solution.
    reason : str
        The evidence for the verdict, in words.
    objective : float or None
        The best objective value that was found for your model.
    secondary : float or None
        The value of your model's second objective, if that was compared.
    bound : float or None
        A value that no solution of your model beats.
    lp_bound : float or None
        The optimum of your model's LP relaxation.
    rows : int or None
        The number of constraints in your model.
    columns : int or None
        The number of variables in your model.
    failure : {"crash", "timeout", "garbage", "refused"} or None
        Why your model could not be judged: its function crashed, took too long or
        returned no model, or the model is of a kind that cannot be solved here.
    variables : dict
        The nonzero values in your model's solution, by variable name.
    ours : dict
        The `model`, `objective`, `lp_bound`, `rows` and `columns` of the built-in
        formulation, for comparison.

    Examples
    --------
    A model that forgets every constraint is too loose:

    >>> import pulp
    >>> import staffopt
    >>> def careless(instance):
    ...     model = pulp.LpProblem("careless", pulp.LpMinimize)
    ...     model += model.add_variable("cost", lowBound=0)
    ...     return model
    >>> judgement = staffopt.gap("example:workforce", [], models=[careless]).models[0]
    >>> judgement.verdict
    'too loose'
    >>> judgement.reason
    'it reaches cost 0, but the optimum is 541'
    """

    model: str
    verdict: ModelVerdict
    reason: str
    objective: float | None = None
    secondary: float | None = None
    bound: float | None = None
    lp_bound: float | None = None
    rows: int | None = None
    columns: int | None = None
    failure: Failure | None = None
    variables: dict[str, float] = field(default_factory=dict, repr=False)
    ours: dict[str, str | float | None] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return this model's entry under `models` in the JSON document of `gap`."""
        return dict(vars(self))


class _OptimumRange:
    """An interval that holds an optimum, with signs turned so as to minimise.

    No solution is below `low`, and some solution reaches `high`. Either is infinite
    if it is unknown, and both are plus infinity if no solution exists.
    """

    def __init__(self, sign: int, bound: float | None, value: float | None) -> None:
        self.low = -math.inf if bound is None else sign * bound
        self.high = math.inf if value is None else sign * value
        self.bound_text = format_number(sign * self.low)
        self.value_text = format_number(sign * self.high)

    @property
    def is_known_exactly(self) -> bool:
        return math.isfinite(self.high) and self.low == self.high


def size_and_lp_bound(matrix: Matrix, run: Run) -> dict[str, Any]:
    """Return a model's `rows`, `columns` and `lp_bound`."""
    lp = _solve(matrix.relaxed(), run)
    lp_bound = _finite_or_none(lp.bound)
    if lp.is_optimal and lp.x is not None:
        lp_bound = matrix.value_at(lp.x)
    return {
        "rows": len(matrix.rows),
        "columns": len(matrix.columns),
        "lp_bound": lp_bound,
    }


def judged(name: str, matrix: Matrix, reference: Result, run: Run) -> Judgement:
    """Solve a user's model, and compare its optimum with the reference result."""
    instance = reference.instance
    if matrix.maximise != instance.maximise:
        verb = {False: "minimises", True: "maximises"}
        reason = (
            f"it {verb[matrix.maximise]}, "
            f"and the instance {verb[instance.maximise]} {instance.objective_name}"
        )
        return Judgement(name, "undecided", reason, failure="refused")
    try:
        return _solve_and_compare(name, matrix, reference, run)
    except UnsuitableError as refusal:
        return Judgement(name, "undecided", str(refusal), failure="refused")


def _solve_and_compare(
    name: str, matrix: Matrix, reference: Result, run: Run
) -> Judgement:
    instance = reference.instance
    sign = sign_of(instance)
    figures = size_and_lp_bound(matrix, run.part(_LP_TIME_SHARE))
    answer = _solve(matrix, run)
    x = answer.x
    objective = None if x is None else matrix.value_at(x)

    is_unbounded = answer.is_optimal and x is None
    reached = answer.bound if is_unbounded else objective
    model_range = _OptimumRange(sign, answer.bound, reached)
    true_bound = reference.bound
    if reference.status == "infeasible":
        true_bound = sign * math.inf
    true_range = _OptimumRange(sign, true_bound, reference.objective)
    verdict, reason = _compare(
        instance.objective_name, model_range, true_range, instance.step
    )

    if verdict == "agrees" and x is not None and reference.secondary is not None:
        if matrix.secondary is None:
            reason += (
                "; it has no second objective, "
                f"so the {instance.secondary_name} is not compared"
            )
        else:
            second_level = matrix.second_level(x)
            second_answer = _solve(second_level, run, x)
            if second_answer.x is not None:
                x = second_answer.x
            figures["secondary"] = second_level.value_at(x)
            verdict, reason = _compare(
                instance.secondary_name or "",
                _OptimumRange(1, second_answer.bound, figures["secondary"]),
                _OptimumRange(1, reference.secondary_bound, reference.secondary),
                instance.secondary_step,
            )

    return Judgement(
        name,
        verdict,
        reason,
        objective,
        bound=_finite_or_none(answer.bound),
        variables=_nonzero_variables(matrix, x),
        **figures,
    )


def _nonzero_variables(matrix: Matrix, x: Floats | None) -> dict[str, float]:
    """Return a solution's nonzero values by name, without the solver's last digits."""
    if x is None:
        return {}
    return {
        spelt_out(matrix.columns[column], {}): float(f"{x[column]:.12g}")
        for column in np.flatnonzero(x)
    }


def _compare(
    objective_name: str, model: _OptimumRange, true: _OptimumRange, step: float
) -> tuple[ModelVerdict, str]:
    """Return the verdict on one objective, and the reason for it."""
    tolerance = _ZERO_TOLERANCE
    if true.high:
        sizes = [abs(end) for end in (model.high, true.high) if math.isfinite(end)]
        tolerance = tolerance_at(max(sizes, default=0), step)

    if model.high < true.low - tolerance:
        return "too loose", _why_too_loose(objective_name, model, true)
    if model.low > true.high + tolerance:
        return "too tight", _why_too_tight(objective_name, model, true)
    if model.low == true.low == math.inf:
        return "agrees", "it has no solution, and neither has the instance"

    is_model_solved = model.low == math.inf or model.high - model.low <= tolerance
    if is_model_solved and true.high - true.low <= tolerance:
        return "agrees", "it has the same optimum, on this instance"
    whose = "the instance's" if is_model_solved else "its"
    reason = f"{whose} optimum was not proved, for lack of time or of precision"
    return "undecided", reason


def _why_too_loose(
    objective_name: str, model: _OptimumRange, true: _OptimumRange
) -> str:
    if math.isinf(model.high):
        finding = "its objective has no limit"
    else:
        finding = f"it reaches {objective_name} {model.value_text}"

    if true.is_known_exactly:
        return f"{finding}, but the optimum is {true.value_text}"
    if math.isinf(true.low):
        return f"{finding}, but no valid solution exists"
    return f"{finding}, but nothing valid beats {true.bound_text}"


def _why_too_tight(
    objective_name: str, model: _OptimumRange, true: _OptimumRange
) -> str:
    if math.isinf(model.low):
        finding = "it has no solution"
    else:
        finding = f"it cannot beat {objective_name} {model.bound_text}"

    if true.is_known_exactly:
        return f"{finding}, but the optimum is {true.value_text}"
    return f"{finding}, but a valid solution reaches {true.value_text}"


def _solve(matrix: Matrix, run: Run, start: Floats | None = None) -> Answer:
    """Solve a model that may be infeasible or unbounded.

    An unbounded model gives an optimal answer with no solution and an infinitely good
    bound.
    """
    infeasible_bound = matrix.sign * math.inf
    if (matrix.column_low > matrix.column_high).any():
        return Answer(None, infeasible_bound)
    try:
        return solve_single_objective(matrix, run, start)
    except UnboundedError:
        # HiGHS may mean "unbounded or infeasible". Any solution at all settles which.
        without_objective = replace(matrix, cost=np.zeros_like(matrix.cost))
        answer = solve_single_objective(without_objective, run)
    if answer.x is not None:
        return Answer(None, -infeasible_bound, is_optimal=True)
    if answer.bound == infeasible_bound:
        return Answer(None, infeasible_bound)
    return Answer(None, None)


def _finite_or_none(value: float | None) -> float | None:
    if value is None or not math.isfinite(value):
        return None
    return value
