"""What a user gives to `variant`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from staffopt.catalog.custom.definition import Definition
from staffopt.catalog.problem import Problem
from staffopt.core.errors import InputError, quoted
from staffopt.core.hashing import digest


@dataclass(frozen=True, kw_only=True)
class VariantDefinition(Definition):
    """The arguments of `variant`, whose docstring describes them."""

    model_arguments: ClassVar[tuple[str, ...]] = ("instance", "m")

    base: Problem[Any]
    only_restricts: bool = False

    def __post_init__(self) -> None:
        if self.base.arguments is not None:
            raise InputError(
                f"the base of a variant is one of staffopt's own problems, and "
                f"{self.base.name} is yours; define another Problem whose model calls "
                "that of the first"
            )
        if isinstance(self.model, Mapping):
            raise InputError("model: expected one function (instance, m), found a dict")
        if not isinstance(self.only_restricts, bool):
            found = quoted(self.only_restricts)
            raise InputError(f"only_restricts: expected True or False, found {found}")
        super().__post_init__()

    def digest(self) -> str:
        """Return a hash of all that decides validity, values and bounds."""
        return digest(super().digest(), self.base.name, str(self.only_restricts))
