"""Multi-skill technician routing with time windows."""

from staffopt.instances.routing.generator import generate, like, tiny
from staffopt.instances.routing.instance import Route, Routing

__all__ = ["Route", "Routing", "generate", "like", "tiny"]
