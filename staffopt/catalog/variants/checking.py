"""Judge a solution of a variant: by the base's checker, then by the added rules."""

from dataclasses import replace

from staffopt.catalog.custom.checking import (
    broken_rules,
    complete_by_label,
    objective_value,
    ruled_out_by_the_model,
)
from staffopt.catalog.variants import modelling
from staffopt.catalog.variants.instance import VariantInstance
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import ContradictionError, UnsuitableError, format_distinct
from staffopt.core.run import Run
from staffopt.instances.solution import Solution
from staffopt.models.variables import Values
from staffopt.solvers.mip.completion import Completion


def check(
    instance: VariantInstance, solution: Solution, run: Run | None = None
) -> Verdict:
    """Return the verdict on a solution.

    It has no timetable, since the base's would ignore the variant's rules. An invalid
    solution has no objective, since the base's would ignore the variant's costs.
    `run` limits the time for building the model.
    """
    in_base = base_verdict(instance, solution)
    if not in_base.feasible:
        return Verdict(None, in_base.violations)
    verdict = _added_verdict(instance, solution, run)
    if not verdict.feasible:
        return Verdict(None, verdict.violations)
    if instance.arguments.only_restricts:
        _require_no_better(instance, verdict, in_base)
    return verdict


def base_verdict(instance: VariantInstance, solution: Solution) -> Verdict:
    """Return the verdict of the base's checker."""
    return instance.arguments.base.checker()(instance.base, solution)


def encode(instance: VariantInstance, solution: Solution) -> Values:
    """Return values of all the model's variables for a solution, if it has any."""
    x = _completion(instance, solution).x
    return {} if x is None else modelling.built(instance).matrix.values(x)


def repaired(instance: VariantInstance, solution: Solution) -> Solution | None:
    """Return a plan with a solver's choices, or None if those choices allow none.

    A solver's tolerance can hide a broken row. Where the base has mended continuous
    values, others might suit the added rules, so the plan is not given up.
    """
    repair = instance.arguments.base.repair
    assert repair is not None
    plan = repair()(instance.base, solution)
    if plan is None:
        return None
    plan = as_variant_solution(instance, plan)
    matrix = modelling.built(instance).matrix
    determined = modelling.editable(instance).DETERMINED
    is_determined = [family in determined for family, _ in matrix.columns]
    has_only_choices = matrix.integer[is_determined].all()
    if has_only_choices and _completion(instance, plan).violations:
        return None
    return plan


def as_variant_solution(instance: VariantInstance, solution: Solution) -> Solution:
    """Return a solution of the base as a solution of the variant."""
    names = [field.name for field in instance.schema.solution.columns]
    return Solution(instance, **{name: solution.column(name) for name in names})


def _added_verdict(
    instance: VariantInstance, solution: Solution, run: Run | None
) -> Verdict:
    """Return the verdict of `check` and `objective`. The model stands in for either."""
    arguments = instance.arguments
    if arguments.check is not None:
        violations = broken_rules(arguments.check, instance, solution)
        if violations:
            return Verdict(None, violations)

    verdict = Verdict(None, ())
    if _needs_the_model(instance):
        completion = _completion(instance, solution, run)
        if completion.violations and arguments.check is not None:
            raise ruled_out_by_the_model(instance, completion)
        objective = _without_noise(completion.objective)
        secondary = _without_noise(completion.secondary)
        verdict = Verdict(objective, completion.violations, secondary)
    if verdict.feasible and arguments.objective is not None:
        value = objective_value(arguments.objective, instance, solution)
        return replace(verdict, objective=value)
    return verdict


def _needs_the_model(instance: VariantInstance) -> bool:
    """Tell whether judging a solution takes the model, or only the user's functions."""
    arguments = instance.arguments
    has_secondary = instance.secondary_name is not None
    return arguments.check is None or arguments.objective is None or has_secondary


def _completion(
    instance: VariantInstance, solution: Solution, run: Run | None = None
) -> Completion:
    """Fix the variables that a solution determines, and solve for the others."""
    try:
        built = modelling.built(instance, run)
    except UnsuitableError as error:
        raise UnsuitableError(
            f"{error}; with the functions check and objective, "
            f"{instance.problem} needs no model to judge a solution"
        ) from None
    editable = modelling.editable(instance)
    encoded = editable.encode(instance.base, solution)
    values = {
        (family, index): encoded.get(family, {}).get(index, 0.0)
        for family, index in (*built.matrix.columns, *built.matrix.fixed)
        if family in editable.DETERMINED
    }
    return complete_by_label(built, values, built.derived["names"])


def _without_noise(value: float | None) -> float | None:
    """Turn a sum such as 191.29999999999998 into 191.3, even without a step."""
    return None if value is None else float(f"{value:.15g}")


def _require_no_better(
    instance: VariantInstance, verdict: Verdict, in_base: Verdict
) -> None:
    """Raise a contradiction if a solution disproves the statement `only_restricts`.

    A solution that beats the base's bound is also better than its own value in the
    base, so this test covers the bound too.
    """
    assert verdict.objective is not None
    assert in_base.objective is not None
    sign = -1 if instance.maximise else 1
    gain = sign * (in_base.objective - verdict.objective)
    tolerance = instance.tolerance(in_base.objective)
    if gain > tolerance:
        name = instance.objective_name
        raise _disproof(instance, name, verdict.objective, in_base.objective)
    if gain < -tolerance or verdict.secondary is None or in_base.secondary is None:
        return
    tolerance = instance.secondary_tolerance(in_base.secondary)
    if in_base.secondary - verdict.secondary > tolerance:
        name = str(instance.secondary_name)
        raise _disproof(instance, name, verdict.secondary, in_base.secondary)


def _disproof(
    instance: VariantInstance, objective_name: str, value: float, base_value: float
) -> ContradictionError:
    found, in_base = format_distinct(value, base_value)
    return ContradictionError(
        f"{instance.name}: {instance.problem} states only_restricts, but a valid "
        f"solution has {objective_name} {found} in it, which is better than its "
        f"{in_base} in {instance.arguments.base.name}"
    )
