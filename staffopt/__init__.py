"""Exact baselines for staff planning. The names here are the public Python interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staffopt.api import (
        build_model,
        certify,
        check,
        gap,
        generate,
        hunt,
        inspect,
        methods,
        solve,
        study,
        verify,
    )
    from staffopt.core.errors import ContradictionError, InputError
    from staffopt.formats.reading import read
    from staffopt.formats.writing import write
    from staffopt.instances.base import Instance
    from staffopt.report.plots import plot
    from staffopt.running.result import Result

__version__ = "0.2.0"
__all__ = [
    "ContradictionError", "InputError", "Instance", "Result",
    "build_model", "certify", "check", "gap", "generate", "hunt", "inspect", "methods", "plot", "read", "solve",
    "study", "verify", "write",
]  # fmt: skip

# Imported on first use, so that `staffopt --help` does not wait for NumPy. All the others are in `api`.
_HOMES = {
    "ContradictionError": "core.errors",
    "InputError": "core.errors",
    "Instance": "instances.base",
    "Result": "running.result",
    "plot": "report.plots",
    "read": "formats.reading",
    "write": "formats.writing",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'staffopt' has no attribute {name!r}")
    return getattr(importlib.import_module(f"staffopt.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
