"""Heuristics for routing technicians with skills and time windows.

The modules of this folder are HSATS, the hybrid of simulated annealing and tabu search
from Z. Zuo, Y. Li, J. Fu and J. Wu, "Human resource scheduling model and algorithm with
time windows and multi-skill constraints", Mathematics 7(7), 598, 2019,
doi:10.3390/math7070598. It alternates between shortening the routes and changing the
types of their technicians.

Start with `hsats.py`, which has the main loop (section 3.5) and the baselines. Then:

- `insertion.py` builds routes by Solomon's insertion heuristic (section 3.2).
- `ipp.py` is the local search, with the operators of `within_route.py` and
  `between_routes.py`, and the tabu list of `tabu.py` (Table 2).
- `path_optimisation.py` disturbs the routes and anneals (section 3.3).
- `conversion.py` changes the technicians' types (section 3.4).
- `plan.py` holds the routes on which all these steps work.

The package `search` is our own ruin-and-recreate heuristic. It shares no code with
HSATS.
"""
