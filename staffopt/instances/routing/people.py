"""Which rows of the crew are single people, and what a row without a count does in a plan."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from staffopt.core.errors import quoted
from staffopt.instances import cells
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.schema import RawTable
from staffopt.instances.table import Table

_PERSONAL = ("x", "y", "start", "end", "open", "close")


def uncounted_people(crew: RawTable) -> list[int]:
    """Return the rows with a home or a shift, in a sheet that has no column of counts."""
    if not crew.from_sheet or "count" in crew.columns:
        return []
    columns = [crew.columns[name] for name in _PERSONAL if name in crew.columns]
    return [
        row
        for row, own in enumerate(zip(*columns, strict=True))
        if any(map(_is_own, own))
    ]


def on_several_routes(crew: Table, drivers: Iterable[int]) -> Iterator[str]:
    """Name each row without a count that stands more than once among the routes' drivers."""
    for row, routes in sorted(Counter(drivers).items()):
        if routes > 1 and np.isnan(crew["count"][row]):
            yield (
                f"{quoted(crew['name'][row])} drives {routes} routes, as a row without a count stands for any "
                "number of people; give it a count of 1 if it is one person"
            )


def _is_own(cell: object) -> bool:
    return not cells.is_blank(cell) and str(cell).strip() != DEPOT
