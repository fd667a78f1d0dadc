"""`staffopt.methods`: what each problem can be solved with."""

from staffopt.catalog import PROBLEMS


def methods() -> dict[str, list[str]]:
    """List the methods of each problem.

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
    return {
        name: [method.name for method in problem.methods]
        for name, problem in PROBLEMS.items()
    }
