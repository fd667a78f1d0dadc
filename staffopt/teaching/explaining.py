"""Describe and compare the formulations, for the command `explain`.

A family is a named group of constraints, such as `capacity`. The dicts that are
returned here are parts of the command's JSON document.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.problem import Problem
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import InputError, UnsuitableError, unknown
from staffopt.core.run import OutOfTime, Run, catching_interrupts
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.declare import Note, index_names
from staffopt.models.names import IndexNames
from staffopt.models.variables import Values
from staffopt.running.result import run_checker, sign_of
from staffopt.running.solving import Budget, refusals_named, run_method, run_work
from staffopt.solvers.mip import milp
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching.judging import size_and_lp_bound

_NOT_BUILT = {"rows": None, "columns": None, "lp_bound": None}


def notes(problem: Problem, method: str | None = None) -> tuple[str, list[Note]]:
    """Return a formulation's name and mathematics, by building it on the example."""
    if method == "exact" and problem.exact_model:
        name = "the master problem of exact"
        build = problem.exact_model()
    else:
        name = problem.formulation(method).name
        build = problem.formulation(_pyomo_twin(name)).load()
    model = build(read(f"example:{problem.name}"))
    return name, model.notes


def key_of(instance: Instance, method: str) -> IndexNames:
    """Return the names that a formulation's indices stand for."""
    build = problem_of(instance).formulation(_pyomo_twin(method)).load()
    return index_names(build(instance))


def _pyomo_twin(method: str) -> str:
    """Return the Pyomo model that has, and describes, a PuLP model's families."""
    return method.replace("pulp:", "milp:")


def matrix_of(
    instance: Instance, method: str, run: Run, dropped: Sequence[str] = ()
) -> Matrix:
    """Build a formulation, without the `dropped` families."""
    build = problem_of(instance).formulation(method).load()
    matrix = milp.build(build, instance, run)
    if dropped:
        return matrix.with_only_families(set(matrix.families) - set(dropped))
    return matrix


def outline(
    instance: Instance, budget: Budget, method: str | None = None
) -> dict[str, Any]:
    """Return a formulation's size and LP bound, or None for each if it is not built."""
    name = problem_of(instance).formulation(method).name
    run = Run(budget.time_limit)
    try:
        return {"model": name} | size_and_lp_bound(matrix_of(instance, name, run), run)
    except (OutOfTime, UnsuitableError):
        return {"model": name} | _NOT_BUILT


def compare(
    instance: Instance, budget: Budget, method: str | None = None
) -> list[dict[str, Any]]:
    """Solve each formulation, or only `method`, and return a row of figures on it."""
    problem = problem_of(instance)
    names = list(problem.formulations)
    if method:
        names = [problem.formulation(method).name]
    with catching_interrupts():
        return [{"method": name} | _measure(instance, name, budget) for name in names]


def _measure(instance: Instance, method: str, budget: Budget) -> dict[str, Any]:
    """Return a formulation's size, its LP bound, and how solving it went."""
    problem = problem_of(instance)
    matrix = None

    def work(run: Run) -> Outcome:
        nonlocal matrix
        matrix = matrix_of(instance, method, run)
        repair = problem.repair() if problem.repair else None
        return milp.solve(instance, matrix, problem.decoder(), run, repair=repair)

    try:
        result = run_work(instance, method, work, budget, explain=False)
    except UnsuitableError as refusal:
        return _NOT_BUILT | {"status": "refused", "reason": str(refusal)}
    figures: dict[str, Any] = _NOT_BUILT
    if matrix is not None:
        figures = size_and_lp_bound(matrix, Run(budget.time_limit))
    return figures | {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "nodes": result.details.get("nodes"),
        "seconds": result.seconds,
    }


def families(problem: Problem, method: str | None, names: Sequence[str]) -> list[Note]:
    """Return the descriptions of the named families, and refuse an unknown name."""
    formulation, described = notes(problem, problem.formulation(method).name)
    known = {note.name: note for note in described if note.section == "Constraints"}
    for name in names:
        if name not in known:
            raise InputError(f"{formulation}: {unknown('constraint', name, known)}")
    return [known[name] for name in dict.fromkeys(names)]


def drop(
    instance: Instance, names: Sequence[str], budget: Budget, method: str | None = None
) -> dict[str, Any]:
    """Solve without some families, and report which rules the solution then breaks."""
    problem = problem_of(instance)
    formulation = problem.formulation(method).name
    document = {"method": formulation} | _describe(families(problem, method, names))
    # These are faults in the variables that a solution cannot express, as subtours are.
    undecodable: list[Violation] = []

    def decode(instance: Instance, values: Values) -> Solution:
        if problem.undecodable:
            undecodable.extend(problem.undecodable()(instance, values))
        return problem.decoder()(instance, values)

    with catching_interrupts(), refusals_named(instance, formulation):
        optimum = run_method(instance, "exact", budget)
        run = Run(budget.time_limit)
        try:
            matrix = matrix_of(instance, formulation, run, names)
            outcome = milp.solve(instance, matrix, decode, run)
        except OutOfTime:
            outcome = Outcome()
    document["reference"] = optimum.summary()
    document["model_objective"] = outcome.details.get("model_objective")

    if outcome.solution is None:
        return document | {
            "is_infeasible": outcome.bound == sign_of(instance) * math.inf,
            "feasible": False,
            "objective": None,
            "secondary": None,
            "violations": [],
            "solution": None,
        }
    verdict = run_checker(instance, outcome.solution)
    if undecodable:
        verdict = _with_undecodable(verdict, undecodable, matrix.families)
    return document | verdict.to_dict() | {"solution": outcome.solution.as_json()}


def _describe(dropped: list[Note]) -> dict[str, Any]:
    """Describe the dropped families, together and one by one."""
    roles = dict.fromkeys(note.role for note in dropped)
    return {
        "dropped": ", ".join(note.name for note in dropped),
        "sentence": " ".join(note.sentence for note in dropped),
        "role": "essential" if "essential" in roles else " and ".join(roles),
        "families": [
            {"name": note.name, "sentence": note.sentence, "role": note.role}
            for note in dropped
        ],
    }


def _with_undecodable(
    verdict: Verdict, undecodable: list[Violation], kept_families: list[str]
) -> Verdict:
    """Add the faults that the decoded solution leaves out, and drop their symptoms.

    A rule that the model still keeps only seems broken, because of what is left out.
    """
    real = [each for each in verdict.violations if each.rule not in kept_families]
    return replace(verdict, violations=(*undecodable, *real))
