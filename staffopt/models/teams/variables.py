"""Between the models' variables and a solution."""

import numpy as np

from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.models.variables import Values


def decode(instance: Teams, values: Values) -> Solution:
    return instance.solution_of(np.array(list(values["x"]), dtype=np.int64).reshape(-1, 3))
