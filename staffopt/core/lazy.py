"""A package whose modules are imported when they are first named."""

import importlib
from typing import Any

from staffopt.core import clock


class LazyPackage:
    """`LazyPackage("a").b.c.name` imports the module a.b.c, off the clock, and gives its `name`."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        with clock.paused():
            module = importlib.import_module(f"{self._name}.{member}")
        return LazyPackage(module.__name__) if hasattr(module, "__path__") else module
