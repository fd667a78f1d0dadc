"""What the instances of a user's problem and of a variant have in common."""

from collections.abc import Sequence
from typing import Any, ClassVar

from staffopt.core.errors import unknown
from staffopt.core.notes import gathering, obstacle, stop_at_obstacles
from staffopt.instances.base import Instance
from staffopt.instances.schema import Field


class UserDefined(Instance):
    """An instance whose class was made at run time from a user's declaration.

    Such a class cannot be imported by name, so an instance is pickled together with
    its problem, which makes the class again.
    """

    # These attributes hold live models, which are built again where they are needed.
    _NOT_PICKLED: ClassVar[tuple[str, ...]] = ("built_models",)

    def __getitem__(self, key: str) -> Any:
        """Return a table's rows or a setting. A blank without a default is None."""
        for layout in self.schema.tables:
            if layout.name == key and key in self._tables:
                blanks = {
                    field.name: None for field in layout.columns if self._is_own(field)
                }
                return [blanks | row for row in self._tables[key].rows()]
        for field in self.schema.settings:
            if field.name == key and self._is_own(field):
                return self._nested_settings().get(key)
        return super().__getitem__(key)

    def __reduce__(self) -> tuple[object, ...]:
        state = {
            name: value
            for name, value in vars(self).items()
            if name not in self._NOT_PICKLED
        }
        return _blank_instance, (self.definition,), state

    @property
    def caveats_of_the_model(self) -> list[str]:
        """Those of the caveats that apply to a proof from the model alone."""
        return self.caveats

    def _is_own(self, field: Field) -> bool:
        """Tell whether the user declared a field, rather than a problem of ours."""
        return True

    def _names_of(self, table: str) -> Sequence[str]:
        """Return the names that a column may hold if it refers to this table."""
        return self._table(table).names()

    def _require_references(self) -> None:
        """Check that each name in a referring column or setting is in its table."""
        with gathering():
            for layout in self.schema.tables:
                for field in layout.columns:
                    if field.refers_to:
                        with gathering():
                            names = self._names_of(field.refers_to)
                            self._table(layout.name).indices(field.name, names)
            for field in self.schema.settings:
                self._require_referring_setting(field)
        stop_at_obstacles()

    def _require_referring_setting(self, field: Field) -> None:
        if not field.refers_to or field.name not in self._settings:
            return
        names = self._names_of(field.refers_to)
        given = self._settings[field.name]
        if given not in names:
            obstacle(f"{self.source}: {unknown(field.name, given, names)}")


def _blank_instance(problem: Any) -> Instance:
    return object.__new__(problem.instance_type)
