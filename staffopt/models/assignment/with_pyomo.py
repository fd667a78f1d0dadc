"""Assignment in Pyomo: Klimek's equations 1 to 7."""

import pyomo.environ as pyo

from staffopt.instances.assignment import Assignment
from staffopt.instances.graphs import edge_values, neighbours
from staffopt.models.declare import (
    family,
    given,
    index_set,
    new_model,
    objective,
    variable,
)
from staffopt.models.limits import require_size


def paper(instance: Assignment) -> pyo.ConcreteModel:
    """Return the model of `milp:paper`."""
    require_size(len(instance.pair_cost))
    graph = instance.graph()
    posts_of = neighbours(graph, "worker")
    workers_of = neighbours(graph, "post")

    m = new_model("assignment")
    m.WORKERS = index_set(m, posts_of, "I", "workers", instance.workers)
    m.POSTS = index_set(m, workers_of, "J", "posts", instance.posts)
    costs = edge_values(graph, "cost")
    c = given(m, costs, "c_{ij}", "cost, or efficiency, of worker i at post j")
    k = given(m, instance.count, "k", "pairs to make")
    m.PAIRS = index_set(
        m,
        c,
        "E",
        "allowed pairs (i, j), in place of the q of equations 5 and 6",
        instance.workers,
        instance.posts,
    )
    m.x = variable(
        m,
        m.PAIRS,
        r"x_{ij} \in \{0, 1\}",
        "1 if worker i takes post j",
        domain=pyo.Binary,
    )

    sense = pyo.maximize if instance.maximise else pyo.minimize
    goal = r"\max" if instance.maximise else r"\min"

    @objective(
        m, sense, equation="1, 2", latex=goal + r" \sum_{(i,j) \in E} c_{ij} x_{ij}"
    )
    def total_cost(m: pyo.Model) -> pyo.Expression:
        """The total cost, or with sense max the total efficiency."""
        return sum(c[pair] * m.x[pair] for pair in m.PAIRS)

    @family(
        m,
        m.WORKERS,
        equation="3, 5",
        latex=r"\sum_{j : (i,j) \in E} x_{ij} \le 1 \quad \forall i \in I",
    )
    def one_post(m: pyo.Model, i: int) -> pyo.Expression:
        """A worker takes at most one post."""
        return sum(m.x[i, j] for j in posts_of[i]) <= 1

    @family(
        m,
        m.POSTS,
        equation="4, 6",
        latex=r"\sum_{i : (i,j) \in E} x_{ij} \le 1 \quad \forall j \in J",
    )
    def one_worker(m: pyo.Model, j: int) -> pyo.Expression:
        """A post has at most one worker."""
        return sum(m.x[i, j] for i in workers_of[j]) <= 1

    @family(m, equation=7, latex=r"\sum_{(i,j) \in E} x_{ij} = k")
    def pair_count(m: pyo.Model) -> pyo.Expression:
        """Exactly k pairs are made."""
        return sum(m.x[pair] for pair in m.PAIRS) == k

    return m
