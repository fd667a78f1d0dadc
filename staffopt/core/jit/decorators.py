"""Decorators that compile a function with Numba, and a few compiled primitives.

Importing this module also makes Numba announce its first compilation, and stop the
clock while it compiles.
"""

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

# Kernels allocate nothing. That lets Numba drop reference counting, which otherwise
# costs more than the work itself whenever a named tuple of arrays is passed on.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls, and that creates no arrays."""
    return _compile_with_cache(function, _OPTIONS)


def allocating_kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls, and that may create arrays."""
    return _compile_with_cache(function, {"error_model": "numpy"})


def subroutine(function: Function) -> Function:
    """Compile a function that only compiled code calls.

    It needs no entry point for Python, and so compiles faster than a kernel.
    """
    return numba.extending.register_jitable(**_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a subroutine into the body of each function that calls it.

    Use it for a step of a hot loop, where passing tuples of arrays would cost more than
    the step's own work.
    """
    return numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)


@subroutine
def below(rng: np.random.Generator, count: int) -> int:
    """Return a random index from 0 to `count - 1`.

    The generator's own `integers` is several times slower in compiled code.
    """
    return int(rng.random() * count)


# An intrinsic receives the types of its arguments. It returns its signature, and a
# function that emits its LLVM instructions.


@numba.extending.intrinsic
def fused_multiply_add(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """Return `a * b + c`, rounded once."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return numba.float64(a, b, c), emit


@numba.extending.intrinsic
def trailing_zeros(typing_context: Any, bits: Any) -> Any:
    """Return the position of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = context.get_constant(numba.boolean, False)
        return builder.cttz(arguments[0], zero_is_undefined)

    integer_type = bits
    return integer_type(bits), emit


def _compile_with_cache(function: Function, options: dict[str, Any]) -> Function:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **options)(function)
    cache.enable(dispatcher, function)
    return dispatcher


class _ClockStopper(event.Listener):
    """Stop the clock while Numba holds its lock, to compile or to load its cache."""

    def on_start(self, _: event.Event) -> None:
        clock.pause()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


class _CompilationAnnouncer(event.Listener):
    """Tell the user once that compiling has begun, and call `on_compilation`."""

    has_announced = False

    def on_start(self, compilation: event.Event) -> None:
        dispatcher = compilation.data["dispatcher"]
        if not dispatcher.py_func.__module__.startswith("staffopt."):
            return
        if not self.has_announced:
            self.has_announced = True
            notices.info(
                "compiling on first use; this does not count toward any method's time"
            )
        callback = on_compilation.get()
        if callback and dispatcher.stats.cache_path:
            callback()

    def on_end(self, _: event.Event) -> None:
        """Say nothing, since the method's result follows."""


event.register("numba:compiler_lock", _ClockStopper())
event.register("numba:compile", _CompilationAnnouncer())
