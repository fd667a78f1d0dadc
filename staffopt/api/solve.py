"""`staffopt.solve`: one method on one instance."""

from staffopt.api.arguments import Function, InstanceSource, SolutionSource, name_of
from staffopt.catalog import problem_of
from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.running.result import Result
from staffopt.running.solving import TIME_LIMIT, Budget, checked_start
from staffopt.running.stated_costs import load_solution
from staffopt.validation.compared_methods import compared_methods


def solve(
    instance: InstanceSource,
    method: Function = "exact",
    *,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    model: object | None = None,
    start: SolutionSource | None = None,
    **parameters: object,
) -> Result:
    """Solve an instance with one method.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    method
        A name that `methods` lists, ``"file.py:function"``, or a function of your own
        that takes the instance and returns a solution.
    time_limit
        The most seconds for the whole call, without imports and compilation.
    iterations
        The most iterations of a heuristic. With it, a seed repeats a run exactly.
    seed
        The seed of the random numbers.
    model
        A Pyomo or PuLP model from `build_model`, which is solved in place of a method.
        The status and the bound then speak of that model, with all that you added.
    start
        A valid solution to begin from, in any form that `check` takes.
    **parameters
        The method's parameters, which ``staffopt list PROBLEM`` shows.

    Returns
    -------
    Result
        The status, the best solution that passed the checker, and any bound.

    Raises
    ------
    InputError
        If an argument is bad, or the method cannot take the instance.
    ContradictionError
        If a valid solution beats the method's own bound.

    Examples
    --------
    >>> import staffopt
    >>> result = staffopt.solve("example:assignment")
    >>> result.status, result.objective
    ('optimal', 54.0)
    """
    instance = read(instance)
    budget = Budget(time_limit, iterations, seed)
    if model is not None:
        if method != "exact" or parameters or start is not None:
            raise InputError(
                "a live model is solved as it stands: "
                "give no method, no start and no parameters with it"
            )
        from staffopt.running.live import run_live_model  # it needs HiGHS and SciPy

        return run_live_model(instance, model, budget)

    problems = [problem_of(instance)]
    (chosen,) = compared_methods(problems, [method], parameters, iterations=iterations)
    if start is None:
        return chosen.run(instance, budget)
    solution = load_solution(instance, start)
    first = checked_start(instance, name_of(start, "the start"), solution)
    return chosen.run(instance, budget, start=first)
