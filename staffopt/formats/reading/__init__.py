"""Instances and solutions from files, folders, examples or Python objects.

`instances` applies the reading options and validates the result. It gets its document
from `documents`, or from `crews` if the technicians come from a second source.
`solutions` reads a solution of a given instance.
"""

from staffopt.formats.reading.documents import example_names
from staffopt.formats.reading.instances import read, read_once
from staffopt.formats.reading.solutions import (
    read_solution,
    read_solution_and_cost,
    solution_from_text,
)

__all__ = [
    "example_names",
    "read",
    "read_once",
    "read_solution",
    "read_solution_and_cost",
    "solution_from_text",
]
