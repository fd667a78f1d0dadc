"""The papers' algorithms and our own searches, with one package for each problem.

A method is a function of an instance, a `Run` and sometimes its parameters, which
returns an `Outcome`. The `Run` holds the budget and the random numbers. A method never
scores itself for the user, since a checker does that afterwards. Some of the papers'
algorithms are exact, and say so with `Outcome.complete`.

The inner loops are compiled by Numba. Python calls a `@kernel`, in slices of about
10 ms so that time limits and Ctrl-C work, and a kernel calls steps that are marked
`@subroutine` or `@inlined`. Most kernels allocate no memory, so their scratch arrays
are made beforehand and handed to them in named tuples.

- `assignment.py` has the Hungarian method.
- `ordered` and `slots` have the algorithms for minimum-dissatisfaction scheduling.
- `rotation` has the paper's two rules, and a uniform draw among optimal rosters.
- `routing` has the paper's HSATS, and a ruin-and-recreate search.
- `teams` and `workforce` each have the paper's ant colony, and simulated annealing.
"""
