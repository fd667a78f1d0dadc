"""A mixed-integer linear program as tables of variables, rows and coefficients."""

from collections.abc import Sequence
from functools import cached_property
from types import ModuleType

from staffopt.catalog.custom.instance import (
    CHECKED_BY_THE_MODEL,
    BuiltModel,
    CustomInstance,
)
from staffopt.core.errors import InputError, counted
from staffopt.core.lazy import LazyPackage
from staffopt.instances.schema import LATEST, Field, Kind, Layout, RawTable, Schema
from staffopt.instances.solution import Solution, without_unknown_keys
from staffopt.instances.table import Table

METHOD = "milp"


def _number(name: str, required: bool = False, default: float | None = None) -> Field:
    return Field(name, Kind.NUMBER, required, -LATEST, LATEST, default=default)


# A blank limit means that there is none.
_LIMITS = (_number("lower"), _number("upper"))
_INTEGER = Field("integer", Kind.BOOLEAN, required=False, default=False)
_VARIABLE = Field("variable", refers_to="variables")
_VALUE = _number("value", required=True)
_SENSE = Field("sense", Kind.CHOICE, choices=("min", "max"))

SCHEMA = Schema(
    settings=(_SENSE, _number("constant")),
    tables=(
        Layout(
            "variables",
            (Field("name"), _number("cost", default=0.0), *_LIMITS, _INTEGER),
        ),
        Layout("rows", (Field("name"), *_LIMITS)),
        Layout("coefficients", (Field("row", refers_to="rows"), _VARIABLE, _VALUE)),
    ),
    solution=Layout("solution", (_VARIABLE, _VALUE)),
)


def model_module() -> ModuleType:
    """Import the sibling module `model` off the clock. It needs SciPy and HiGHS."""
    return LazyPackage("staffopt.catalog.mip").model


class Program(CustomInstance):
    """A mixed-integer linear program that stands for no other problem.

    Attributes
    ----------
    variables, rows, coefficients : Table
        The validated tables.
    """

    problem = "mip"
    schema = SCHEMA

    def _derive(self) -> None:
        super()._derive()
        self.variables = self._table("variables")
        self.rows = self._table("rows")
        self.coefficients = self._table("coefficients")
        if not len(self.variables):
            raise InputError(f"{self.source}: the model has no variables")
        self.coefficients.require_unique("row", "variable")

    def built(self, name: str | None = None) -> BuiltModel:
        """Return the program's matrix, which is also its only model."""
        if METHOD not in self.built_models:
            matrix = model_module().matrix_of(self).as_users_model()
            self.built_models[METHOD] = BuiltModel(matrix, matrix)
        return self.built_models[METHOD]

    @cached_property
    def maximise(self) -> bool:  # type: ignore[override]
        """Whether the objective is maximised."""
        return self["sense"] == "max"

    @property
    def caveats(self) -> list[str]:
        return [CHECKED_BY_THE_MODEL]

    def names_in(self, column: str) -> Sequence[str] | None:
        return self.variables["name"] if column == "variable" else None

    def solution_from(self, raw: RawTable) -> Solution:
        layout = self.schema.solution
        table = Table(layout, without_unknown_keys(raw, layout))
        columns = table.indices("variable", self.variables["name"])
        table.require_unique("variable")
        return Solution(self, variable=columns, value=table["value"])

    @property
    def size(self) -> str:
        variables = counted(len(self.variables), "variable")
        integers = sum(self.variables["integer"])
        return f"{variables} ({integers:,} integer), {counted(len(self.rows), 'row')}"
