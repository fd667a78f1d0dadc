"""Workforce planning, with variables for the hires, the assignments and their hours.

The model is equations 1 to 7 of the workforce paper, which applies a hybrid ant colony
algorithm and InterCriteria Analysis to this problem (see docs/problems/workforce.md).
Read `with_pyomo.py` first. It also has `tight`, the same model with a better LP bound.
"""
