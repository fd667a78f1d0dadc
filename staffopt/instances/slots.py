"""Slot scheduling: hold exactly k activities, each at someone's preferred time, at least dissatisfaction."""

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
    Staff,
    draw_employees,
)
from staffopt.instances.schema import Field, Floats, Ints, Kind, Layout, Schema
from staffopt.instances.solution import Solution
from staffopt.instances.table import plain_column

if TYPE_CHECKING:
    import networkx as nx


class Slots(Employees):
    """`moments` are the distinct preferred times, in order; employee i prefers `moments[moment_of[i]]`."""

    problem = "slots"
    schema = Schema(
        settings=(Field("activities", Kind.WHOLE, low=0),),
        tables=(
            Layout(
                "employees",
                (*COLUMNS, Field("employer_cost", Kind.NUMBER, required=False, low=0)),
            ),
        ),
        solution=SCHEDULE,
    )

    def _derive(self) -> None:
        super()._derive()
        self.activities: int = self._settings["activities"]
        self.moments, self.moment_of = np.unique(self.time, return_inverse=True)
        self.moment_cost: Floats = np.full(len(self.moments), np.inf)
        np.minimum.at(
            self.moment_cost,
            self.moment_of,
            self._table("employees").filled("employer_cost", 0),
        )

    @property
    def is_possible(self) -> bool:
        return min(1, len(self.moments)) <= self.activities <= len(self.moments)

    def nearest(self, held: Ints) -> Solution:
        """Everyone goes to the nearest of these moments."""
        times = self.moments[np.sort(held)]
        after = np.searchsorted(times, self.time).clip(max=len(times) - 1)
        earlier, later = times[(after - 1).clip(min=0)], times[after]
        return self.solution_of(
            np.where(self.time - earlier < later - self.time, earlier, later)
        )

    @property
    def size(self) -> str:
        return f"{super().size}, {self.activities:,} {'activity' if self.activities == 1 else 'activities'}"

    def graph(self) -> "nx.Graph":
        """Each employee is joined to each moment, at the cost of going then."""
        require_rows(len(self.time) * len(self.moments))
        i, j = np.indices((len(self.time), len(self.moments))).reshape(2, -1)
        sides = {
            "employee": self.employees,
            "moment": [str(time) for time in plain_column(self.moments)],
        }
        return graphs.bipartite(
            sides, i, j, cost=self.weight[i] * np.abs(self.time[i] - self.moments[j])
        )


class Shape(Staff, frozen=True):
    activities: Size = 5
    max_employer_cost: Size = 50


def generate(rng: np.random.Generator, parameters: Shape) -> Slots:
    employees = draw_employees(rng, parameters)
    employees["employer_cost"] = rng.integers(
        parameters.max_employer_cost + 1, size=parameters.employees
    )
    return Slots.of(activities=parameters.activities, employees=employees)


def tiny(rng: np.random.Generator, size: int) -> Shape:
    return Shape(
        employees=size,
        max_time=20,
        activities=int(rng.integers(1, max(size, 1) + 1)),
        max_employer_cost=10,
    )


def like(shape: Shape, instance: Slots) -> Shape:
    """A tiny shape that uses just what the instance does."""
    return (
        shape
        if instance.moment_cost.any()
        else msgspec.structs.replace(shape, max_employer_cost=0)
    )
