"""Exact algorithms for scheduling employees in a fixed order.

They are from section 2 of M. I. Andreica, R. Andreica and A. Andreica, "Minimum
dissatisfaction personnel scheduling", ARA Congress, Boston, 2008, pp. 459-463. The code
keeps the paper's symbols: employee i prefers the time te[i], has the weight w[i], and
is assigned the time tasgn[i].

- `dp.py` has the dynamic programme over integer times.
- `greedy.py` has the greedy algorithm, both plain and with segment trees.
- `trees.py` has the segment tree.
"""
