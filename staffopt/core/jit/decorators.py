"""Numba decorators with a safe cache, whose compilation is announced and kept off the clock."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from staffopt.core import clock
from staffopt.core.errors import notices
from staffopt.core.jit import cache
from staffopt.core.run import on_compilation

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing. That lets Numba drop reference counting, which otherwise costs more than the
# work itself whenever a named tuple of arrays is passed on.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _cached(function, _OPTIONS)


def allocating_kernel(function: Function) -> Function:
    """The same for one that creates arrays."""
    return _cached(function, {"error_model": "numpy"})


def subroutine(function: Function) -> Function:
    """Compile a function that only compiled code calls. Without a Python entry it compiles faster."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """The same for a step in a hot loop, where handing over tuples of arrays would cost more than its work."""
    return numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)


@subroutine
def below(rng: np.random.Generator, count: int) -> int:
    """A random index. The generator's own `integers` is several times slower in compiled code."""
    return int(rng.random() * count)


@numba.extending.intrinsic
def fused_multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, rounded once."""
    return numba.float64(
        a, b, c
    ), lambda _context, builder, _signature, values: builder.fma(*values)


@numba.extending.intrinsic
def trailing_zeros(context: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""
    return bits(bits), lambda target, builder, _signature, values: builder.cttz(
        values[0], target.get_constant(numba.boolean, False)
    )


def _cached(function: Function, options: dict[str, Any]) -> Function:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **options)(function)
    cache.enable(dispatcher, function)
    return dispatcher


class _StopClock(event.Listener):
    """The compiler's lock is held both to compile and to load from the cache."""

    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _Announce(event.Listener):
    announced = False

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        if not dispatcher.py_func.__module__.startswith("staffopt."):
            return
        if not self.announced:
            self.announced = True
            notices.info(
                "compiling on first use; this does not count toward any method's time"
            )
        if dispatcher.stats.cache_path and (tell := on_compilation.get()):
            tell()

    def on_end(self, _: object) -> None:
        """Nothing to add: the result follows."""


event.register("numba:compiler_lock", _StopClock())
event.register("numba:compile", _Announce())
