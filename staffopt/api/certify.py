"""`staffopt.certify`: a proof that others can check."""

from pathlib import Path

from staffopt.api.arguments import FilePath, InstanceSource
from staffopt.certificates.vipr.writing import certifying
from staffopt.certificates.vipr.writing.certifying import Certification
from staffopt.formats.reading import read
from staffopt.running.solving import TIME_LIMIT, Budget


def certify(
    instance: InstanceSource,
    path: FilePath,
    method: str | None = None,
    *,
    time_limit: float = TIME_LIMIT,
    seed: int = 0,
) -> Certification:
    """Write a proof of an instance's optimum, which `verify` checks exactly.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    path
        The file to write, whose name ends in .vipr.
    method
        The formulation that the proof is about. By default it is the tightest.
    time_limit
        The most seconds. After them, the bound that was reached is proved.
    seed
        The seed of the search for a first solution.

    Returns
    -------
    Certification
        What the certificate claims, and its size.

    Raises
    ------
    InputError
        If the model is too large, or the file cannot be written.

    Examples
    --------
    >>> import staffopt
    >>> staffopt.certify("example:assignment", "proof.vipr").reason
    'cost 54 is exactly the optimum'
    """
    budget = Budget(time_limit, seed=seed)
    return certifying.certify(read(instance), Path(path), budget, method)
