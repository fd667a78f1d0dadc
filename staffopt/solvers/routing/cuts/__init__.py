"""The cutting planes of the master LP.

- `capacity_separation.py` finds rounded capacity cuts (Laporte, Nobert and Desrochers,
  1985). They are robust: their dual values become costs of arcs, so pricing gets no
  harder. The master holds them in `master/aggregate_rows.py`.
- `subset_row.py` has subset-row cuts (Jepsen et al., 2008) with limited memory (Pecin
  et al., 2017). They are not robust: each label carries a bit for each cut.
- `separation.py` adds the violated cuts to a node, and drops the inactive cuts.

A new family of cuts gets a file here, and a call in `separation.add_violated_cuts`. If
it counts the entries into sets of tasks, it needs `AggregateRows.with_sets` and a zero
in `node.stability_centre` for each new row, as in `add_capacity_cuts`. Any other family
also needs rows in `master/rows.py`, and dual values in `pricing/prices.py` that
labelling and the route pool pay.
"""
