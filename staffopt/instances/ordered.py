"""Ordered scheduling: keep the employees' order, and each as near their preferred time as that allows."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.parameters import Fraction
from staffopt.instances import graphs
from staffopt.instances.employees import (
    COLUMNS,
    SCHEDULE,
    Employees,
    Staff,
    draw_employees,
)
from staffopt.instances.schema import Layout, Schema

if TYPE_CHECKING:
    import networkx as nx


class Ordered(Employees):
    problem = "ordered"
    schema = Schema(
        settings=(), tables=(Layout("employees", COLUMNS),), solution=SCHEDULE
    )

    def graph(self) -> "nx.Graph":
        """An arc from each employee to the next."""
        graph = graphs.nodes_only({"employee": self.employees}, directed=True)
        graph.add_edges_from(pairwise(list(graph)))
        return graph


class Shape(Staff, frozen=True):
    trend: Fraction = 0.5


def generate(rng: np.random.Generator, parameters: Shape) -> Ordered:
    return Ordered.of(employees=draw_employees(rng, parameters, parameters.trend))


def tiny(rng: np.random.Generator, size: int) -> Shape:
    return Shape(
        employees=size, max_time=int(rng.choice([3, 20])), max_weight=5, trend=0.0
    )
