"""Describe and compare the formulations, for the command `explain`.

A family is a named group of constraints, such as `capacity`. The dicts that are
returned here are parts of the command's JSON document.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from staffopt.catalog import problem_of
from staffopt.catalog.parts import REFERENCE
from staffopt.catalog.problem import Problem
from staffopt.checkers.verdict import Verdict, Violation
from staffopt.core.errors import (
    InputError,
    UnboundedError,
    UnsuitableError,
    counted,
    unknown,
)
from staffopt.core.run import OutOfTime, Run, catching_interrupts
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.models.declare import Note
from staffopt.models.variables import Values
from staffopt.running.result import run_checker, sign_of
from staffopt.running.solving import Budget, refusals_named, run_method, run_work
from staffopt.solvers.mip import milp
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching import outlining
from staffopt.teaching.built import Model, build, built_in_time, is_built_in, pyomo_twin
from staffopt.teaching.judging import size_and_lp_bound

_NOT_BUILT = {"rows": None, "columns": None, "lp_bound": None}


def notes(problem: Problem, method: str | None = None) -> tuple[str, list[Note]]:
    """Return the name and mathematics of one of our formulations, from the example."""
    if method == "exact" and problem.exact_model:
        name = "the master problem of exact"
        builder = problem.exact_model()
    else:
        name = problem.formulation(method).name
        builder = problem.formulation(pyomo_twin(name)).load()
    model = builder(read(f"example:{problem.name}"))
    return name, model.notes


def notes_in(model: Model) -> list[Note]:
    """Return the mathematics that a variant's model still has from its base."""
    declared = getattr(model.live, "notes", None)
    if not isinstance(declared, list):
        return []
    return [
        note
        for note in declared
        if isinstance(note, Note)
        and note.latex  # The outline has the user's own families, as plain text.
        and (note.section != "Constraints" or note.name in model.matrix.families)
    ]


def matrix_of(instance: Instance, method: str, run: Run) -> Matrix:
    """Build a formulation, where no names are needed for its parts."""
    return milp.build(problem_of(instance).formulation(method).load(), instance, run)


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
        decode = problem.decoder_of(method)
        outcome = milp.solve(instance, matrix, decode, run, repair=repair)
        if problem.audit and outcome.solution is not None:
            value = outcome.details["model_objective"]
            problem.audit()(instance, method, outcome.solution, value, outcome.bound)
        return outcome

    try:
        result = run_work(instance, method, work, budget, explain=False)
    except UnboundedError as finding:
        return _NOT_BUILT | {"status": "unbounded", "reason": str(finding)}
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


def families(
    instance: Instance, method: str, names: Sequence[str], budget: Budget
) -> list[Note]:
    """Return the descriptions of the named families, and refuse an unknown name."""
    problem = problem_of(instance)
    names = list(dict.fromkeys(names))
    if not names:
        return []
    if not is_built_in(problem):
        model = built_in_time(instance, method, budget)
        model.require_families(names)
        return [_note_on(model, name) for name in names]

    # One of our families may have no rows on this instance, but has on the example.
    formulation, described = notes(problem, method)
    known = {note.name: note for note in described if note.section == "Constraints"}
    for name in names:
        if name not in known:
            raise InputError(f"{formulation}: {unknown('constraint', name, known)}")
    return [known[name] for name in names]


def _note_on(model: Model, family: str) -> Note:
    """Describe a user's family by its `doc`, or else by its first row."""
    rows = model.rows_of(family)
    sentence = outlining.sentence_of(model, family)
    if not sentence:
        first = outlining.row_text(model, rows[0])
        sentence = f"{counted(len(rows), 'row')}, such as {first}"
    return Note("Constraints", "", sentence, family)


def drop(
    instance: Instance, names: Sequence[str], budget: Budget, method: str | None = None
) -> dict[str, Any]:
    """Solve without some families, and report which rules the solution then breaks."""
    problem = problem_of(instance)
    formulation = problem.formulation(method).name
    dropped = families(instance, formulation, names, budget)
    document = {"method": formulation} | _describe(dropped)
    # These are faults in the variables that a solution cannot express, as subtours are.
    undecodable: list[Violation] = []

    def decode(instance: Instance, values: Values) -> Solution:
        if problem.undecodable:
            undecodable.extend(problem.undecodable()(instance, values))
        return problem.decoder_of(formulation)(instance, values)

    is_unbounded = False
    outcome = Outcome()
    with catching_interrupts(), refusals_named(instance, formulation):
        optimum = run_method(instance, REFERENCE, budget)
        run = Run(budget.time_limit)
        try:
            matrix = build(instance, formulation, run).without(names).matrix
            outcome = milp.solve(instance, matrix, decode, run)
        except OutOfTime:
            pass
        except UnboundedError:
            is_unbounded = True
    document["reference"] = optimum.summary()
    document["model_objective"] = outcome.details.get("model_objective")

    if outcome.solution is None:
        return document | {
            "is_infeasible": outcome.bound == sign_of(instance) * math.inf,
            "is_unbounded": is_unbounded,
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
