"""Solve mixed-integer linear programs that are written in Pyomo or PuLP.

A model is compiled to one plain `Matrix`, which goes to the solver directly. The
libraries' own solver interfaces can drop rows in silence, call a time-out optimal, or
ignore a start. A solver's answer is trusted only as far as its tolerances go.

From a formulation to an outcome:

- `milp` builds a formulation, solves it and decodes the solution. Start there.
- `compiling` turns a model into a `matrix`, through `from_pyomo` or `from_pulp`.
- `single_objective` calls a solver, checks its answer, and tries again if need be.
- `scaling` brings the numbers into the range that a solver's tolerances suit, by
  the estimates in `sizes`.
- `unbounded` finds a direction in which the objective improves without limit.
- `huge_bounds` keeps from a solver the bounds that only stand for "no limit".
- `highs` and `scip` are the drivers of the two solvers.

For teaching and for certificates:

- `branch_and_bound` is a plain search that keeps its tree, over the LP in `relaxation`.
- `conflict` says what makes a model infeasible, with the help of `conflicting_rows`.
- `edits` finds how a user has changed a model, and `to_pyomo` makes a model file's
  matrix into one that can be changed.
"""
