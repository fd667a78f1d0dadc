"""Solve a user's edited model as it is written, and say of the instance only what still follows from it."""

import math
from dataclasses import replace
from typing import Any

from staffopt.catalog import problem_of
from staffopt.core import clock
from staffopt.core.errors import InputError, notices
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
    formulation = problem_of(instance).formulation(method)
    with refusals_named(instance, formulation.name):
        model = formulation.load()(instance)
    model.built_as = instance.problem, formulation.name
    return model


def run_live_model(instance: Instance, model: Any, budget: Budget) -> Result:
    name = _formulation_of(instance, model)
    unedited = built_model(instance, name)
    original = compile_model(unedited)
    ours, assumed = {*original.columns, *original.fixed}, list[str]()

    def decode(instance: Instance, values: Values) -> Solution:
        load_values(model, values)
        for stem, by_index in values.items():
            values[stem] = {
                index: value
                for index, value in by_index.items()
                if (stem, index) in ours
            }
        return problem_of(instance).decoder()(instance, values)

    def work(run: Run) -> Outcome:
        matrix = milp.build(lambda _: model, instance, run)
        with clock.paused():
            _require_our_variables(instance, ours, matrix)
            edits = Edits(original, matrix)
            if assumptions := getattr(unedited, "assumptions", []):
                involved = edits.variables_involved()
                assumed.extend(
                    sentence
                    for sentence, variables in assumptions
                    if involved.intersection(variables)
                )
        outcome = milp.solve(instance, matrix, decode, run)
        if (
            outcome.solution is None
            and outcome.bound is not None
            and math.isinf(outcome.bound)
        ):
            return Outcome(complete=True, details=outcome.details)
        if not (edits.keeps_objective and _scores_alike(instance, outcome)):
            outcome.bound = outcome.secondary_bound = None
            run.trace.clear()
        elif not edits.keeps_secondary:
            outcome.secondary_bound = None
        return outcome

    result = run_work(instance, LIVE_MODEL, work, budget, explain=False)
    if not assumed:
        return result
    caveat = f"{name} assumes that {', and that '.join(assumed)}; after your edit that may cut off solutions"
    notices.warning(caveat)
    reason = result.reason and f"{result.reason}; {caveat}"
    return replace(
        result,
        reason=reason,
        details=result.details | {"assumption": caveat},
        caveats=(caveat,),
    )


def _formulation_of(instance: Instance, model: Any) -> str:
    # PuLP's own copies lose the mark, and each problem has one PuLP model.
    unmarked = (
        (instance.problem, "pulp:paper") if library_of(model) == "pulp" else (None, "")
    )
    problem, name = getattr(model, "built_as", unmarked)
    if problem is None:
        raise InputError(
            "this model was not made by build_model, so its variables cannot be read as a solution"
        )
    if problem != instance.problem:
        raise InputError(
            f"{instance.source}: the instance is {instance.problem}, and the model is for {problem}"
        )
    return name


def _require_our_variables(
    instance: Instance, ours: set[Label], matrix: Matrix
) -> None:
    """A whole family of variables may be deleted. Part of one is missing only in a model of something else."""
    theirs = {*matrix.columns, *matrix.fixed}
    stems = {stem for stem, _ in ours & theirs}
    if (
        theirs
        and ours
        and (not stems or any(stem in stems for stem, _ in ours - theirs))
    ):
        raise InputError(
            f"{instance.source}: the model lacks variables of the one that build_model makes for it"
        )


def _scores_alike(instance: Instance, outcome: Outcome) -> bool:
    """An edit can make the model pay for what the solution does not show, such as an assignment of no hours."""
    checked = (
        None
        if outcome.solution is None
        else run_checker(instance, outcome.solution).objective
    )
    return checked is None or abs(
        outcome.details["model_objective"] - checked
    ) <= instance.tolerance(checked)
