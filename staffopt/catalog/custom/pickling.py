"""Pickle a user's functions by value, so that another process needs no file of theirs.

A function may refer to the problem that it belongs to. That reference is left out of
the pickle, which would otherwise contain itself, and is filled in again on loading.
"""

import io
import pickle
from typing import Any

import cloudpickle

_OWNER = "owner"


def dumps(content: object, owner: object) -> bytes:
    """Pickle the content, with a placeholder wherever it refers to its owner."""

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            return _OWNER if value is owner else None

    buffer = io.BytesIO()
    Pickler(buffer).dump(content)
    return buffer.getvalue()


def loads(data: bytes, owner: object) -> Any:
    """Unpickle what `dumps` gave, with the owner in place of each placeholder."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, placeholder: object) -> object:
            return owner

    return Unpickler(io.BytesIO(data)).load()
