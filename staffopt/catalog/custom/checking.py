"""Judge a solution of a user's problem, by their functions or else by their model."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import replace

from staffopt.catalog.custom import decoding
from staffopt.catalog.custom.definition import Function
from staffopt.catalog.custom.instance import BuiltModel, CustomInstance
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import ContradictionError, format_distinct, quoted
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.models.names import IndexNames, spelt_out
from staffopt.models.variables import Label, Values
from staffopt.solvers.mip.completion import INTEGRALITY_TOLERANCE, Completion, complete

# The rule of a violation that the user's `check` reports as a bare message.
USERS_RULE = "check"
# A model's continuous values, and so its objective, may be off by this share.
AGREEMENT = 1e-6


def check(instance: CustomInstance, solution: Solution) -> Verdict:
    """Return the verdict of `check` and `objective`. The model stands in for either."""
    arguments = instance.arguments
    if arguments.check is None:
        verdict = _verdict_of(_completion(instance, solution))
    else:
        verdict = Verdict(None, broken_rules(arguments.check, instance, solution))
    if not verdict.feasible:
        return verdict
    if arguments.objective is not None:
        value = objective_value(arguments.objective, instance, solution)
        return replace(verdict, objective=value)
    if arguments.check is None:
        return verdict

    completion = _completion(instance, solution)
    if completion.violations:
        raise ruled_out_by_the_model(instance, completion)
    return _verdict_of(completion)


def encode(model: str, instance: CustomInstance, solution: Solution) -> Values:
    """Return values of a model's variables for a solution, as far as they are known."""
    is_reference = model == next(iter(instance.arguments.models))
    can_be_fixed = isinstance(solution, Mapping) or instance.arguments.check is None
    if is_reference and can_be_fixed:
        x = _completion(instance, solution).x
        if x is not None:
            return instance.built().matrix.values(x)
    return {}


def require_agreement(
    instance: Instance,
    model: str,
    solution: Solution,
    model_objective: float,
    bound: float | None = None,
) -> None:
    """Raise a contradiction if the checker disagrees with a solution of a model.

    The checker may find the solution better than the model says, since a model that is
    not yet solved may pay for more than it uses. It must not beat the model's bound.
    """
    verdict = instance.definition.checker()(instance, solution)
    who = f"{instance.name}: the model {model} and the checker disagree"
    if verdict.objective is None or not verdict.feasible:
        raise ContradictionError(
            f"{who}: the model's solution is invalid: {verdict.violations[0].message}"
        )
    sign = -1 if instance.maximise else 1
    shortfall = sign * (verdict.objective - model_objective)
    size = max(abs(verdict.objective), abs(model_objective))
    tolerance = instance.tolerance(verdict.objective)
    is_worse = shortfall > max(AGREEMENT * size, tolerance)
    beats_bound = bound is not None and sign * (bound - verdict.objective) > tolerance
    if is_worse or beats_bound:
        in_model, checked = format_distinct(model_objective, verdict.objective)
        raise ContradictionError(
            f"{who}: the model values its solution at {in_model}, "
            f"and the checker at {checked}"
        )


def ruled_out_by_the_model(
    instance: Instance, completion: Completion
) -> ContradictionError:
    """Return the error for a solution that `check` accepts and the model does not."""
    return ContradictionError(
        f"{instance.name}: check accepts a solution that the model rules out: "
        f"{completion.violations[0].message}"
    )


def broken_rules(
    function: Function, instance: Instance, solution: Solution
) -> tuple[Violation, ...]:
    """Call a user's `check`, which returns or yields a message for each broken rule."""
    role = f"check of {instance.problem}, on {instance.name}"
    with user_code(role):
        answer = function(instance, _as_given_to_users(solution))
        if answer is None or isinstance(answer, str):
            answer = [answer] if answer else []
        messages = answer if isinstance(answer, numbers.Number) else list(answer)
    if not isinstance(messages, list) or not all(map(_is_message, messages)):
        raise UserCodeError(
            f"{definition_place(function)}: expected a message for each broken rule, "
            f"found {messages!r:.60} (in {role})"
        )
    return tuple(
        Violation(USERS_RULE, each) if isinstance(each, str) else Violation(*each)
        for each in messages
    )


def objective_value(
    function: Function, instance: Instance, solution: Solution
) -> float:
    """Call a user's `objective` on a valid solution."""
    role = f"objective of {instance.problem}, on {instance.name}"
    with user_code(role):
        value = function(instance, _as_given_to_users(solution))
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise UserCodeError(
            f"{definition_place(function)}: expected a finite number, "
            f"found {quoted(value)} (in {role})"
        )
    return float(value)


def complete_by_label(
    built: BuiltModel,
    values: Mapping[Label, float],
    names: IndexNames | None = None,
) -> Completion:
    """Fix a model's variables by label, and let the solver choose the others.

    A variable has no column if the model fixes it, or uses it nowhere.
    """
    matrix = built.matrix
    violations = []
    for label, value in values.items():
        if label in matrix.fixed:
            low, high = matrix.ranges_without_column[label]
            if not low - INTEGRALITY_TOLERANCE <= value <= high + INTEGRALITY_TOLERANCE:
                found, allowed = format_distinct(value, min(max(value, low), high))
                message = f"is {found}, and the nearest that it may be is {allowed}"
                name = spelt_out(label, names or {})
                violations.append(Violation(label[0], f"{name} {message}"))
    if violations:
        return Completion(None, tuple(violations))
    given = {
        column: values[label]
        for column, label in enumerate(matrix.columns)
        if label in values
    }
    return complete(matrix, given, names)


def _completion(instance: CustomInstance, solution: Solution) -> Completion:
    values = decoding.fixed_values(instance, solution)
    if isinstance(values, str):
        return Completion(None, (Violation("variables", values),))
    built = instance.built()
    completion = complete_by_label(built, values)
    if completion.x is not None and not isinstance(solution, Mapping):
        decoding.require_same_rows(
            instance, solution, built.matrix.values(completion.x)
        )
    return completion


def _verdict_of(completion: Completion) -> Verdict:
    return Verdict(completion.objective, completion.violations, completion.secondary)


def _as_given_to_users(solution: Solution) -> object:
    """Return a plain copy, which the user's function may change without harm."""
    return dict(solution) if isinstance(solution, Mapping) else list(solution)


def _is_message(item: object) -> bool:
    """Tell whether an item is a message, or a pair of a rule's name and a message."""
    if isinstance(item, tuple):
        return len(item) == 2 and all(isinstance(part, str) for part in item)
    return isinstance(item, str)
