"""An instance of a variant, which is also an instance of its base's class."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

from staffopt.catalog.custom.instance import BuiltModel
from staffopt.catalog.custom.precision import Precision
from staffopt.catalog.variants.definition import VariantDefinition
from staffopt.catalog.variants.schema import NAMES_WITHOUT_A_TABLE
from staffopt.core.errors import listed
from staffopt.core.lazy import LazyPackage
from staffopt.core.notes import note
from staffopt.core.tolerances import OPTIMALITY
from staffopt.instances.base import Instance
from staffopt.instances.custom.columns import tables_with_names
from staffopt.instances.custom.instance import UserDefined
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Document, Field, Layout, Origin, RawTable
from staffopt.instances.solution import Solution
from staffopt.models.routing import horizon

# Terms that cancel leave about this much, even where the objective is 0.
LEAST_TOLERANCE = 1e-12
# A model with this many variables is built in about a second.
QUICK_MODEL = 20_000


class VariantInstance(UserDefined):
    """The data of a base problem, together with what a variant adds.

    A variant's class derives from this class and from its base's, in that order.
    """

    arguments: ClassVar[VariantDefinition]
    _NOT_PICKLED = ("built_models", "base")

    def __init__(self, document: Document) -> None:
        added = [layout.name for layout in self._added_tables()]
        absent = [name for name in added if name not in document.tables]
        for name in absent:
            document.tables[name] = RawTable({}, Origin(document.source))
        super().__init__(document)
        for name in absent:
            note(f"{self.source}: it has no table {name!r}, which is read as empty")

    @classmethod
    def of(cls, source: str = "", /, **content: object) -> Self:
        """Build an instance from keywords, which may state the base as the problem."""
        if content.get("problem") == cls.arguments.base.name:
            del content["problem"]
        empty_tables = {layout.name: () for layout in cls._added_tables()}
        return super().of(source, **(empty_tables | content))

    @cached_property
    def base(self) -> Instance:
        """The same instance as one of the base problem, without the added data."""
        base_type = self.arguments.base.instance_type
        schema = base_type.schema
        state = dict(vars(self))
        for name in self._NOT_PICKLED:
            state.pop(name, None)

        known = {field.name for field in schema.settings}
        state["_settings"] = {
            name: value for name, value in self._settings.items() if name in known
        }
        state["_tables"] = {}
        for layout in schema.tables:
            if layout.name in self._tables:
                table = copy.copy(self._tables[layout.name])
                table.layout = layout
                state["_tables"][layout.name] = table

        base = object.__new__(base_type)
        vars(base).update(state)
        return base

    @cached_property
    def built_models(self) -> dict[str, BuiltModel]:
        """The edited model under its method's name, once it has been built."""
        return {}

    @property
    def step(self) -> float:  # type: ignore[override]
        """The base's step does not hold, since the variant may add any cost."""
        return self._precision.step if self._precision else 0.0

    @property
    def secondary_step(self) -> float:
        return 0.0

    def tolerance(self, value: float) -> float:
        if self._precision:
            return self._precision.tolerance(value)
        return _narrowed(self.base.tolerance(value), value)

    def secondary_tolerance(self, value: float) -> float:
        return _narrowed(self.base.secondary_tolerance(value), value)

    def with_strict_limits(self) -> None:
        """Return None, as the base's algorithms run on `base` and not on a variant."""

    @property
    def caveats(self) -> list[str]:
        return list(self._caveats(self.arguments.only_restricts))

    @property
    def caveats_of_the_model(self) -> list[str]:
        return list(self._caveats(uses_base_bound=False))

    def remarks_on(self, solution: Solution) -> Iterator[str]:
        yield from super().remarks_on(solution)
        if isinstance(self.base, Routing):
            # The base names these beside its timetable, which a variant lacks.
            served = {row["task"] for row in solution}
            left_out = [task for task in self.base.tasks if task not in served]
            if left_out:
                yield f"left out: {listed(left_out)}"

    @cached_property
    def _precision(self) -> Precision | None:
        """That of the model's objective, if the model scores and is quick to build."""
        if self.arguments.objective is not None:
            return None
        modelling = LazyPackage("staffopt.catalog.variants").modelling
        if modelling.editable(self).size(self.base) > QUICK_MODEL:
            return None
        return Precision.of(modelling.built(self).matrix)

    def _caveats(self, uses_base_bound: bool) -> Iterator[str]:
        base = self.arguments.base.name
        if self.arguments.check is None:
            yield (
                f"solutions pass the checker of {base}, but the added rules are "
                "checked against the model itself, so this is no test of the model"
            )
        if uses_base_bound:
            yield (
                f"a bound or a proof by exact may come from {base}, and so rests on "
                "the statement only_restricts: that no plan became valid or cheaper"
            )
        if isinstance(self.base, Routing):
            end = horizon.cut_at(self.base)
            if end is not None:
                yield (
                    f"the model ends the day at {self.base.format_time(end)}, "
                    "so it has no plan that waits longer"
                )

    def _derive(self) -> None:
        super()._derive()  # type: ignore[safe-super]
        for name in tables_with_names(self._added_tables()):
            self._table(name).names()
        self._require_references()

    def _names_of(self, table: str) -> Sequence[str]:
        attributes = NAMES_WITHOUT_A_TABLE.get(self.arguments.base.name, {})
        added = tables_with_names(self._added_tables())
        if table in attributes and table not in added:
            return getattr(self, attributes[table])
        return super()._names_of(table)

    def _is_own(self, field: Field) -> bool:
        schema = self.arguments.base.instance_type.schema
        columns = (column for layout in schema.tables for column in layout.columns)
        return all(field is not other for other in (*schema.settings, *columns))

    @classmethod
    def _added_tables(cls) -> Sequence[Layout]:
        base_tables = cls.arguments.base.instance_type.schema.tables
        return cls.schema.tables[len(base_tables) :]


def instance_type_of(definition: VariantDefinition, **members: Any) -> Any:
    """Return a new class for a variant's instances."""
    bases = (VariantInstance, definition.base.instance_type)
    members |= {"problem": definition.name.lower(), "arguments": definition}
    return type("VariantInstance", bases, members)


def _narrowed(base_tolerance: float, value: float) -> float:
    """Return the base's tolerance, less the room that only its own step justifies."""
    return min(base_tolerance, max(OPTIMALITY * abs(value), LEAST_TOLERANCE))
