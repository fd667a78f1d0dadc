"""Each problem's picture. The catalog stands below the report, so this part of a problem is listed here."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from staffopt import catalog
from staffopt.instances.solution import Solution
from staffopt.report.plots import (
    assignment,
    ordered,
    rotation,
    routing,
    slots,
    teams,
    workforce,
)

DRAWERS: dict[str, Callable[[Figure, Any, Solution], None]] = {
    catalog.TEAMS.name: teams.draw,
    catalog.ASSIGNMENT.name: assignment.draw,
    catalog.ROTATION.name: rotation.draw,
    catalog.WORKFORCE.name: workforce.draw,
    catalog.ORDERED.name: ordered.draw,
    catalog.SLOTS.name: slots.draw,
    catalog.ROUTING.name: routing.draw,
}
