"""Job rotation: fill the most posts, and keep workers off those they have had most.

The problem is that of sections 3 to 5 of M. Klimek, "The problem of random assignment
of workers to workplaces with regard to job rotation" (in Polish). The recorded shifts
give each pair of a worker and a type of post a rotation coefficient, and the pairs with
high coefficients get a penalty.

Start at `instance`, which holds the class `Rotation`. Its settings and tables are in
`tables`, the paper's steps from history to penalties in `penalties`, and random
instances in `generator`.
"""

from staffopt.instances.rotation.generator import generate, like, tiny
from staffopt.instances.rotation.instance import Rotation

__all__ = ["Rotation", "generate", "like", "tiny"]
