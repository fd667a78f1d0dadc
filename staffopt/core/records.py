"""Records with named fields that compiled code can change in place.

The fields of a named tuple cannot be assigned, so a kernel keeps its changing scalars
in a record.
"""

import inspect
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np


@dataclass_transform(kw_only_default=True)
class Record:
    """A base class whose subclasses declare their fields as a dataclass does.

    Calling a subclass returns a NumPy record, which Numba passes by reference. A field
    is a float, an int, a bool, or an array of integers that is declared as
    `Annotated[Ints, length]`.
    """

    _layout: ClassVar[np.dtype]

    def __new__(cls, **values: Any) -> Self:
        record = cls.array(1).view(np.recarray)[0]
        for name in record.dtype.names:
            if name in values:
                record[name] = values[name]
            else:
                record[name] = getattr(cls, name)  # the declared default
        return record

    @classmethod
    def array(cls, *shape: int) -> Any:
        """Return an array of such records, with every field zero."""
        return np.zeros(shape, cls._layout)

    def __init_subclass__(cls) -> None:
        cls._layout = _layout_of(cls)


def _layout_of(record_class: type) -> np.dtype:
    """Return the structured NumPy type that has the fields of a record class."""
    fields: list[tuple[Any, ...]] = []
    for name, annotation in inspect.get_annotations(record_class).items():
        if hasattr(annotation, "__metadata__"):
            shape = annotation.__metadata__
            fields.append((name, np.int64, shape))
        else:
            fields.append((name, annotation))
    return np.dtype(fields, align=True)
