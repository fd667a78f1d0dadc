"""The exact method for workforce planning: a Lagrangian bound, a dive and a MILP.

A *bundle* is what one worker does in a plan: some whole jobs and some parts of jobs.
Relaxing the rows that cover the jobs leaves a knapsack problem for each worker, whose
answer is a bundle. This bound sees how jobs pack into a worker's hours, which the LP
relaxation does not. Column generation over bundles finds good prices for the rows.

The bound often proves a heuristic's plan optimal. Otherwise it guides more searching,
and fixes assignments at zero before the tight MILP finishes the proof. The method is
our own, and docs/bounds.md gives the argument.

- `exact.py` runs the stages. Read it first.
- `lagrangian.py` has the column-generation loop and the bound.
- `master.py` has the restricted master problem.
- `knapsacks.py` sets up the workers' knapsacks, and `pricing.py` solves them.
- `diving.py` turns the master's fractional solution into a plan.
"""
