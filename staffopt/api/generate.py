"""`staffopt.generate`: a random instance."""

from typing import cast

from staffopt.api.arguments import ProblemSource, SomeInstance
from staffopt.running.solving import run_generator


def generate(
    problem: ProblemSource, seed: int = 0, **parameters: object
) -> SomeInstance:
    """Draw a random instance.

    Parameters
    ----------
    problem
        The problem's name, a `Problem`, or ``"file.py:name"``.
    seed
        The seed of the random numbers. The same seed gives the same instance.
    **parameters
        The generator's parameters, which ``staffopt list PROBLEM`` shows.

    Returns
    -------
    Instance
        An instance of the problem's own class.

    Raises
    ------
    InputError
        If the problem or a parameter is unknown, or a value is out of range.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.generate("workforce", seed=1, workers=8, jobs=5)
    >>> len(instance.workers), len(instance.jobs)
    (8, 5)
    """
    return cast(SomeInstance, run_generator(problem, seed, parameters))
