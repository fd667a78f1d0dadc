"""`staffopt.study`: many methods on many instances, with statistics and a report."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from staffopt.api.arguments import (
    Commands,
    FilePath,
    Functions,
    InstanceSource,
    ReferenceSource,
    TableSource,
    as_list,
)
from staffopt.catalog import problem_of
from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.running.solving import TIME_LIMIT, Budget
from staffopt.validation.compared_methods import compared_methods
from staffopt.validation.study.planning import plan_study
from staffopt.validation.study.running import run_study
from staffopt.validation.study.tables import Study


def study(
    instances: Instance | FilePath | Mapping[str, object] | Iterable[InstanceSource],
    methods: Functions = (),
    output: FilePath | None = None,
    *,
    commands: Commands = (),
    solutions: FilePath | Sequence[FilePath] | Mapping[str, FilePath] | None = None,
    values: TableSource | None = None,
    reference: ReferenceSource | Iterable[ReferenceSource] | None = None,
    group: str | None = None,
    runs: int = 10,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    proof_time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: object,
) -> Study:
    """Run every method on every instance under several seeds, and write a report.

    Each run is saved as it ends, so the same call resumes a study that was stopped.

    Parameters
    ----------
    instances
        One or several instances, each as `read` takes it.
    methods
        One or several methods, each as `solve` takes it. The keys of a dict are labels.
    output
        The folder for the database, the tables and the report. It is required.
    commands
        Programs of your own, as for `gap`.
    solutions
        A folder of solutions, each named after its instance, or several such folders.
        The keys of a dict are labels.
    values
        A table of published objective values: a path, rows or a DataFrame.
    reference
        Results of `solve`, their JSON files, or folders of such files or of a study,
        which take the place of new proofs.
    group
        A regular expression that picks each instance's group out of its name.
    runs
        The number of seeds for each method on each instance.
    jobs
        The number of runs at a time.
    scheduler
        The address of a Dask scheduler, whose workers then make the runs.
    time_limit
        The most seconds for each run.
    proof_time_limit
        The most seconds for each proof. By default it is `time_limit`.
    iterations
        The most iterations of each heuristic.
    seed
        The first seed. The others count up from it.
    **parameters
        Parameters of the methods. Each goes to every method that has it.

    Returns
    -------
    Study
        The gaps of every run, and their tables.

    Raises
    ------
    InputError
        If an argument is bad, or the folder or the cluster cannot be used.
    ContradictionError
        If a valid solution beats a bound.

    Examples
    --------
    >>> import staffopt
    >>> done = staffopt.study("example:assignment", "hungarian", "results", runs=2)
    >>> [run["objective"] for run in done.by_run()]
    [54.0, 54.0]
    """
    if output is None:
        raise InputError("a study needs a folder for its results: pass output=...")
    if isinstance(instances, str | os.PathLike | Instance | Mapping):
        instances = [instances]
    loaded = [read(source) for source in instances]
    problems = [problem_of(instance) for instance in loaded]
    compared = compared_methods(problems, methods, parameters, commands, iterations)
    budget = Budget(time_limit, iterations, seed, proof_time_limit)

    if isinstance(solutions, str | os.PathLike):
        solutions = [solutions]
    folders = solutions or []
    value_tables = [] if values is None else [values]
    references = as_list(reference)
    plan = plan_study(
        loaded, compared, budget, runs, references, folders, value_tables, group
    )
    done = run_study(plan, Path(output), jobs, scheduler)

    from staffopt.report.study import write_report  # it needs Matplotlib and SciPy

    write_report(done)
    return done
