"""The rotation model that a variant edits.

The paper numbers the places of a post, but a roster does not say who has which. Here a
variable stands for a worker at a post, so that a roster determines every variable.
"""

import pyomo.environ as pyo

from staffopt.instances.graphs import edge_values, neighbours
from staffopt.instances.rotation import Rotation
from staffopt.models.assignment.variables import decode, encode
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size

__all__ = ["DETERMINED", "decode", "encode", "model", "size"]

DETERMINED = ("x",)


def model(instance: Rotation) -> pyo.ConcreteModel:
    """Return the model of a roster, with its two objectives in strict order."""
    require_size(size(instance))
    graph = instance.graph()
    posts_of = neighbours(graph, "worker")
    workers_of = neighbours(graph, "post")
    workers = instance.workers

    m = new_model("rotation")
    m.WORKERS = index_set(m, posts_of, "I", "workers who are in today", workers)
    m.POSTS = index_set(m, workers_of, "J", "posts", instance.posts)
    n = given(m, instance.post_count, "n_j", "places of post j")
    c = given(m, edge_values(graph, "penalty"), "c_{ij}", "penalty")
    m.PAIRS = index_set(m, c, "E", "qualified pairs (i, j)", workers, instance.posts)
    m.x = variable(
        m,
        m.PAIRS,
        r"x_{ij} \in \{0, 1\}",
        "1 if worker i takes post j",
        domain=pyo.Binary,
    )

    @objective(m, pyo.maximize, latex=r"\max \sum_{(i,j) \in E} x_{ij}")
    def posts_filled(m: pyo.Model) -> pyo.Expression:
        """First, fill as many places as possible."""
        return sum(m.x[pair] for pair in m.PAIRS)

    @objective(
        m, pyo.minimize, secondary=True, latex=r"\min \sum_{(i,j) \in E} c_{ij} x_{ij}"
    )
    def rotation_penalty(m: pyo.Model) -> pyo.Expression:
        """Then keep workers off the posts that they have had most."""
        return sum(c[pair] * m.x[pair] for pair in m.PAIRS)

    @family(
        m, m.WORKERS, latex=r"\sum_{j : (i,j) \in E} x_{ij} \le 1 \quad \forall i \in I"
    )
    def one_post(m: pyo.Model, i: int) -> pyo.Expression:
        """A worker takes at most one post."""
        return sum(m.x[i, j] for j in posts_of[i]) <= 1

    @family(
        m, m.POSTS, latex=r"\sum_{i : (i,j) \in E} x_{ij} \le n_j \quad \forall j \in J"
    )
    def places(m: pyo.Model, j: int) -> pyo.Expression:
        """A post has no more workers than places."""
        return sum(m.x[i, j] for i in workers_of[j]) <= n[j]

    return m


def size(instance: Rotation) -> int:
    """Return the number of the model's variables."""
    return len(instance.pair_post)
