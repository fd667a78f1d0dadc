"""Rows of the crew that have no count, and so may or may not be single people."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from staffopt.core.errors import quoted
from staffopt.instances import cells
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.schema import RawTable
from staffopt.instances.table import Table

_PERSONAL_COLUMNS = ("x", "y", "start", "end", "open", "close")


def uncounted_people(crew: RawTable) -> list[int]:
    """Return the rows with a home or a shift, in a sheet without a column of counts."""
    if not crew.from_sheet or "count" in crew.columns:
        return []
    columns = [crew.columns[name] for name in _PERSONAL_COLUMNS if name in crew.columns]
    rows = enumerate(zip(*columns, strict=True))
    return [row for row, row_cells in rows if any(map(_is_personal, row_cells))]


def on_several_routes(crew: Table, drivers: Iterable[int]) -> Iterator[str]:
    """Remark on each row without a count that drives more than one route.

    `drivers` holds the technician type of each route.
    """
    for row, routes in sorted(Counter(drivers).items()):
        if routes > 1 and np.isnan(crew["count"][row]):
            yield (
                f"{quoted(crew['name'][row])} drives {routes} routes, as a row without "
                "a count stands for any number of people; give it a count of 1 if it "
                "is one person"
            )


def _is_personal(cell: object) -> bool:
    return not cells.is_blank(cell) and str(cell).strip() != DEPOT
