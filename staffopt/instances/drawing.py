"""Helpers that the random generators share."""

from collections.abc import Iterable

import numpy as np

from staffopt.core.errors import InputError
from staffopt.instances.schema import MOST_ROWS, Ints


def labels(prefix: str, indices: Iterable[int]) -> list[str]:
    """Name indices from 1, so that "W" with 0 and 1 gives W1 and W2."""
    return [f"{prefix}{index + 1}" for index in indices]


def require_rows(count: float) -> None:
    """Refuse to build a table of more rows than an instance may have."""
    if count > MOST_ROWS:
        raise InputError(
            f"these parameters ask for a table of {count:,.0f} rows; "
            f"the most is {MOST_ROWS:,}"
        )


def random_pairs(
    rng: np.random.Generator, rows: int, columns: int, chance: float
) -> tuple[Ints, Ints]:
    """Pick each cell of a grid with the given chance, and return rows and columns.

    The memory used grows with the number of cells picked, and not with the grid.
    """
    size = rows * columns
    require_rows(size * chance)
    count = rng.binomial(size, chance)
    picked = np.sort(rng.choice(size, count, replace=False))
    return np.divmod(picked, max(columns, 1))
