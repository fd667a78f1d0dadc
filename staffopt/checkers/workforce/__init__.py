"""The rules of workforce planning: who may be hired, and how hours are shared out.

`checker.py` has the rules. `hours.py` finds exact hours for a given set of assignments,
which both the checker and `brute.py` need. `reasons.py` explains why an instance is
infeasible.
"""
