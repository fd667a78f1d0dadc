"""The rules of each problem, written apart from every method that they judge.

A checker takes an instance and a solution, names each rule that the solution breaks,
and works out the objective. It shares no code with a model, a solver or a heuristic,
so a fault in a method cannot hide behind the same fault here.

Each problem has a folder with up to three main files:

- `checker.py` has `check`, which returns the `Verdict` defined in `verdict.py`.
- `brute.py` has `brute`, which solves a tiny instance by trying every solution. The
  tests hold the exact methods against it. `enumeration.py` limits its size.
- `reasons.py` says in the user's words why an instance has no solution. `evident` is
  quick and runs before any method. `deeper` runs once a method has proved
  infeasibility. Several reasons rest on Hall's condition, which is in `hall.py`.

`breakdown.py` is the interface for tables that a checker derives, such as a timetable.
`schedules.py` holds what the ordered and the slot scheduling problems share.
"""
