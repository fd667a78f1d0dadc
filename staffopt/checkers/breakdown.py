"""What a checker works out from a solution for people to read, such as a timetable."""

from abc import ABC, abstractmethod
from typing import Any

Rows = list[dict[str, Any]]


class Breakdown(ABC):
    """A problem's own account of a solution, which generic code shows and saves."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the keys that the breakdown adds to the JSON document of a result."""

    @abstractmethod
    def tables(self) -> dict[str, Rows]:
        """Return, by title, the tables that are shown in place of the solution."""

    def sheets(self) -> dict[str, Rows]:
        """Return the tables that a saved workbook holds beside the solution."""
        return self.tables()

    def closing_line(self, most_names: int | None) -> str | None:
        """Return a line to print below the tables, with at most `most_names` names."""
        return None


class WithBreakdown:
    """The public attributes through which results and verdicts give their breakdown.

    Scripts may read them for any problem. They are None where the problem has no such
    part.
    """

    breakdown: Breakdown | None

    def breakdown_keys(self) -> dict[str, Any]:
        """Return `unserved`, `timetable` and `routes` as keys of a JSON document."""
        keys = dict.fromkeys(("unserved", "timetable", "routes"))
        if self.breakdown is not None:
            keys |= self.breakdown.to_dict()
        return keys

    @property
    def unserved(self) -> list[str] | None:
        """The names of the tasks that are left out, for routing."""
        return self.breakdown_keys()["unserved"]

    @property
    def timetable(self) -> Rows | None:
        """A row for each visit with its arrival, start and end, for routing."""
        return self.breakdown_keys()["timetable"]

    @property
    def routes(self) -> Rows | None:
        """A row for each route with its departure and return, for routing."""
        return self.breakdown_keys()["routes"]
