"""Heuristics for forming teams, which is maximum three-dimensional matching.

A triangle is three mutually compatible people, one from each group. A solution is a set
of disjoint triangles, its teams.

- `aco.py` has the ant colony of K. Schiff, "Logistic staff management: ant algorithm
  for the optimal team creation", 2019, doi:10.21008/j.2083-4950.2019.9.1.5.
- `search.py` has our own simulated annealing, which `exact` also uses.
"""
