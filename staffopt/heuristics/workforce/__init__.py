"""Heuristics for workforce planning.

A pair is a worker and a job for which the worker is qualified. A plan assigns some of
the pairs, and gives each a number of hours.

- `aco.py` has the hybrid ant colony of the workforce paper, which is the paper on that
  algorithm and its InterCriteria Analysis. See docs/problems/workforce.md.
- `search.py` has our own simulated annealing, which `exact` also uses.
- `moves.py` proposes the search's moves.
- `forest.py` holds the search's plan, and derives its hours from the assigned pairs.
"""
