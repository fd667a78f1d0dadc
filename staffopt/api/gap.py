"""`staffopt.gap`: how far methods and solutions are from the optimum."""

import os
from collections.abc import Iterable
from dataclasses import replace

from staffopt.api.arguments import (
    Commands,
    FilePath,
    Functions,
    InstanceSource,
    ReferenceSource,
    SolutionSource,
    as_list,
    name_of,
)
from staffopt.catalog import problem_of
from staffopt.core.notes import noting
from staffopt.formats.reading import read
from staffopt.running.solving import TIME_LIMIT, Budget
from staffopt.running.stated_costs import load_solution
from staffopt.validation.compared_methods import compared_methods
from staffopt.validation.gaps import Gaps, measure
from staffopt.validation.references.saved import SavedResult
from staffopt.validation.user_code.user_models import user_models


def gap(
    instance: InstanceSource,
    methods: Functions = (),
    *,
    commands: Commands = (),
    solutions: FilePath | Iterable[SolutionSource | None] = (),
    models: Functions = (),
    cross_check: bool = False,
    reference: ReferenceSource | Iterable[ReferenceSource] | None = None,
    time_limit: float = TIME_LIMIT,
    proof_time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: object,
) -> Gaps:
    """Measure methods and solutions against the optimum.

    Where no optimum is proved in time, they are measured against a bound as well, and
    each gap is an interval.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    methods
        One or several methods, each as `solve` takes it. The keys of a dict are labels.
    commands
        Programs of your own, as ``"program {instance} {seed}"``. The keys of a dict are
        labels.
    solutions
        Solutions to measure, each in any form that `check` takes.
    models
        Formulations of your own to judge: functions that build a Pyomo or PuLP model
        from the instance, or ``"file.py:function"``.
    cross_check
        Whether the other formulations, brute force and SCIP confirm the optimum.
    reference
        One or several results of `solve`, or their JSON files, which take the place of
        a new proof.
    time_limit
        The most seconds for each method.
    proof_time_limit
        The most seconds for the proof. By default it is `time_limit`.
    iterations
        The most iterations of each heuristic.
    seed
        The seed of the random numbers.
    **parameters
        Parameters of the methods. Each goes to every method that has it.

    Returns
    -------
    Gaps
        The best solution and bound, and an entry for each method and solution.

    Raises
    ------
    InputError
        If an argument is bad, or a method of ours cannot take the instance.
    ContradictionError
        If a valid solution beats a bound.

    Examples
    --------
    >>> import staffopt
    >>> def in_order(instance):
    ...     return list(zip(instance.workers, instance.posts))
    >>> costs = [("A", "p", 4), ("A", "q", 1), ("B", "p", 1), ("B", "q", 2)]
    >>> gaps = staffopt.gap({"problem": "assignment", "costs": costs}, in_order)
    >>> gaps.reference.objective, gaps.entries[0].gap
    (2.0, 2.0)
    """
    instance = read(instance)
    problems = [problem_of(instance)]
    compared = compared_methods(problems, methods, parameters, commands, iterations)

    if isinstance(solutions, str | os.PathLike):
        solutions = [solutions]
    given = [
        (name_of(source, f"solution {number}"), load_solution(instance, source))
        for number, source in enumerate(solutions, start=1)
    ]
    with noting() as notes:
        saved = [
            SavedResult.of(source).result_for(instance) for source in as_list(reference)
        ]

    budget = Budget(time_limit, iterations, seed, proof_time_limit)
    judged = user_models(models)
    gaps = measure(instance, compared, given, budget, cross_check, saved, judged)
    return replace(gaps, caveats=(*notes, *gaps.caveats))
