"""Users' own heuristics and models, and the separate process in which they run.

A user's code may hang, crash or misreport its result. So it runs in a *sandbox*, a
process that can be killed, and only the rows of its solution come back to be checked.
The sandbox guards against mistakes, and is no defence against malicious code.

- `method.py` has `UserMethod`, which runs a method and records how it failed. Its two
  kinds are in `functions.py` (Python functions) and `commands.py` (any program).
- `user_models.py` builds a user's Pyomo or PuLP model, to have it judged.
- `sandbox.py` is the process, and `answers.py` reads a method's answers within it.

`core/user_files/` imports a user's file.
"""
