"""Solve a live model: a problem's Pyomo or PuLP model, which a user may have edited.

The model is solved as it is written. The result says about the instance only what still
follows after the edits.
"""

import math
from dataclasses import replace
from typing import Any

from staffopt.catalog import problem_of
from staffopt.core import clock
from staffopt.core.errors import InputError, UnsuitableError, notices
from staffopt.core.run import Run
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.variables import Label, Values
from staffopt.running.provenance import LIVE_MODEL
from staffopt.running.result import Result, run_checker
from staffopt.running.solving import Budget, refusals_named, run_work
from staffopt.solvers.mip import milp
from staffopt.solvers.mip.compiling import compile_model, library_of, load_values
from staffopt.solvers.mip.edits import Edits
from staffopt.solvers.mip.matrix import Matrix


def built_model(instance: Instance, method: str | None) -> Any:
    """Build a Pyomo or PuLP model, and mark it with its problem and formulation."""
    formulation = problem_of(instance).formulation(method)
    with refusals_named(instance, formulation.name):
        model = formulation.load()(instance)
    if isinstance(model, Matrix):
        model = _in_pyomo(model)
    model.built_as = (instance.problem, formulation.name)
    return model


def _in_pyomo(matrix: Matrix) -> Any:
    """Return a model file's matrix as a model that can be edited."""
    with clock.paused():
        from staffopt.solvers.mip.to_pyomo import model_of

    return model_of(matrix)


def run_live_model(instance: Instance, model: object, budget: Budget) -> Result:
    """Solve a model from `built_model`, and put the solution into its variables."""
    formulation = _formulation_of(instance, model)
    unedited = built_model(instance, formulation)
    original = compile_model(unedited)
    our_variables = {*original.columns, *original.fixed}
    assumptions_at_risk: list[str] = []

    def decode(instance: Instance, values: Values) -> Solution:
        load_values(model, values)
        _remove_added_variables(values, our_variables)
        return problem_of(instance).decoder_of(formulation)(instance, values)

    def work(run: Run) -> Outcome:
        matrix = milp.build(lambda _: model, instance, run)
        with clock.paused():
            _require_our_variables(instance, our_variables, matrix)
            edits = Edits(original, matrix)
            assumptions_at_risk.extend(_assumptions_touched(unedited, edits))
        outcome = _solve_edited(instance, matrix, decode, run)
        return _with_valid_bounds(instance, outcome, edits, run)

    result = run_work(instance, LIVE_MODEL, work, budget, explain=False)
    if assumptions_at_risk:
        return _with_caveat(result, formulation, assumptions_at_risk)
    return result


def _solve_edited(
    instance: Instance, matrix: Matrix, decode: milp.Decoder, run: Run
) -> Outcome:
    """Solve a model to which a user may have added big-Ms and loose bounds."""
    try:
        return milp.solve(instance, matrix.as_users_model(), decode, run)
    except UnsuitableError:
        # Scaling by the loose bounds may still give a plan, but no claim to trust.
        outcome = milp.solve(instance, matrix, decode, run)
        if outcome.solution is None:
            raise
        run.trace.clear()
        return Outcome(outcome.solution, details=outcome.details)


def _formulation_of(instance: Instance, model: object) -> str:
    """Return the name of the formulation from which a model was built."""
    library = library_of(model)
    if hasattr(model, "built_as"):
        problem, formulation = model.built_as
    elif instance.definition is not None:
        return _sole_formulation(instance)
    elif library == "pulp":
        # PuLP's own copies lose the mark, and each of our problems has one PuLP model.
        return "pulp:paper"
    else:
        raise InputError(
            "this model was not made by build_model, "
            "so its variables cannot be read as a solution"
        )
    if problem != instance.problem:
        raise InputError(
            f"{instance.source}: the instance is {instance.problem}, "
            f"and the model is for {problem}"
        )
    return formulation


def _sole_formulation(instance: Instance) -> str:
    """Return the formulation of a model that a user built with their own function."""
    names = list(problem_of(instance).formulations)
    if len(names) > 1:
        raise InputError(
            f"{instance.problem} has several models, so it is not known which this "
            "is; make it with build_model"
        )
    return names[0]


def _require_our_variables(
    instance: Instance, ours: set[Label], matrix: Matrix
) -> None:
    """Refuse a model that was built for another instance.

    A user may delete a whole family of variables, but not part of a family, nor all.
    """
    theirs = {*matrix.columns, *matrix.fixed}
    if not theirs or not ours:
        return
    kept_families = {family for family, _ in ours & theirs}
    families_with_gaps = {family for family, _ in ours - theirs}
    if not kept_families or kept_families & families_with_gaps:
        raise InputError(
            f"{instance.source}: the model lacks variables "
            "of the one that build_model makes for it"
        )


def _remove_added_variables(values: Values, ours: set[Label]) -> None:
    """Drop the values of the user's own variables, which our decoder does not know."""
    for family, by_index in values.items():
        values[family] = {
            index: value for index, value in by_index.items() if (family, index) in ours
        }


def _assumptions_touched(unedited: object, edits: Edits) -> list[str]:
    """Return those of a formulation's assumptions whose variables an edit touches."""
    assumptions = getattr(unedited, "assumptions", [])
    if not assumptions:
        return []
    involved = edits.variables_involved()
    return [
        sentence
        for sentence, variables in assumptions
        if involved.intersection(variables)
    ]


def _with_valid_bounds(
    instance: Instance, outcome: Outcome, edits: Edits, run: Run
) -> Outcome:
    """Drop any bound on an objective that the edits have changed."""
    has_infinite_bound = outcome.bound is not None and math.isinf(outcome.bound)
    if outcome.solution is None and has_infinite_bound:
        return Outcome(complete=True, details=outcome.details)
    if not (edits.keeps_objective and _agrees_with_checker(instance, outcome)):
        outcome.bound = None
        outcome.secondary_bound = None
        run.trace.clear()
    elif not edits.keeps_secondary:
        outcome.secondary_bound = None
    return outcome


def _agrees_with_checker(instance: Instance, outcome: Outcome) -> bool:
    """Return whether the model's objective is the checker's for the same solution.

    An edit can make the model pay for what the solution does not show, such as an
    assignment of no hours.
    """
    if outcome.solution is None:
        return True
    checked = run_checker(instance, outcome.solution).objective
    if checked is None:
        return True
    difference = abs(outcome.details["model_objective"] - checked)
    return difference <= instance.tolerance(checked)


def _with_caveat(result: Result, formulation: str, assumptions: list[str]) -> Result:
    """Warn that a formulation's assumptions may not hold after the user's edits."""
    caveat = (
        f"{formulation} assumes that {', and that '.join(assumptions)}; "
        "after your edit that may cut off solutions"
    )
    notices.warning(caveat)
    if result.reason:
        result = replace(result, reason=f"{result.reason}; {caveat}")
    details = result.details | {"assumption": caveat}
    return replace(result, details=details, caveats=(caveat,))
