"""The matrices of distances and times that a user's travel table gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.instances.schema import Flags, Floats
from staffopt.instances.table import Table


class TravelMatrices(NamedTuple):
    """Unrounded distances and travel times between sites."""

    distance: Floats  # always finite
    time: Floats  # NaN where it is not given, and infinite on a forbidden road


def travel_matrices(
    travel: Table, site_names: Sequence[str], nodes: int, has_depot: bool
) -> TravelMatrices:
    """Read a travel table. A pair listed in one direction is the same in both.

    The first `nodes` of the sites are the depot and the tasks.
    """
    travel.require_unique("from", "to")
    sites = len(site_names)
    noun = "task" if sites == nodes else "task or place"
    origins = travel.indices("from", site_names, noun)
    destinations = travel.indices("to", site_names, noun)
    _note_odd_rows(travel, is_loop=origins == destinations)

    def matrix_of(column: str) -> Floats:
        matrix = np.full((sites, sites), np.nan)
        matrix[origins, destinations] = travel[column]
        np.fill_diagonal(matrix, 0)
        return matrix

    distance = matrix_of("distance")
    time = matrix_of("time")
    is_missing = np.isnan(distance) & _usable_roads(sites, nodes, has_depot)
    _check_missing_roads(travel, site_names, is_missing)
    distance = np.where(is_missing, distance.T, distance)
    time = np.where(is_missing, time.T, time)

    # The time alone rules a road out. A finite distance keeps sums of costs finite.
    is_forbidden = np.isinf(distance) | np.isinf(time)
    time[is_forbidden] = np.inf
    distance = np.nan_to_num(distance, posinf=0)
    distance[is_forbidden] = distance.max()
    return TravelMatrices(distance, time)


def gives_every_time(travel: Table) -> bool:
    """Tell whether every row with a finite distance also has a time."""
    lacks_time = np.isnan(travel["time"]) & np.isfinite(travel["distance"])
    return not lacks_time.any()


def _usable_roads(sites: int, nodes: int, has_depot: bool) -> Flags:
    """Return the pairs of sites that a route could join: those with a task."""
    is_task = np.zeros(sites, dtype=bool)
    is_task[1:nodes] = True
    is_usable = is_task | is_task[:, None]
    if not has_depot:
        is_usable[0] = False
        is_usable[:, 0] = False
    return is_usable


def _note_odd_rows(travel: Table, is_loop: Flags) -> None:
    """Note a loop that is not 0, and a blank time among given times."""
    is_nonzero = travel["distance"] + travel.filled("time", 0) > 0
    odd_loops = np.flatnonzero(is_loop & is_nonzero)
    if len(odd_loops):
        place = travel.origin.at(odd_loops[0])
        note(f"{place}: the way from a site to itself is not 0, and is ignored")

    is_forbidden = np.isinf(travel["distance"]) | np.isinf(travel["time"])
    is_road = ~is_loop & ~is_forbidden
    untimed = np.flatnonzero(is_road & np.isnan(travel["time"]))
    if 0 < len(untimed) < is_road.sum():
        place = travel.origin.at(untimed[0], "time")
        note(f"{place}: a blank time is worked out from the distance")


def _check_missing_roads(
    travel: Table, site_names: Sequence[str], is_missing: Flags
) -> None:
    """Refuse a road that is missing both ways, and note any that is missing one way."""
    source = travel.origin.source
    unlinked = np.argwhere(is_missing & is_missing.T)
    if len(unlinked):
        first, second = (site_names[site] for site in unlinked[0])
        raise InputError(f"{source}: there is no row between {first!r} and {second!r}")
    if is_missing.any() and not travel.is_symmetric:
        note(f"{source}: a pair listed in one direction is taken as the same in both")
