"""`staffopt.check`: whether a solution is valid, and what it costs."""

from staffopt.api.arguments import InstanceSource, SolutionSource
from staffopt.checkers.verdict import Verdict
from staffopt.formats.reading import read
from staffopt.running.result import run_checker
from staffopt.running.stated_costs import load_solution


def check(instance: InstanceSource, solution: SolutionSource | None) -> Verdict:
    """Judge a solution by the rules of its problem.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    solution
        A path, a list of rows, a DataFrame, a `Solution` or a `Result`.

    Returns
    -------
    Verdict
        Whether the solution is valid, its objective, and each rule that it breaks.

    Raises
    ------
    InputError
        If the instance or the solution cannot be read, or the solution is None.

    Examples
    --------
    >>> import staffopt
    >>> instance = {"problem": "assignment", "costs": [("Ann", "desk", 3)]}
    >>> staffopt.check(instance, [{"worker": "Ann", "post": "desk"}]).objective
    3.0
    >>> staffopt.check(instance, []).violations[0].rule
    'pair_count'
    """
    instance = read(instance)
    return run_checker(instance, load_solution(instance, solution))
