"""Pictures of solutions, LP relaxations and branch-and-bound trees, in Matplotlib.

`solutions.plot` draws a result with its problem's own module, such as `teams.py`.
`drawers.py` lists those modules. `pairings.py` and `schedules.py` hold the pictures
that two problems share.

`relaxations.py` and `trees.py` draw for `explain`, and `triangle.py` for `icra`.

Every picture is drawn inside `canvas.drawing`, which sets the style. Names go through
`labels.py`, so that each can be found in full or in a key, and `placement.py` keeps
them from overlapping. Importing this package does not load Matplotlib.
"""

from staffopt.report.plots.solutions import plot

__all__ = ["plot"]
