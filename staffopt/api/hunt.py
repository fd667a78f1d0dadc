"""`staffopt.hunt`: a small instance on which a method or a model is wrong."""

from staffopt.api.arguments import Function, InstanceSource, ProblemSource, as_list
from staffopt.catalog import problem_named
from staffopt.running.solving import TIME_LIMIT, Budget
from staffopt.validation.gaps import Gaps
from staffopt.validation.hunt import hunting


def hunt(
    problem: ProblemSource,
    method: Function | None = None,
    *,
    model: Function | None = None,
    like: InstanceSource | None = None,
    tries: int = 3000,
    time_limit: float = TIME_LIMIT,
    iterations: int | None = None,
    seed: int = 0,
    **parameters: object,
) -> Gaps | None:
    """Search random small instances for a counterexample, and shrink it.

    Parameters
    ----------
    problem
        The problem's name, a `Problem`, or ``"file.py:name"``.
    method
        The method to test, as for `solve`. It is wrong where it misses the optimum.
    model
        In place of a method, a function that builds a Pyomo or PuLP model from an
        instance. It is wrong where its optimum is not the instance's.
    like
        An instance whose options the random instances keep to, as `read` takes it. For
        a problem of your own, the random instances are thinned and varied copies of it.
    tries
        The most instances to try.
    time_limit
        The most seconds for the whole hunt.
    iterations
        The most iterations of the method.
    seed
        The seed of the random numbers.
    **parameters
        The method's parameters.

    Returns
    -------
    Gaps or None
        What `gap` gives on the smallest counterexample, which is its
        ``reference.instance``. None if no fault was found, which proves nothing.

    Raises
    ------
    InputError
        If an argument is bad, or there is not exactly one method or model.
    ContradictionError
        If a valid solution beats a bound.

    Examples
    --------
    >>> import staffopt
    >>> def nobody(instance):
    ...     return []
    >>> found = staffopt.hunt("assignment", nobody, tries=20)
    >>> len(found.reference.instance["costs"])
    1
    """
    hunted = problem_named(problem)
    methods = as_list(method)
    models = as_list(model)
    target = hunting.target(hunted, methods, (), models, parameters, iterations)
    budget = Budget(time_limit, iterations, seed)
    counterexample = hunting.hunt(hunted, target, budget, tries, like).counterexample
    return None if counterexample is None else counterexample.gaps
