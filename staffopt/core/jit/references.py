"""Pass named tuples of arrays by reference in compiled code.

Numba passes a tuple as all of its fields, which can be hundreds of machine words.
Packing those words takes most of the time of compiling a small function. So a kernel
calls `by_reference` once on each large tuple, and its subroutines receive one pointer.
They read the fields of a reference as they would those of the tuple.

The classes here teach Numba the new type, through its extension interface.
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
    """The Numba type of a pointer to a named tuple, whose type is `target`."""

    def __init__(self, target: types.BaseNamedTuple) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name for symbols, where the default would spell out every field."""
        checksum = zlib.crc32(self.name.encode())
        return self.target.instance_class.__name__, (checksum,)


@register_model(Reference)
class _PointerModel(models.PrimitiveModel):
    """Represent a reference in LLVM as a pointer to the tuple's structure."""

    def __init__(self, manager: Any, reference: Reference) -> None:
        structure = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, structure.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    """Infer the type of `reference.name`. A nested tuple is again a reference."""

    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> types.Type:
        position = reference.target.fields.index(name)
        field_type = reference.target[position]
        if isinstance(field_type, types.BaseNamedTuple):
            return Reference(field_type)
        return field_type


@lower_getattr_generic(Reference)
def _read_field(
    context: Any, builder: Any, reference: Reference, pointer: Any, name: str
) -> Any:
    """Emit the LLVM instructions for `reference.name`."""
    position = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    if isinstance(reference.target[position], types.BaseNamedTuple):
        return address
    return builder.load(address)


if TYPE_CHECKING:
    # To a type checker, a reference is the tuple itself.
    def by_reference(fields: Fields) -> Fields: ...

else:

    @intrinsic
    def by_reference(typing_context: Any, fields: Any) -> Any:
        """Copy a named tuple to the stack, and return a reference to the copy.

        The reference is valid until the calling function returns. It does not keep the
        arrays alive, so an `allocating_kernel` must not use it.
        """

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return cgutils.alloca_once_value(builder, arguments[0])

        return Reference(fields)(fields), emit
