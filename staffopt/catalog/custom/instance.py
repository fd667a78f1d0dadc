"""An instance of a user's problem. Its sense and its step are those of its model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from staffopt.catalog.custom.definition import Definition, Function
from staffopt.catalog.custom.precision import Precision
from staffopt.core import clock
from staffopt.core.errors import InputError
from staffopt.core.run import Run
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.instances import graphs
from staffopt.instances.custom.columns import tables_with_names
from staffopt.instances.custom.instance import UserDefined
from staffopt.instances.custom.row_solution import RowSolution
from staffopt.instances.schema import RawTable
from staffopt.instances.solution import Solution
from staffopt.models import limits

if TYPE_CHECKING:
    import networkx as nx

    from staffopt.solvers.mip.matrix import Matrix

CHECKED_BY_THE_MODEL = (
    "solutions are checked against the model itself, so this is no test of the model"
)


@dataclass(frozen=True)
class BuiltModel:
    """A user's live Pyomo or PuLP model, its matrix, and what is kept about them."""

    model: Any
    matrix: "Matrix"
    derived: dict[str, Any] = field(default_factory=dict)


def build(function: Function, instance: UserDefined, *arguments: object) -> BuiltModel:
    """Call a user's function that builds a model, and compile what it returns."""
    with clock.paused():
        from staffopt.solvers.mip.compiling import compile_users_model

    role = f"the model of {instance.problem}, on {instance.name}"
    with user_code(role):
        model = function(instance, *arguments)
    try:
        return BuiltModel(model, compile_users_model(model))
    except InputError as error:
        place = definition_place(function)
        raise UserCodeError(f"{place}: {error} (in {role})") from None


class CustomInstance(UserDefined):
    """The tables and settings of a problem that a user defined."""

    arguments: ClassVar[Definition]
    objective_name = "objective"

    def _derive(self) -> None:
        for name in tables_with_names(self.schema.tables):
            self._table(name).names()
        self._require_references()

    @cached_property
    def built_models(self) -> dict[str, BuiltModel]:
        """The models that have been built for this instance, by name."""
        return {}

    def built(self, name: str | None = None) -> BuiltModel:
        """Return a model, by default the reference. Each is built only once."""
        models = self.arguments.models
        name = name or next(iter(models))
        if name not in self.built_models:
            # No time limit may stop this, as every result needs the model's sense.
            with limits.timed_by(Run().uninterrupted()):
                self.built_models[name] = build(models[name], self)
        return self.built_models[name]

    @cached_property
    def maximise(self) -> bool:  # type: ignore[override]
        """Whether the reference model maximises."""
        return self.built().matrix.maximise

    @cached_property
    def step(self) -> float:
        return self._precision.step

    def tolerance(self, value: float) -> float:
        return self._precision.tolerance(value)

    @cached_property
    def _precision(self) -> Precision:
        return Precision.of(self.built().matrix)

    @property
    def caveats(self) -> list[str]:
        return [] if self.arguments.check else [CHECKED_BY_THE_MODEL]

    def solution_from(self, raw: RawTable) -> Solution:
        if self.arguments.solution is not None:
            return RowSolution(self, raw)
        from staffopt.catalog.custom import variables  # which imports this module

        return variables.from_table(self, raw)

    def names_in(self, column: str) -> Sequence[str] | None:
        table = self.schema.solution.field(column).refers_to
        return self._table(table).names() if table else None

    @property
    def size(self) -> str:
        counts = [f"{name}: {len(table):,}" for name, table in self._tables.items()]
        return ", ".join(counts) or "no tables"

    def graph(self) -> "nx.Graph":
        """Return a node for each named row, and an edge for each row that links two."""
        named = tables_with_names(self.schema.tables)
        graph = graphs.nodes_only({name: self._table(name).names() for name in named})
        for layout in self.schema.tables:
            links = [column for column in layout.columns if column.refers_to]
            if len(links) != 2:
                continue
            table = self._table(layout.name)
            ends = [
                table.indices(link.name, self._table(link.refers_to).names(), blank=-1)
                for link in links
            ]
            for first, second, row in zip(*ends, self[layout.name], strict=True):
                if min(first, second) >= 0:
                    edge = (
                        (links[0].refers_to, int(first)),
                        (links[1].refers_to, int(second)),
                    )
                    graph.add_edges_from([(*edge, row)])
        return graph
