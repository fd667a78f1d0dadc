"""Slot scheduling as facility location, in which the facilities are activity times.

The problem is section 3 of M. I. Andreica, R. Andreica and A. Andreica, "Minimum
dissatisfaction personnel scheduling", ARA Congress, 2008, pp. 459-463. Read
`with_pyomo.py` first.
"""
