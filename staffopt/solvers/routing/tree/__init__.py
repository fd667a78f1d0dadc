"""The best-first search tree, and what happens at each of its nodes.

- `objective.py` sets up a tree for one objective, and `schedule.py` shares the time
  between that tree, the `search` heuristic and the relaxation bounds.
- `best_first.py` holds the open nodes and the global bound, and `incumbent.py` holds
  the best solution. `node.py` defines a node, and `root.py` makes the first.
- `node_solver.py` solves a node's LP by column generation.
- `strengthening.py` decides what follows a fractional LP. In order, it tries
  `arc_fixing.py`, `route_enumeration.py`, a branch on a count that bears a salary or
  a penalty, larger ng-neighbourhoods with the cuts of `../cuts/`, and
  `strong_branching.py` over the candidates of `branching.py`.
"""
