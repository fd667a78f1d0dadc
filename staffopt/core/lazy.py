"""Import a package's modules when they are first named."""

import importlib
from typing import Any

from staffopt.core import clock


class LazyPackage:
    """A stand-in for a package, whose attributes are its modules and subpackages.

    `LazyPackage("a").b.c` imports the module `a.b.c`, off the clock, and returns it. A
    misspelt name raises `ModuleNotFoundError`.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        with clock.paused():
            module = importlib.import_module(f"{self._name}.{member}")
        is_package = hasattr(module, "__path__")
        if is_package:
            return LazyPackage(module.__name__)
        return module
