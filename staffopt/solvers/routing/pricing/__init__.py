"""Pricing: the search for routes of negative reduced cost, one type at a time.

Each type's problem is a shortest path with time windows, load and a longest day. It is
relaxed to ng-routes (Baldacci, Mingozzi and Roberti, 2011), and solved by bidirectional
labelling. The same labels serve reduced-cost arc fixing and route enumeration
(Baldacci, Christofides and Mingozzi, 2008).

In Python:

- `pricer.py` is the interface that the master and the tree use.
- `graphs.py` builds each type's graph from `prices.py` and `ng_neighbourhoods.py`.
- `labeller.py` runs the compiled code in batches, and gives it room.

Compiled by Numba:

- `paths.py` defines a label, its extension and dominance.
- `labelling.py` makes one direction's labels, with the help of `dominance_table.py`.
- `completion_bounds.py` finishes a label with a label of the other direction, and
  `joining.py` does so for all labels.
- `enumeration.py` finds all routes within a gap, and `route_pool.py` prices those.
"""
