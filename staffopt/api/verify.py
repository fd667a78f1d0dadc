"""`staffopt.verify`: whether a certificate holds."""

from pathlib import Path

from staffopt.api.arguments import FilePath, InstanceSource
from staffopt.certificates.vipr.verification import verifying
from staffopt.certificates.vipr.verification.verifying import Verification
from staffopt.formats.reading import read
from staffopt.running.solving import Budget


def verify(
    instance: InstanceSource, path: FilePath, *, time_limit: float = 600.0
) -> Verification:
    """Check a certificate against its instance, in exact arithmetic.

    No solver is used. A certificate that does not hold raises no error.

    Parameters
    ----------
    instance
        Anything that `read` takes, read with the same options as for `certify`.
    path
        The certificate.
    time_limit
        The most seconds. A certificate that takes longer is not verified.

    Returns
    -------
    Verification
        Whether the certificate holds, and what it proves or why it fails.

    Raises
    ------
    InputError
        If the instance or the file cannot be read.

    Examples
    --------
    >>> import staffopt
    >>> _ = staffopt.certify("example:assignment", "proof.vipr")
    >>> verification = staffopt.verify("example:assignment", "proof.vipr")
    >>> verification.verified, verification.bound
    (True, 54.0)
    """
    budget = Budget(time_limit)
    return verifying.verify(read(instance), Path(path), budget.time_limit)
