"""The Python twins of the commands. Wherever an instance is asked for, anything that `read` takes will do."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from staffopt.catalog import PROBLEMS, problem_named, problem_of
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import InputError
from staffopt.core.notes import noting
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.report.inspection import Inspection, inspection_of
from staffopt.running.result import Result, run_checker
from staffopt.running.solving import TIME_LIMIT, Budget, checked_start, run_generator
from staffopt.running.stated_costs import load_solution
from staffopt.validation.compared_methods import compared_methods
from staffopt.validation.gaps import Gaps, measure
from staffopt.validation.hunt import hunting
from staffopt.validation.references.saved import SavedResult
from staffopt.validation.study.planning import plan_study
from staffopt.validation.study.running import run_study
from staffopt.validation.study.tables import Study
from staffopt.validation.user_code.user_models import user_models

if TYPE_CHECKING:
    from staffopt.certificates.vipr.verification.verifying import Verification
    from staffopt.certificates.vipr.writing.certifying import Certification


def solve(
    instance: Any,
    method: Any = "exact",
    *,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    model: Any = None,
    start: Any = None,
    **parameters: Any,
) -> Result:
    """Solve with one method: a name, 'file.py:function' or a callable. Further keywords are its parameters.

    `start` is a valid solution to begin from, in any form that `check` takes.

    With `model`, a live model from `build_model` is solved in place of a method. The status and the bound
    then speak of that model, with whatever was added to it.
    """
    instance, budget = read(instance), Budget(time_limit, iterations, seed)
    if model is None:
        (entrant,) = compared_methods(
            [problem_of(instance)], [method], parameters, iterations=iterations
        )
        if start is None:
            return entrant.run(instance, budget)
        given = checked_start(
            instance, _name_of(start, "the start"), load_solution(instance, start)
        )
        return entrant.run(instance, budget, start=given)
    if method != "exact" or parameters or start is not None:
        raise InputError(
            "a live model is solved as it stands: give no method, no start and no parameters with it"
        )
    from staffopt.running.live import run_live_model  # it needs HiGHS and SciPy

    return run_live_model(instance, model, budget)


def check(instance: Any, solution: Any) -> Verdict:
    """Judge a solution: a path, a list of rows, a DataFrame or a Result."""
    instance = read(instance)
    return run_checker(instance, load_solution(instance, solution))


def inspect(source: Any, **reading: Any) -> Inspection:
    """Tell how each sheet, column and setting is read, and all that stands in the way.

    The arguments are those of `read`. Bad input is described, and raises no error.
    """
    return inspection_of(source, reading)


def gap(
    instance: Any,
    methods: Any = (),
    *,
    commands: Iterable[str] = (),
    solutions: Iterable[Any] = (),
    models: Any = (),
    cross_check: bool = False,
    reference: Any = None,
    time_limit: float = TIME_LIMIT,
    proof_time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: Any,
) -> Gaps:
    """Judge methods and solutions against the optimum, or against a bound where none is proved in time.

    `reference` is a Result, or the JSON file of one, which takes the place of a new proof.
    Further keywords are parameters, each given to the methods that have it.
    """
    instance = read(instance)
    entrants = compared_methods(
        [problem_of(instance)], methods, parameters, commands, iterations
    )
    given = [
        (_name_of(source, f"solution {number}"), load_solution(instance, source))
        for number, source in enumerate(
            [solutions] if isinstance(solutions, str | os.PathLike) else solutions,
            start=1,
        )
    ]
    with noting() as notes:
        saved = [
            SavedResult.of(source).result_for(instance) for source in _each(reference)
        ]
    budget = Budget(time_limit, iterations, seed, proof_time_limit)
    gaps = measure(
        instance, entrants, given, budget, cross_check, saved, user_models(models)
    )
    return replace(gaps, caveats=(*notes, *gaps.caveats))


def study(
    instances: Any,
    methods: Any = (),
    output: str | os.PathLike[str] | None = None,
    *,
    commands: Iterable[str] = (),
    solutions: Any = None,
    values: Any = None,
    reference: Any = None,
    group: str | None = None,
    runs: int = 10,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    proof_time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: Any,
) -> Study:
    """Run every method on every instance under `runs` seeds, and write the report. The same call resumes.

    `solutions` is a folder, or a dict of them by label. `values` is a table: a path, rows or a DataFrame.
    `reference` is a Result, its JSON file, a folder of those or of a study, or a list of any of these.
    """
    if output is None:
        raise InputError("a study needs a folder for its results: pass output=...")
    single = isinstance(instances, str | os.PathLike | Instance | Mapping)
    loaded = [read(source) for source in ([instances] if single else instances)]
    entrants = compared_methods(
        list(map(problem_of, loaded)), methods, parameters, commands, iterations
    )
    budget = Budget(time_limit, iterations, seed, proof_time_limit)
    folders = solutions if isinstance(solutions, Mapping) else _each(solutions)
    plan = plan_study(
        loaded,
        entrants,
        budget,
        runs,
        _each(reference),
        folders,
        [] if values is None else [values],
        group,
    )
    done = run_study(plan, Path(output), jobs, scheduler)
    from staffopt.report.study import write_report  # it needs Matplotlib and SciPy

    write_report(done)
    return done


def hunt(
    problem: str,
    method: Any = None,
    *,
    model: Any = None,
    like: Any = None,
    tries: int = 3000,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: Any,
) -> Gaps | None:
    """The gap on a small instance that shows a method, or a function that builds a model, to be wrong. Else None."""
    methods, models = ([] if given is None else [given] for given in (method, model))
    target = hunting.target(
        problem_named(problem), methods, (), models, parameters, iterations
    )
    budget, pattern = (
        Budget(time_limit, iterations, seed),
        None if like is None else read(like),
    )
    catch = hunting.hunt(problem_named(problem), target, budget, tries, pattern).catch
    return None if catch is None else catch.gaps


def generate(problem: str, seed: int = 0, **parameters: Any) -> Instance:
    """Draw a random instance. Further keywords are the generator's parameters."""
    return run_generator(problem, seed, parameters)


def build_model(instance: Any, method: str | None = None) -> Any:
    """The live Pyomo or PuLP model, to inspect or extend and then pass to `solve(instance, model=...)`."""
    from staffopt.running.live import built_model

    return built_model(read(instance), method)


def certify(
    instance: Any,
    path: str | os.PathLike[str],
    method: str | None = None,
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
) -> "Certification":
    """Write a proof of the optimum of a formulation, by default the tightest, as a .vipr file."""
    from staffopt.certificates.vipr.writing import certifying

    return certifying.certify(
        read(instance), Path(path), Budget(time_limit, seed=seed), method
    )


def verify(
    instance: Any, path: str | os.PathLike[str], *, time_limit: float = 600.0
) -> "Verification":
    """Check a certificate against its instance, in exact arithmetic and without a solver."""
    from staffopt.certificates.vipr.verification import verifying

    return verifying.verify(read(instance), Path(path), Budget(time_limit).time_limit)


def methods() -> dict[str, list[str]]:
    """The names of each problem's methods."""
    return {
        name: [method.name for method in problem.methods]
        for name, problem in PROBLEMS.items()
    }


def _name_of(source: Any, otherwise: str) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else otherwise


def _each(given: Any) -> list[Any]:
    return (
        []
        if given is None
        else list(given)
        if isinstance(given, list | tuple)
        else [given]
    )
