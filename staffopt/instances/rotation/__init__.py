"""Job rotation: fill as many posts as possible, and then keep workers off the posts that they have had most."""

from staffopt.instances.rotation.generator import generate, like, tiny
from staffopt.instances.rotation.instance import Rotation

__all__ = ["Rotation", "generate", "like", "tiny"]
