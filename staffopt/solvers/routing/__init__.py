"""Branch-cut-and-price for routing, which is that problem's `exact` method.

The master problem chooses routes so that each task is served exactly once. There are
too many routes to write down, so column generation solves its LP: a pricing problem
finds the routes of negative reduced cost. Cuts strengthen that LP, and branching
closes the gap that remains. `staffopt explain routing --method exact` prints the
model, and docs/bounds.md says why each bound is valid.

Start at `exact.py`, and go on to `tree/best_first.py` and `tree/node_solver.py`.

==========================  ==========================================================
Technique                   Where
==========================  ==========================================================
Column generation           master/column_generation.py, master/restricted_master.py
Dual stabilisation          master/stabilisation.py, master/warm_up.py
Bidirectional labelling     pricing/labelling.py, pricing/joining.py
ng-routes                   pricing/ng_neighbourhoods.py
Reduced-cost arc fixing     tree/arc_fixing.py
Route enumeration           tree/route_enumeration.py, pricing/enumeration.py
Capacity cuts               cuts/capacity_separation.py
Subset-row cuts             cuts/subset_row.py
Strong branching            tree/strong_branching.py, tree/branching.py
Primal heuristics           tree/schedule.py, tree/incumbent.py
Bounds without pricing      bounds/
==========================  ==========================================================

All the folders share `costs.py`, `route_arrays.py`, `deterministic_work.py` and the
thresholds in `tuning.py`. A route is a pair of a technician type's index and a tuple
of tasks. In arrays the tasks are the nodes from 1, and node 0 is either end of a route.

References
----------
Baldacci, Christofides and Mingozzi (2008). An exact algorithm for the vehicle routing
problem based on the set partitioning formulation with additional cuts. Mathematical
Programming 115(2).

Baldacci, Mingozzi and Roberti (2011). New route relaxation and pricing strategies for
the vehicle routing problem. Operations Research 59(5).

Jepsen, Petersen, Spoorendonk and Pisinger (2008). Subset-row inequalities applied to
the vehicle-routing problem with time windows. Operations Research 56(2).

Laporte, Nobert and Desrochers (1985). Optimal routing under capacity and distance
restrictions. Operations Research 33(5).

Pecin, Contardo, Desaulniers and Uchoa (2017). New enhancements for the exact solution
of the vehicle routing problem with time windows. INFORMS Journal on Computing 29(3).
"""
