"""The breakdown of a routing solution, which is shown and saved with it."""

from dataclasses import dataclass
from typing import Any

from staffopt.checkers.breakdown import Breakdown, Rows
from staffopt.core.errors import listed


@dataclass(frozen=True)
class DayPlan(Breakdown):
    """The tasks that are left out, a row for each visit and a row for each route."""

    unserved: list[str]
    timetable: Rows
    routes: Rows

    def to_dict(self) -> dict[str, Any]:
        return {"unserved": self.unserved, **self.tables()}

    def tables(self) -> dict[str, Rows]:
        return {"timetable": self.timetable, "routes": self.routes}

    def sheets(self) -> dict[str, Rows]:
        unserved = [{"task": name} for name in self.unserved]
        return self.tables() | {"unserved": unserved}

    def closing_line(self, most_names: int | None) -> str | None:
        if not self.unserved:
            return None
        names = listed(self.unserved, most=most_names or len(self.unserved))
        return f"left out: {names}"
