"""What `explain` and `export` find out about the formulations."""

from typing import Any

import numpy as np

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Problem
from staffopt.core.errors import InputError, UnsuitableError, unknown
from staffopt.core.run import OutOfTime, Run, catching_interrupts
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.models.declare import Note
from staffopt.running.result import run_checker
from staffopt.running.solving import Budget, refusals_named, run_method, run_work
from staffopt.solvers import milp
from staffopt.solvers.level import solve_level
from staffopt.solvers.matrix import Matrix


def notes(problem: Problem, method: str | None = None) -> tuple[str, list[Note]]:
    """A formulation's name and mathematics, from building it on the problem's example."""
    if method == "exact" and problem.exact_model:
        name, load = "the master problem of exact", problem.exact_model
    else:  # a PuLP model has the same families as its Pyomo twin
        name = problem.formulation(method).name
        load = problem.formulation(name.replace("pulp:", "milp:")).load
    return name, load()(read(f"example:{problem.name}")).notes


def compare(instance: Instance, budget: Budget, method: str | None = None) -> list[dict[str, Any]]:
    problem = problem_of(instance)
    models = [problem.formulation(method)] if method else list(problem.formulations.values())
    with catching_interrupts():
        return [{"method": model.name} | _measured(instance, model.name, budget) for model in models]


def drop(instance: Instance, family: str, budget: Budget, method: str | None = None) -> dict[str, Any]:
    """Solve without one family of constraints, and have the checker look at the answer."""
    problem = problem_of(instance)
    name, described = notes(problem, problem.formulation(method).name)
    families = {note.name: note for note in described if note.section == "Constraints"}
    if family not in families:
        raise InputError(f"{name}: {unknown('constraint', family, families)}")
    facts: dict[str, Any] = {
        "method": name,
        "dropped": family,
        "sentence": families[family].sentence,
        "role": families[family].role,
    }
    with catching_interrupts(), refusals_named(instance, name):
        optimum, run = run_method(instance, "exact", budget), Run(budget.time_limit)
        try:
            matrix = _matrix(instance, name, run)
            outcome = milp.solve(instance, matrix.only(set(matrix.families) - {family}), problem.decoder(), run)
        except OutOfTime:
            outcome = Outcome()
    facts |= {"reference": optimum.summary(), "model_objective": outcome.details.get("model_objective")}
    if outcome.solution is None:
        return facts | {"feasible": False, "objective": None, "secondary": None, "violations": [], "solution": None}
    return facts | run_checker(instance, outcome.solution).to_dict() | {"solution": list(outcome.solution)}


def _matrix(instance: Instance, method: str, run: Run) -> Matrix:
    return milp.build(problem_of(instance).formulation(method).load(), instance, run)


def _measured(instance: Instance, method: str, budget: Budget) -> dict[str, Any]:
    facts: dict[str, Any] = {"rows": None, "columns": None, "lp_bound": None}

    built: list[Matrix] = []

    def work(run: Run) -> Outcome:
        built.append(_matrix(instance, method, run))
        return milp.solve(instance, built[0], problem_of(instance).decoder(), run)

    try:
        result = run_work(instance, method, work, budget, explain=False)
    except UnsuitableError as refusal:
        return facts | {"status": "refused", "reason": str(refusal)}
    for matrix in built:
        bound = solve_level(matrix.relaxed(), Run(budget.time_limit)).bound
        facts = {
            "rows": len(matrix.rows),
            "columns": len(matrix.columns),
            "lp_bound": bound if bound is not None and np.isfinite(bound) else None,
        }
    found = {key: getattr(result, key) for key in ("status", "objective", "bound")}
    return facts | found | {"nodes": result.details.get("nodes"), "seconds": result.seconds}
