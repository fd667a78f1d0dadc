"""The technician types of a routing instance, as one array of records."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from staffopt.instances.routing.geography import Geography
from staffopt.instances.routing.hours import Hours
from staffopt.instances.routing.routing_data import TechnicianType
from staffopt.instances.routing.skills import Qualifications
from staffopt.instances.table import Table

UNLIMITED_COUNT = 10**9
DEFAULT_SALARY_PER_SKILL = 100.0


def for_free_hire(
    settings: Mapping[str, Any], qualifications: Qualifications, hours: Hours
) -> np.recarray:
    """Return a type for each set of skills, which works the depot's hours."""
    types = TechnicianType.array(len(qualifications.technicians)).view(np.recarray)
    types.open = hours.open[0]
    types.close = hours.close[0]
    types.max_duration = np.inf
    types.capacity = settings.get("capacity", np.inf)
    salary_per_skill = settings.get("salary_per_skill", DEFAULT_SALARY_PER_SKILL)
    types.salary = salary_per_skill * qualifications.held.sum(axis=1)
    types["count"] = UNLIMITED_COUNT
    return types


def of_crew(
    settings: Mapping[str, Any], crew: Table, geography: Geography, hours: Hours
) -> np.recarray:
    """Return a type for each row of the table of technicians."""
    types = TechnicianType.array(len(crew)).view(np.recarray)
    types.start = geography.starts
    types.end = geography.ends
    types.open = hours.shift_open
    types.close = hours.shift_close
    types.max_duration = crew.filled("max_duration", np.inf)
    types.capacity = crew.filled("capacity", settings.get("capacity", np.inf))
    types.salary = crew.filled("salary", 0)
    types["count"] = np.minimum(crew.filled("count", np.inf), UNLIMITED_COUNT)
    return types
