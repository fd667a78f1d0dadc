"""Ordered scheduling: keep the employees' order, at the least dissatisfaction."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from staffopt.core.parameters import Fraction
from staffopt.instances import graphs
from staffopt.instances.employees import (
    COLUMNS,
    SCHEDULE,
    Employees,
    EmployeesShape,
    draw_employees,
)
from staffopt.instances.schema import Layout, Schema

if TYPE_CHECKING:
    import networkx as nx

SCHEMA = Schema(settings=(), tables=(Layout("employees", COLUMNS),), solution=SCHEDULE)


class Ordered(Employees):
    """An instance of ordered scheduling, or weighted L1 isotonic regression.

    Each employee gets a time, which is no earlier than that of the employee before.
    The weighted distances from the preferred times are to have the least sum.

    Attributes
    ----------
    employees : sequence of str
        The names, in the order that a schedule must keep.
    time : numpy.ndarray of float
        Each employee's preferred time. A clock time is held as minutes.
    weight : numpy.ndarray of float
        Each employee's dissatisfaction per unit of time.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:ordered")
    >>> instance.employees[:3]
    ('Ann', 'Bo', 'Cyd')
    >>> instance.time[:3].tolist()
    [9.0, 8.0, 12.0]
    """

    problem = "ordered"
    schema = SCHEMA

    def graph(self) -> "nx.Graph":
        """Return the path that has an arc from each employee to the next.

        Returns
        -------
        networkx.DiGraph
            The nodes are ``("employee", index)``, each with a ``name``.
        """
        graph = graphs.nodes_only({"employee": self.employees}, directed=True)
        graph.add_edges_from(pairwise(list(graph)))
        return graph


class Shape(EmployeesShape, frozen=True):
    """The parameters of the generator."""

    trend: Fraction = 0.5  # how closely the preferred times follow the order


def generate(rng: np.random.Generator, parameters: Shape) -> Ordered:
    """Draw an instance whose preferred times partly follow the order."""
    return Ordered.of(employees=draw_employees(rng, parameters, parameters.trend))


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` employees, for a hunt."""
    max_time = int(rng.choice([3, 20]))
    return Shape(employees=size, max_time=max_time, max_weight=5, trend=0.0)
