"""Ordered scheduling as a linear program, which is weighted L1 isotonic regression.

The problem is section 2 of M. I. Andreica, R. Andreica and A. Andreica, "Minimum
dissatisfaction personnel scheduling", ARA Congress, 2008, pp. 459-463. Read
`with_pyomo.py` first. `variables.py` also rescales the times for the solver.
"""
