"""Named fields that compiled code can change in place, which those of a named tuple cannot be."""

import inspect
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np


@dataclass_transform(kw_only_default=True)
class Record:
    """Declare the fields as in a dataclass. The values are NumPy records, which Numba passes by reference.

    A field is a float, an int or a bool, or an array that is declared as `Annotated[Ints, length]`.
    """

    _layout: ClassVar[np.dtype]

    def __new__(cls, **values: Any) -> Self:
        record = cls.array(1).view(np.recarray)[0]
        for name in record.dtype.names:
            record[name] = values[name] if name in values else getattr(cls, name)
        return record

    @classmethod
    def array(cls, *shape: int) -> Any:
        """Records side by side in memory, all zero."""
        return np.zeros(shape, cls._layout)

    def __init_subclass__(cls) -> None:
        cls._layout = _layout_of(cls)


def _layout_of(declared: type) -> np.dtype:
    fields = [
        (name, np.int64, kind.__metadata__)
        if hasattr(kind, "__metadata__")
        else (name, kind)
        for name, kind in inspect.get_annotations(declared).items()
    ]
    return np.dtype(fields, align=True)
