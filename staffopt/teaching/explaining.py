"""What `explain` finds out about the formulations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import Problem
from staffopt.checkers.verdict import Violation
from staffopt.core.errors import InputError, UnsuitableError, unknown
from staffopt.core.run import OutOfTime, Run, catching_interrupts
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.declare import Note, index_names
from staffopt.models.names import Key
from staffopt.models.variables import Values
from staffopt.running.result import run_checker, sign_of
from staffopt.running.solving import Budget, refusals_named, run_method, run_work
from staffopt.solvers.mip import milp
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching.judging import size_and_lp_bound

UNKNOWN = {"rows": None, "columns": None, "lp_bound": None}


def notes(problem: Problem, method: str | None = None) -> tuple[str, list[Note]]:
    """A formulation's name and mathematics, from building it on the problem's example."""
    if method == "exact" and problem.exact_model:
        name, load = "the master problem of exact", problem.exact_model
    else:
        name = problem.formulation(method).name
        load = problem.formulation(in_pyomo(name)).load
    return name, load()(read(f"example:{problem.name}")).notes


def key_of(instance: Instance, method: str) -> Key:
    return index_names(
        problem_of(instance).formulation(in_pyomo(method)).load()(instance)
    )


def in_pyomo(method: str) -> str:
    """A PuLP model has the same families and indices as its Pyomo twin, which describes them."""
    return method.replace("pulp:", "milp:")


def compare(
    instance: Instance, budget: Budget, method: str | None = None
) -> list[dict[str, Any]]:
    problem = problem_of(instance)
    models = (
        [problem.formulation(method)] if method else list(problem.formulations.values())
    )
    with catching_interrupts():
        return [
            {"method": model.name} | _measured(instance, model.name, budget)
            for model in models
        ]


def outline(
    instance: Instance, budget: Budget, method: str | None = None
) -> dict[str, Any]:
    """A formulation's size and LP bound, as far as it can take the instance within the time."""
    name, run = problem_of(instance).formulation(method).name, Run(budget.time_limit)
    try:
        return {"model": name} | size_and_lp_bound(matrix_of(instance, name, run), run)
    except (OutOfTime, UnsuitableError):
        return {"model": name} | UNKNOWN


def families(problem: Problem, method: str | None, names: Sequence[str]) -> list[Note]:
    name, described = notes(problem, problem.formulation(method).name)
    known = {note.name: note for note in described if note.section == "Constraints"}
    for family in names:
        if family not in known:
            raise InputError(f"{name}: {unknown('constraint', family, known)}")
    return [known[family] for family in dict.fromkeys(names)]


def drop(
    instance: Instance, names: Sequence[str], budget: Budget, method: str | None = None
) -> dict[str, Any]:
    """Solve without some families of constraints, and have the checker look at the answer."""
    problem = problem_of(instance)
    name, dropped = problem.formulation(method).name, families(problem, method, names)
    roles = [note.role for note in dropped]
    facts: dict[str, Any] = {
        "method": name,
        "dropped": ", ".join(note.name for note in dropped),
        "sentence": " ".join(note.sentence for note in dropped),
        "role": "essential"
        if "essential" in roles
        else " and ".join(dict.fromkeys(roles)),
        "families": [
            {"name": note.name, "sentence": note.sentence, "role": note.role}
            for note in dropped
        ],
    }
    unreadable: list[Violation] = []

    def decode(instance: Instance, values: Values) -> Solution:
        unreadable.extend(
            problem.undecodable()(instance, values) if problem.undecodable else ()
        )
        return problem.decoder()(instance, values)

    with catching_interrupts(), refusals_named(instance, name):
        optimum, run = run_method(instance, "exact", budget), Run(budget.time_limit)
        try:
            matrix = matrix_of(instance, name, run, names)
            outcome = milp.solve(instance, matrix, decode, run)
        except OutOfTime:
            outcome = Outcome()
    facts |= {
        "reference": optimum.summary(),
        "model_objective": outcome.details.get("model_objective"),
    }
    if outcome.solution is None:
        facts["is_infeasible"] = outcome.bound == sign_of(instance) * math.inf
        return facts | {
            "feasible": False,
            "objective": None,
            "secondary": None,
            "violations": [],
            "solution": None,
        }
    verdict = run_checker(instance, outcome.solution)
    if unreadable:  # a rule that the model still keeps then only seems broken, for what the solution leaves out
        real = (
            violation
            for violation in verdict.violations
            if violation.rule not in matrix.families
        )
        verdict = replace(verdict, violations=(*unreadable, *real))
    return facts | verdict.to_dict() | {"solution": list(outcome.solution)}


def matrix_of(
    instance: Instance, method: str, run: Run, dropped: Sequence[str] = ()
) -> Matrix:
    matrix = milp.build(problem_of(instance).formulation(method).load(), instance, run)
    return matrix.only(set(matrix.families) - set(dropped)) if dropped else matrix


def _measured(instance: Instance, method: str, budget: Budget) -> dict[str, Any]:
    built: list[Matrix] = []

    def work(run: Run) -> Outcome:
        built.append(matrix_of(instance, method, run))
        problem = problem_of(instance)
        repair = problem.repair() if problem.repair else None
        return milp.solve(instance, built[0], problem.decoder(), run, repair=repair)

    try:
        result = run_work(instance, method, work, budget, explain=False)
    except UnsuitableError as refusal:
        return UNKNOWN | {"status": "refused", "reason": str(refusal)}
    facts = size_and_lp_bound(built[0], Run(budget.time_limit)) if built else UNKNOWN
    found = {key: getattr(result, key) for key in ("status", "objective", "bound")}
    return (
        facts
        | found
        | {"nodes": result.details.get("nodes"), "seconds": result.seconds}
    )
