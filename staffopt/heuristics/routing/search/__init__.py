"""Our search for routing: ruin and recreate under simulated annealing.

Each iteration removes a few strings of nearby tasks and inserts them again greedily.
String removal, blinks and absence counters are from J. Christiaens and G. Vanden
Berghe, "Slack induction by string removals for vehicle routing problems", 2020. We add
moves that change a route's technician type, and optional tasks.

Start with `driver.py`, which prepares a run and is what `exact` calls. Then:

- `annealing.py` has the main loop, the temperature and the acceptance rule.
- `ruin.py` removes tasks, and `recreate.py` inserts them.
- `plan.py` holds the current routes, and can undo an iteration.
- `tables.py` holds the instance's data, and `tuning.py` the search's parameters.
"""
