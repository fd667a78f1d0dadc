"""Exact baselines for staff planning. The names here are the public Python interface."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staffopt.errors import ContradictionError, InputError
    from staffopt.instances.base import Instance
    from staffopt.reading import read
    from staffopt.report.plots import plot
    from staffopt.result import Result
    from staffopt.solving import build_model, check, generate, methods, solve
    from staffopt.validation.gaps import gap

__version__ = "0.1.0"
__all__ = [
    "ContradictionError",
    "InputError",
    "Instance",
    "Result",
    "build_model",
    "check",
    "gap",
    "generate",
    "methods",
    "plot",
    "read",
    "solve",
]

# Imported on first use, so that `staffopt --help` does not wait for NumPy.
_HOMES = {
    "errors": ("ContradictionError", "InputError"),
    "instances.base": ("Instance",),
    "reading": ("read",),
    "report.plots": ("plot",),
    "result": ("Result",),
    "solving": ("build_model", "check", "generate", "methods", "solve"),
    "validation.gaps": ("gap",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"staffopt.{module}"), name)
    raise AttributeError(f"module 'staffopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
