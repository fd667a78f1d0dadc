"""One thread for the linear algebra of our own solvers.

Their matrices are small. Where another process holds a core, OpenBLAS's threads wait on each other, and a step of the
smooth master takes twenty times as long.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import scipy.linalg  # noqa: F401 - it brings a BLAS of its own, and the controller knows only those that are loaded
from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController()  # finding them takes longer than a tiny solve


@contextmanager
def on_one_thread() -> Iterator[None]:
    with _LIBRARIES.limit(limits=1, user_api="blas"):
        yield
