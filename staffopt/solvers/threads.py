"""One thread for the linear algebra of our own solvers.

Their matrices are small. Where another process holds a core, OpenBLAS's threads wait on
each other, and a step of the smoothed master takes twenty times as long.
"""

from collections.abc import Iterator
from contextlib import contextmanager

# SciPy brings a BLAS of its own, and the controller knows only those that are loaded.
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController

# The libraries are found once, since that takes longer than a tiny solve.
_LIBRARIES = ThreadpoolController()


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Keep BLAS to one thread within a block or a decorated function."""
    with _LIBRARIES.limit(limits=1, user_api="blas"):
        yield
