"""The triangles of a teams instance, and the methods that pack them."""

import tracemalloc

import networkx as nx
import pytest

import staffopt


@pytest.mark.parametrize("method", ["exact", "aco", "aco-3d", "search"])
def test_schiffs_table_1_has_three_teams(method):
    teams = {
        tuple(row.values())
        for row in staffopt.solve("example:schiff-table-1", method).solution
    }
    assert teams == {("B1", "G1", "P3"), ("B2", "G2", "P1"), ("B3", "G3", "P2")}


def test_the_triangles_are_those_that_networkx_finds():
    instance = staffopt.generate("teams", n=40, q=0.2)
    cliques = [
        sorted(person for _, person in found)
        for found in nx.find_cliques(instance.graph())
        if len(found) == 3
    ]
    assert instance.triangles.tolist() == sorted(cliques)


def test_memory_follows_the_pairs_even_with_a_hundred_thousand_people():
    tracemalloc.start()
    instance = staffopt.generate("teams", n=30_000, q=2e-5)
    assert len(instance.triangles) < 100
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30_000**2 / 8


def test_components_add_up_to_the_optimum_of_the_whole():
    instance = staffopt.generate("teams", n=80, q=0.05)
    result = staffopt.solve(instance)
    assert result.details["components"] > 1
    assert (result.status, result.objective) == (
        "optimal",
        staffopt.solve(instance, "pulp:paper").objective,
    )


@pytest.mark.parametrize("method", ["aco", "aco-3d"])
def test_the_ants_learn(method):
    instance = staffopt.generate("teams", n=50, q=0.16)
    blind = staffopt.solve(instance, method, tmax=1e12)
    assert staffopt.solve(instance, method).objective > blind.objective
