"""What ordered and slot scheduling share: employees with a time and a weight."""

from collections.abc import Sequence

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
    """The base class of the two problems of least dissatisfaction.

    An employee's dissatisfaction is their weight times the distance between their
    scheduled time and their preferred time.
    """

    objective_name = "dissatisfaction"

    employees: Sequence[str]
    time: Floats
    weight: Floats

    def _derive(self) -> None:
        table = self._table("employees")
        self.employees = table.names()
        self.time = table["time"]
        self.weight = table["weight"]

    def solution_of(self, times: Floats) -> Solution:
        """Build a solution from each employee's scheduled time."""
        return Solution(self, employee=np.arange(len(times)), time=times)

    @property
    def size(self) -> str:
        return counted(len(self.employees), "employee")

    def names_in(self, column: str) -> Sequence[str] | None:
        return self.employees if column == "employee" else None


class EmployeesShape(Parameters, frozen=True):
    """The parameters that both generators have."""

    employees: Size = 50
    max_time: Size = 100
    max_weight: Count = 9
    fractional: bool = False  # whether times have three decimals


def draw_employees(
    rng: np.random.Generator, shape: EmployeesShape, trend: float = 0.0
) -> dict[str, object]:
    """Draw the columns of a table of employees.

    With a `trend` of 1 the preferred times rise with the order of the rows. With a
    trend of 0 they are independent of it.
    """
    count = shape.employees
    rising_part = trend * np.arange(count) / max(count - 1, 1)
    random_part = (1 - trend) * rng.random(count)
    times = shape.max_time * (rising_part + random_part)
    decimals = 3 if shape.fractional else 0
    return {
        "name": Numbered(count, "E"),
        "time": times.round(decimals),
        "weight": rng.integers(1, shape.max_weight + 1, count),
    }
