"""The exact methods, and the drivers of the MIP solvers.

Each problem's method `exact` is a function of that name here:

- `assignment.py` and `rotation.py` reduce their problems to a linear assignment.
- `ordered.py` makes one pass with a heap.
- `teams.py` runs a local search and then set packing, on each connected component.
- `workforce/` combines a Lagrangian bound, a dive and a MILP.
- `routing/` is branch-cut-and-price.

Slot scheduling has no file here, since its paper's dynamic program is exact already.

`mip/` turns a Pyomo or PuLP model into a matrix and solves it. Routing and workforce
planning share `smoothed_lp.py`, a stabilised master problem, and `threads.py`.
"""
