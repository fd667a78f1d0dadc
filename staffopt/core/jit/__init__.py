"""Compile the package's inner loops with Numba.

A kernel is a compiled function that Python calls. A subroutine is a compiled function
that only other compiled code calls.

- `decorators` marks functions as kernels or subroutines, and keeps the time that
  compiling takes off the clock. Start there.
- `cache` stores the machine code between runs.
- `references` passes named tuples of arrays by pointer, which compiles faster.

Private parts of Numba
----------------------
This is the only package that relies on parts of Numba outside its documented interface:

- `cache` subclasses `FunctionCache` and `CompileResultCacheImpl` from
  `numba.core.caching`, calls `numba.core.serialize.dumps`, changes
  `numba.config.CACHE_DIR` for a moment, and sets a dispatcher's `_cache`.
- `decorators` passes the options `_nrt` and `no_cfunc_wrapper` to the compiler.
- `references` uses `numba.core.cgutils`, `AttributeTemplate` from
  `numba.core.typing.templates`, and a type's `mangling_args`.

Any release of Numba may change these, so `pyproject.toml` puts an upper bound on its
version. Before you raise that bound, run the whole test suite on the new release.
"""
