"""Statistics that compare methods over many instances.

- `rank_tests.py` has Wilcoxon's signed-rank test and Friedman's test, with exact
  p-values that allow for ties.
- `icra.py` has InterCriteria Analysis, as the workforce paper applies it.
- `ties.py` makes numbers equal that differ only by rounding, for both of these.
"""
