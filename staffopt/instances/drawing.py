"""What the generators share."""

from collections.abc import Iterable

import numpy as np

from staffopt.core.errors import InputError
from staffopt.instances.schema import MOST_ROWS, Ints


def labels(prefix: str, indices: Iterable[int]) -> list[str]:
    return [f"{prefix}{index + 1}" for index in indices]


def require_rows(count: float) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"these parameters ask for a table of {count:,.0f} rows; the most is {MOST_ROWS:,}"
        )


def random_pairs(
    rng: np.random.Generator, rows: int, columns: int, chance: float
) -> tuple[Ints, Ints]:
    """Each cell of a grid with the given chance, in memory that follows the cells drawn."""
    require_rows(rows * columns * chance)
    cells = np.sort(
        rng.choice(rows * columns, rng.binomial(rows * columns, chance), replace=False)
    )
    return np.divmod(cells, max(columns, 1))
