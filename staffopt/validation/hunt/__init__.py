"""The search for a small instance on which a method or a model is wrong.

This is property-based testing. `hunting.py` draws tiny random instances and compares
the target's answer with that of `exact`. Once it has a counterexample, `shrinking.py`
removes rows and rounds numbers for as long as the same fault remains.

For a user's problem, `varying.py` makes the instances from a given one, `dangling.py`
keeps the references between tables whole, and `tally.py` counts the instances that the
problem's own code could not handle.
"""
