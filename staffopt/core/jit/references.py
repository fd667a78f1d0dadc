"""Named tuples of arrays that compiled code hands on by reference.

Numba passes a tuple as all its fields, hundreds of machine words. Most of the time of compiling a small function goes
to packing those, so a kernel takes references to its tuples once, and its steps get one word for each.
"""

import zlib
from typing import TYPE_CHECKING, Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

Fields = TypeVar("Fields", bound=tuple[Any, ...])


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name for symbols, where the default would spell out every field."""
        return self.target.instance_class.__name__, (zlib.crc32(self.name.encode()),)


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(
            manager,
            reference,
            manager.lookup(reference.target).get_value_type().as_pointer(),
        )


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _field(
    context: Any, builder: Any, reference: Reference, pointer: Any, name: str
) -> Any:
    position = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    return (
        address
        if isinstance(reference.target[position], types.BaseNamedTuple)
        else builder.load(address)
    )


if TYPE_CHECKING:

    def by_reference(fields: Fields) -> Fields: ...

else:

    @intrinsic
    def by_reference(context: Any, fields: Any) -> Any:
        """It lasts until the calling function returns. Only for kernels that count no references."""
        return Reference(fields)(
            fields
        ), lambda _context, builder, _signature, values: cgutils.alloca_once_value(
            builder, values[0]
        )
