"""The search for a small instance on which a method or a model is wrong.

This is property-based testing. `hunting.py` draws tiny random instances and compares
the target's answer with that of `exact`. Once it has a counterexample, `shrinking.py`
removes rows and rounds numbers for as long as the same fault remains.

`drawing.py` takes the instances from a generator, or has `varying.py` make them from a
given one. For a user's problem, `dangling.py` keeps the references between tables
whole, and `tally.py` counts the instances on which the problem's own code fails.
"""
