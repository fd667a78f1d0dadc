"""The pictures of technician routing.

`solution.py` puts a map of the routes (`maps.py`) beside their timelines
(`timelines.py`). Both draw the routes that `routes.py` prepares. `relaxation.py` draws
the fractional arcs of an LP relaxation on a map.
"""

from staffopt.report.plots.routing.solution import draw

__all__ = ["draw"]
