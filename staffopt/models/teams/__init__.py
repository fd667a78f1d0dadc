"""Team building as set packing, with a binary variable for each possible team.

The problem, maximum three-dimensional matching, is from section 2 of K. Schiff,
"Logistic staff management: ant algorithm for the optimal team creation", 2019,
doi:10.21008/j.2083-4950.2019.9.1.5. The paper gives no MILP. Read `with_pyomo.py`
first.
"""
