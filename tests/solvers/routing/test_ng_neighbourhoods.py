"""The ng-neighbourhoods fit each technician type, and grow to bar cycles."""

import numpy as np

import staffopt
from staffopt.solvers.routing.pricing.ng_neighbourhoods import NgNeighbourhoods


def wide_windows():
    shape = {"tasks": 40, "windows": "wide", "skills": 2, "layout": "random"}
    return staffopt.generate("routing", 1, **shape).data


def test_a_type_has_only_neighbours_that_it_can_serve():
    data = wide_windows()
    first = NgNeighbourhoods.nearest(data)
    for type_index, able in enumerate(data.able):
        neighbours, count, bit_of = first.tables(type_index)
        assert count.max() == 7
        assert able[neighbours].all()
        assert (bit_of.sum(axis=1) == 2**count - 1).all()


def test_grown_neighbourhoods_bar_the_cycle():
    data = wide_windows()
    first = NgNeighbourhoods.nearest(data)
    start, *others = np.flatnonzero(data.able[0])[1:].tolist()
    cycles = [(0, (start, task, start)) for task in others]
    cycle = next(filter(first.is_ng_route, cycles))
    grown = first.without_cycles([cycle])
    assert first.is_ng_route(cycle)
    assert not grown.is_ng_route(cycle)
    assert not grown.is_ng_route((len(data.types) - 1, cycle[1]))
    assert grown.without_cycles([cycle]) is grown
