"""The set-partitioning master LP, and column generation at one node of the tree.

The restricted master holds only some of the routes, so its own value is no bound. The
bound is Lagrangian: the dual objective plus the least that the reduced costs of a
solution's routes can add up to. That holds for any dual values, so the master is free
to choose dual values that converge fast.

- `rows.py` lays out the rows, and `aggregate_rows.py` has the rows that count.
- `restricted_master.py` is the LP on HiGHS.
- `column_generation.py` alternates between that LP and pricing.
- `stabilisation.py` keeps the dual values in a box around a stability centre.
- `warm_up.py` first runs column generation on `smoothed_master.py`, a smooth stand-in
  for the LP, where simplex would need many rounds.
- `rounds.py` is the log that `staffopt explain` prints.
"""
