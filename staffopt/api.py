"""The Python twins of the commands. Wherever an instance is asked for, anything that `read` takes will do."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from staffopt.catalog import PROBLEMS, problem_of
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import InputError
from staffopt.formats.reading import read, read_solution
from staffopt.instances.base import Instance
from staffopt.running.result import Result, run_checker
from staffopt.running.solving import TIME_LIMIT, Budget, run_generator
from staffopt.validation.contenders import contenders
from staffopt.validation.gaps import Gaps, measure
from staffopt.validation.study.running import run_study
from staffopt.validation.study.tables import Study


def solve(
    instance: Any,
    method: Any = "exact",
    *,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    model: Any = None,
    **parameters: Any,
) -> Result:
    """Solve with one method: a name, 'file.py:function' or a callable. Further keywords are its parameters.

    With `model`, a live model from `build_model` is solved in place of a method. The status and the bound
    then speak of that model, with whatever was added to it.
    """
    instance, budget = read(instance), Budget(time_limit, iterations, seed)
    if model is None:
        return contenders([problem_of(instance)], [method], parameters)[0].run(instance, budget)
    if method != "exact" or parameters:
        raise InputError("a live model is solved as it stands: give no method and no parameters with it")
    from staffopt.running.live import run_live_model  # it needs HiGHS and SciPy

    return run_live_model(instance, model, budget)


def check(instance: Any, solution: Any) -> Verdict:
    """Judge a solution: a path, a list of rows, a DataFrame or a Result."""
    instance = read(instance)
    return run_checker(instance, read_solution(instance, solution))


def gap(
    instance: Any,
    methods: Any = (),
    *,
    commands: Iterable[str] = (),
    solutions: Iterable[Any] = (),
    cross_check: bool = False,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: Any,
) -> Gaps:
    """Judge methods and solutions against the optimum, or against a bound where none is proved in time.

    Further keywords are parameters, each given to the methods that have it.
    """
    instance = read(instance)
    entrants = contenders([problem_of(instance)], methods, parameters, commands)
    given = [
        (
            str(source) if isinstance(source, str | os.PathLike) else f"solution {number}",
            read_solution(instance, source),
        )
        for number, source in enumerate([solutions] if isinstance(solutions, str | os.PathLike) else solutions, start=1)
    ]
    return measure(instance, entrants, given, Budget(time_limit, iterations, seed), cross_check)


def study(
    instances: Any,
    methods: Any,
    output: str | os.PathLike[str],
    *,
    commands: Iterable[str] = (),
    runs: int = 10,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: Any,
) -> Study:
    """Run every method on every instance under `runs` seeds, and write the report. The same call resumes."""
    single = isinstance(instances, str | os.PathLike | Instance | Mapping)
    loaded = [read(source) for source in ([instances] if single else instances)]
    entrants = contenders(list(map(problem_of, loaded)), methods, parameters, commands)
    done = run_study(loaded, entrants, Budget(time_limit, iterations, seed), Path(output), runs, jobs, scheduler)
    from staffopt.report.study import write_report  # it needs Matplotlib and SciPy

    write_report(done)
    return done


def generate(problem: str, seed: int = 0, **parameters: Any) -> Instance:
    """Draw a random instance. Further keywords are the generator's parameters."""
    return run_generator(problem, seed, parameters)


def build_model(instance: Any, method: str | None = None) -> Any:
    """The live Pyomo or PuLP model, to inspect or extend and then pass to `solve(instance, model=...)`."""
    from staffopt.running.live import built_model

    return built_model(read(instance), method)


def methods() -> dict[str, list[str]]:
    """The names of each problem's methods."""
    return {name: [method.name for method in problem.methods] for name, problem in PROBLEMS.items()}
