"""Relaxation bounds, which need no pricing and so come within seconds at any size.

`relaxation_bounds.py` runs them from the cheapest to the most costly: the cheapest arcs
(`estimates.py`), then `radial.py`, `assignment.py` and the LP of `capacity_cuts.py`.
The last three work on the single cost matrix of `arcs.py`, which forgets who drives.
docs/bounds.md says why each is valid.
"""
