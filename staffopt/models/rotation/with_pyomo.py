"""Rotation in Pyomo: Klimek's equations 8 to 16, as two objectives in strict order."""

import pyomo.environ as pyo

from staffopt.instances.graphs import edge_values, neighbours
from staffopt.instances.rotation import Rotation
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size


def paper(instance: Rotation) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    require_size(instance.places[instance.pair_post].sum())
    graph = instance.graph()
    types_of = neighbours(graph, "worker")
    workers_of = neighbours(graph, "post")
    place_names = [f"place {s + 1}" for s in range(instance.places.max(initial=0))]

    m = new_model("rotation")
    m.WORKERS = index_set(
        m, types_of, "I", "workers who are in today", instance.workers
    )
    m.TYPES = index_set(m, workers_of, "K", "types of post", instance.posts)
    n = given(m, instance.places, "n_k", "posts of type k")
    c = given(
        m,
        edge_values(graph, "penalty"),
        "c_{ij}",
        "penalty, from equations 14 and 15 and steps 1 to 5",
    )
    posts = ((k, s) for k in m.TYPES for s in range(n[k]))
    m.POSTS = index_set(
        m,
        posts,
        "J",
        "posts, numbered type by type; J_k are those of type k (12)",
        instance.posts,
        place_names,
    )
    pairs = ((i, k, s) for i, k in c for s in range(n[k]))
    m.PAIRS = index_set(
        m,
        pairs,
        "E",
        "qualified pairs (i, j), alike for all posts of a type (13)",
        instance.workers,
        instance.posts,
        place_names,
    )
    m.x = variable(
        m,
        m.PAIRS,
        r"x_{ij} \in \{0, 1\}",
        "1 if worker i takes post j",
        domain=pyo.Binary,
    )

    @objective(m, pyo.maximize, equation=8, latex=r"\max \sum_{(i,j) \in E} x_{ij}")
    def posts_filled(m: pyo.Model) -> pyo.Expression:
        """First, fill as many posts as possible."""
        return sum(m.x[pair] for pair in m.PAIRS)

    @objective(
        m,
        pyo.minimize,
        secondary=True,
        equation=16,
        latex=r"\min \sum_{(i,j) \in E} c_{ij} x_{ij}",
    )
    def rotation_penalty(m: pyo.Model) -> pyo.Expression:
        """Then, among such rosters, keep workers off the posts that they have had
        most.
        """
        return sum(c[i, k] * m.x[i, k, s] for i, k, s in m.PAIRS)

    @family(
        m,
        m.WORKERS,
        equation=9,
        latex=r"\sum_{j : (i,j) \in E} x_{ij} \le 1 \quad \forall i \in I",
    )
    def one_post(m: pyo.Model, i: int) -> pyo.Expression:
        """A worker takes at most one post."""
        return sum(m.x[i, k, s] for k in types_of[i] for s in range(n[k])) <= 1

    @family(
        m,
        m.POSTS,
        equation=10,
        role="redundant",
        latex=r"\sum_{i : (i,j) \in E} x_{ij} \le 1 \quad \forall j \in J",
    )
    def one_worker(m: pyo.Model, k: int, s: int) -> pyo.Expression:
        """A post has at most one worker. As posts of a type are alike, this and
        equation 11 stand in for each other.
        """
        return sum(m.x[i, k, s] for i in workers_of[k]) <= 1

    @family(
        m,
        m.TYPES,
        equation=11,
        role="redundant",
        latex=r"\sum_{(i,j) \in E : j \in J_k} x_{ij} \le n_k \quad \forall k \in K",
    )
    def places(m: pyo.Model, k: int) -> pyo.Expression:
        """A type of post has no more workers than places."""
        return sum(m.x[i, k, s] for i in workers_of[k] for s in range(n[k])) <= n[k]

    return m
