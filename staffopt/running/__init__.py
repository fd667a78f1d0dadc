"""Run one method on one instance within a budget, and decide what it has proved.

For every problem:

- `solving` runs a built-in method. Start there.
- `result` has the checker score the outcome, and is the only place that sets a status.
  It rounds with `objective_steps`.
- `provenance` ties a saved bound to its instance.
- `live` solves a Pyomo or PuLP model that a user has edited.
- `stated_costs` reads a user's solution, and checks any cost that its file states.
- `compiling_ahead` uses a second core to compile on a first run.

For one problem only:

- `routing_roundings` finds the rounding rule that explains a routing solution's cost.
- `rotation_draws` makes rotation's daily draw, and keeps the roster's history.
"""
