"""What the two problems of least dissatisfaction share: employees with a preferred time and a weight."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from staffopt.core.errors import counted
from staffopt.core.parameters import Count, Parameters, Size
from staffopt.instances.base import Instance
from staffopt.instances.schema import LATEST, Field, Floats, Kind, Layout
from staffopt.instances.solution import Solution
from staffopt.instances.table import Numbered

TIME = Field(
    "time",
    Kind.TIME,
    low=-LATEST,
    high=LATEST,
    aliases=("preferred time", "preferred start", "preferred start time"),
)
COLUMNS = (
    Field("name", aliases=("employee",)),
    TIME,
    Field("weight", Kind.NUMBER, low=0),
)
SCHEDULE = Layout("solution", (Field("employee", aliases=("name",)), TIME))


class Employees(Instance):
    objective_name = "dissatisfaction"

    def _derive(self) -> None:
        table = self._table("employees")
        self.employees = table.names()
        self.time: Floats = table["time"]
        self.weight: Floats = table["weight"]

    def solution_of(self, times: Floats) -> Solution:
        return Solution(self, employee=np.arange(len(times)), time=times)

    @property
    def size(self) -> str:
        return counted(len(self.employees), "employee")

    def names_in(self, column: str) -> Sequence[str] | None:
        return self.employees if column == "employee" else None


class Staff(Parameters, frozen=True):
    employees: Size = 50
    max_time: Size = 100
    max_weight: Count = 9
    fractional: bool = False


def draw_employees(
    rng: np.random.Generator, staff: Staff, trend: float = 0.0
) -> dict[str, Any]:
    """With a trend of 1 the preferred times rise with the order; with 0 they ignore it."""
    n = staff.employees
    times = staff.max_time * (
        trend * np.arange(n) / max(n - 1, 1) + (1 - trend) * rng.random(n)
    )
    weights = rng.integers(1, staff.max_weight + 1, n)
    return {
        "name": Numbered(n, "E"),
        "time": times.round(3 if staff.fractional else 0),
        "weight": weights,
    }
