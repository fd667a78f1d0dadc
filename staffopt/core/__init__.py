"""What every other package needs. Nothing here knows about any problem.

Telling the user:

- `errors` defines the errors, and helpers that word messages.
- `notes` collects what a reader guessed or ignored, and the errors that it met.
- `advice` tries the fixes that those errors propose.

Running a method:

- `run` gives a method its budget, its random numbers and its trace.
- `clock` measures time without importing and compiling.
- `parameters` validates the parameters of methods and generators.
- `tolerances` defines how exactly a valid plan must keep its limits.

Loading and compiling code:

- `lazy` imports modules when they are first used.
- `jit` compiles inner loops with Numba, and `records` gives those loops mutable fields.
"""
