"""The size up to which brute force is allowed."""

from staffopt.core.errors import UnsuitableError

MAX_CASES = 2_000_000
MAX_DEPTH = 100  # levels of recursion


def require_few(cases: float = 0, depth: int = 0) -> None:
    """Refuse an enumeration that has too many cases or would recurse too deeply."""
    if cases > MAX_CASES or depth > MAX_DEPTH:
        raise UnsuitableError("there are too many solutions to try them all")
