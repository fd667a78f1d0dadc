"""The reference of an instance: its best valid solution and its best bound.

A result's *claims* are its bounds, or its proof that the instance is infeasible. A
solution can always be checked again. A claim cannot, so these modules decide which
claims to believe.

- `best_known.py` merges results into the reference, and finds contradictions.
- `selection.py` picks the strongest claim, and reports the saved bounds left unused.
- `saved.py` reads back a result that `solve` saved, and checks its provenance.
- `releases.py` handles the claims that another release of staffopt made.
"""
