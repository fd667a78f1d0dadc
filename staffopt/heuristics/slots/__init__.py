"""Exact algorithms for choosing the times of k activities.

They are from section 3 of M. I. Andreica, R. Andreica and A. Andreica, "Minimum
dissatisfaction personnel scheduling", ARA Congress, Boston, 2008, pp. 459-463.

- `dp.py` has the dynamic programme, both plain and with a deque.
- `sums.py` gives it the dissatisfaction of a range of employees in constant time.
"""
