"""`staffopt.methods`: what each problem can be solved with."""

from staffopt.api.arguments import ProblemSource
from staffopt.catalog import PROBLEMS, problem_named


def methods(problem: ProblemSource | None = None) -> dict[str, list[str]]:
    """List the methods of each problem.

    Parameters
    ----------
    problem
        A problem's name, a `Problem`, or ``"file.py:name"``, to list just that problem.
        By default, all of staffopt's own are listed.

    Returns
    -------
    dict
        For each problem's name, the names that `solve` and `gap` take as a method.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.methods()["assignment"]
    ['exact', 'milp:paper', 'pulp:paper', 'brute', 'hungarian']
    """
    problems = PROBLEMS.values() if problem is None else [problem_named(problem)]
    return {
        each.name: [*(method.name for method in each.methods), *each.user_methods]
        for each in problems
    }
