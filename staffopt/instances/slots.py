"""Slot scheduling: hold k activities at preferred times, at least dissatisfaction."""

from typing import TYPE_CHECKING

import msgspec
import numpy as np

from staffopt.core.parameters import Size
from staffopt.instances import graphs
from staffopt.instances.drawing import require_rows
from staffopt.instances.employees import (
    COLUMNS,
    SCHEDULE,
    Employees,
    EmployeesShape,
    draw_employees,
)
from staffopt.instances.schema import Field, Floats, Ints, Kind, Layout, Schema
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain_column

if TYPE_CHECKING:
    import networkx as nx

EMPLOYER_COST = Field("employer_cost", Kind.NUMBER, required=False, low=0)
SCHEMA = Schema(
    settings=(Field("activities", Kind.INTEGER, low=0),),
    tables=(Layout("employees", (*COLUMNS, EMPLOYER_COST)),),
    solution=SCHEDULE,
)


class Slots(Employees):
    """An instance of slot scheduling, or k-median on a line with opening costs.

    A given number of activities are held, each at some employee's preferred time, and
    everyone attends one. The objective is the sum of the weighted distances from the
    preferred times, plus the employer's cost of each activity.

    Attributes
    ----------
    employees : sequence of str
        The names.
    time : numpy.ndarray of float
        Each employee's preferred time. A clock time is held as minutes.
    weight : numpy.ndarray of float
        Each employee's dissatisfaction per unit of time.
    activities : int
        The exact number of activities to hold.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:slots")
    >>> instance.activities
    3
    >>> instance.weight[:3].tolist()
    [3.0, 1.0, 2.0]
    """

    problem = "slots"
    schema = SCHEMA

    activities: int
    moments: Floats  # the distinct preferred times, in rising order
    moment_of: Ints  # each employee's preferred time, as an index into `moments`
    moment_cost: Floats  # the least employer's cost that is given for each moment

    def _derive(self) -> None:
        super()._derive()
        self.activities = self._settings["activities"]
        self.moments, self.moment_of = np.unique(self.time, return_inverse=True)
        employer_cost = self._table("employees").filled("employer_cost", 0)
        self.moment_cost = np.full(len(self.moments), np.inf)
        np.minimum.at(self.moment_cost, self.moment_of, employer_cost)

    @property
    def is_possible(self) -> bool:
        """Whether each activity can have its own moment, and everyone an activity."""
        return min(1, len(self.moments)) <= self.activities <= len(self.moments)

    def nearest(self, held: Ints) -> Solution:
        """Send each employee to the nearest of the moments with the indices `held`."""
        times = self.moments[np.sort(held)]
        after = np.searchsorted(times, self.time).clip(max=len(times) - 1)
        earlier = times[(after - 1).clip(min=0)]
        later = times[after]
        prefers_earlier = self.time - earlier < later - self.time
        return self.solution_of(np.where(prefers_earlier, earlier, later))

    @property
    def size(self) -> str:
        noun = "activity" if self.activities == 1 else "activities"
        return f"{super().size}, {self.activities:,} {noun}"

    def graph(self) -> "nx.Graph":
        """Return the complete bipartite graph of employees and preferred times.

        Returns
        -------
        networkx.Graph
            The nodes are ``("employee", index)`` and ``("moment", index)``, each with
            a ``name``. An edge's ``cost`` is the dissatisfaction of attending then.
        """
        require_rows(len(self.time) * len(self.moments))
        shape = (len(self.time), len(self.moments))
        employee, moment = np.indices(shape).reshape(2, -1)
        distance = np.abs(self.time[employee] - self.moments[moment])
        sides = {
            "employee": self.employees,
            "moment": [str(time) for time in plain_column(self.moments)],
        }
        cost = self.weight[employee] * distance
        return graphs.bipartite(sides, employee, moment, cost=cost)


class Shape(EmployeesShape, frozen=True):
    """The parameters of the generator."""

    activities: Size = 5
    max_employer_cost: Size = 50


def generate(rng: np.random.Generator, parameters: Shape) -> Slots:
    """Draw an instance with uniform times, weights and employer's costs."""
    employees = draw_employees(rng, parameters)
    employees["employer_cost"] = rng.integers(
        parameters.max_employer_cost + 1, size=parameters.employees
    )
    return Slots.of(activities=parameters.activities, employees=employees)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` employees, for a hunt."""
    return Shape(
        employees=size,
        max_time=20,
        activities=int(rng.integers(1, max(size, 1) + 1)),
        max_employer_cost=10,
    )


def like(shape: Shape, instance: Slots) -> Shape:
    """Adapt tiny parameters so that they use only the features of an instance."""
    if instance.moment_cost.any():
        return shape
    return msgspec.structs.replace(shape, max_employer_cost=0)
