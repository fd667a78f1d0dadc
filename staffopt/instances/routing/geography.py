"""Where the depot, the tasks and the technicians' places lie, and how far apart."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, format_number, listed, quoted
from staffopt.core.notes import note
from staffopt.instances.routing.degrees import great_circle_distances, missing_speed
from staffopt.instances.routing.tables import DEPOT
from staffopt.instances.routing.travel_table import (
    TravelMatrices,
    gives_every_time,
    travel_matrices,
)
from staffopt.instances.schema import Floats, Ints
from staffopt.instances.table import Table

MOST_PLACES = 5000
MINUTES_PER_HOUR = 60
# A product may fall just short of the integer that it stands for, as 2.3 * 10 does.
ROUNDING_TOLERANCE = 1e-9


class Geography:
    """The sites of an instance, with the distances and travel times between them.

    The sites are the depot at 0, then the tasks, the places and the technicians' homes.
    If there is no depot, no route touches site 0. Its distances are then those of the
    nearest start or end, so that code which reads them still gets a lower bound.

    Attributes
    ----------
    names, x, y
        The name and the coordinates of each site; NaN where they are not given.
    starts, ends
        The sites at which the routes of each row of the crew start and end.
    sites
        The sites that exist, which are all but 0 if there is no depot.
    """

    def __init__(
        self,
        source: str,
        settings: Mapping[str, Any],
        tasks: Table,
        places: Table,
        crew: Table,
        travel: Table | None,
    ) -> None:
        self._source = source
        self._settings = settings
        self._crew = crew
        self._nodes = len(tasks) + 1
        self._rows_with_home = np.flatnonzero(
            ~np.isnan(crew["x"]) | ~np.isnan(crew["y"])
        )
        self._site_rows = self._rows_of_sites(tasks, places)
        self.in_degrees = settings.get("coordinates") == "degrees"
        self.names = self._site_names(tasks, places)
        self.x = self._coordinates("x", tasks, places)
        self.y = self._coordinates("y", tasks, places)
        self.starts, self.ends = self._ends_of_routes(places)
        self.has_depot = self._is_depot_given(travel) or self._is_depot_needed()
        first_site = 0 if self.has_depot else 1
        self.sites = np.arange(first_site, len(self.names))
        self.has_coordinates = not len(self._sites_without_coordinates())

        self._travel: TravelMatrices | None = None
        if travel is None:
            self._require_coordinates()
        else:
            self._require_distinct_names()
            self._travel = travel_matrices(
                travel, self.names, self._nodes, self.has_depot
            )
        self._check_speed(has_times=travel is not None and gives_every_time(travel))

    def place_of(self, site: int | np.integer) -> str:
        """Word where a site's row stands in the input, for messages."""
        if site == 0:
            return f"{self._source}, {DEPOT}"
        table, row = self._site_rows[site - 1]
        return table.origin.at(row)

    def name_in_plan(self, site: int) -> str:
        """Return a site's name in a plan, which is "home" for a technician's home."""
        first_home = len(self.names) - len(self._rows_with_home)
        return "home" if site >= first_home else self.names[site]

    @cached_property
    def distance(self) -> Floats:
        """The rounded distances between sites."""
        return self._finished(self._unrounded_distance())

    @cached_property
    def travel_time(self) -> Floats:
        """The rounded travel times between sites.

        A forbidden road takes infinitely long, so no route that uses it is in time.
        """
        if self._travel is None and not self.in_degrees:
            return self.distance
        # Without a speed, a unit of distance takes one minute.
        speed = self._settings.get("speed", MINUTES_PER_HOUR)
        time = self._unrounded_distance() * (MINUTES_PER_HOUR / speed)
        if self._travel is not None:
            time = np.where(np.isnan(self._travel.time), time, self._travel.time)
        return self._finished(time)

    def _unrounded_distance(self) -> Floats:
        if self._travel is not None:
            return self._travel.distance
        if self.in_degrees:
            return great_circle_distances(self.x, self.y)
        return np.hypot(self.x[:, None] - self.x, self.y[:, None] - self.y)

    def _finished(self, matrix: Floats) -> Floats:
        """Fill in site 0 if there is no depot, round the matrix and lock it."""
        if not self.has_depot:
            matrix = matrix.copy()
            matrix[0] = matrix[np.unique(self.starts)].min(axis=0)
            matrix[:, 0] = matrix[:, np.unique(self.ends)].min(axis=1)
            matrix[0, 0] = 0
        matrix = _rounded(matrix, self._settings.get("rounding", "exact"))
        matrix.flags.writeable = False
        return matrix

    def _rows_of_sites(self, tasks: Table, places: Table) -> list[tuple[Table, int]]:
        """Return the table and the row that define each site after the depot."""
        rows = [(tasks, row) for row in range(len(tasks))]
        rows += [(places, row) for row in range(len(places))]
        rows += [(self._crew, row) for row in self._rows_with_home.tolist()]
        return rows

    def _site_names(self, tasks: Table, places: Table) -> list[str]:
        homes = [self._crew["name"][row] for row in self._rows_with_home]
        names = [DEPOT, *tasks.names(), *places.names(), *homes]
        count = len(places) + len(homes)
        if count > MOST_PLACES:
            cause = f"{count:,} places; the most is {MOST_PLACES:,}"
            raise InputError(f"{self._source}: {cause}")
        return names

    def _coordinates(self, axis: str, tasks: Table, places: Table) -> Floats:
        depot = self._settings.get(f"{DEPOT}.{axis}", np.nan)
        homes = self._crew[axis][self._rows_with_home]
        return np.concatenate([[depot], tasks[axis], places[axis], homes])

    def _ends_of_routes(self, places: Table) -> tuple[Ints, Ints]:
        """Return the start and the end site of each row of the crew.

        A blank start is the row's home, or else the depot. A blank end is the start.
        """
        if DEPOT in places["name"]:
            row = places["name"].index(DEPOT)
            raise places.error(row, "name", f"no place may be named {DEPOT}")
        crew = self._crew
        place_names = [DEPOT, *places["name"]]
        _refuse_times_as_places(crew, place_names)
        start_place = crew.indices("start", place_names, "place", blank=-1)
        end_place = crew.indices("end", place_names, "place", blank=-1)
        for row in self._rows_with_home:
            if start_place[row] >= 0:
                raise crew.error(row, "start", "give a start, or x and y, but not both")

        first_home = self._nodes + len(places)
        site_of_place = np.append(0, np.arange(self._nodes, first_home))
        starts = np.where(start_place < 0, 0, site_of_place[start_place])
        starts[self._rows_with_home] = np.arange(first_home, len(self.names))
        ends = np.where(end_place < 0, starts, site_of_place[end_place])
        return starts, ends

    def _is_depot_given(self, travel: Table | None) -> bool:
        if f"{DEPOT}.x" in self._settings or f"{DEPOT}.y" in self._settings:
            return True
        return travel is not None and (DEPOT in travel["from"] or DEPOT in travel["to"])

    def _is_depot_needed(self) -> bool:
        return not len(self._crew) or 0 in self.starts or 0 in self.ends

    def _sites_without_coordinates(self) -> Ints:
        is_blank = np.isnan(self.x) | np.isnan(self.y)
        return self.sites[is_blank[self.sites]]

    def _require_coordinates(self) -> None:
        if not self.has_coordinates:
            site = self._sites_without_coordinates()[0]
            cause = "x and y are needed where there is no travel table"
            if site == 0:
                cause += f"; {self._how_to_give_a_depot()}"
            raise InputError(f"{self.place_of(site)}: {cause}")
        if self.in_degrees:
            self._require_angles(self.x, "longitude", most=360)
            self._require_angles(self.y, "latitude", most=90)

    def _require_angles(self, angles: Floats, noun: str, most: float) -> None:
        is_too_large = np.abs(angles) > most
        if is_too_large.any():
            site = is_too_large.argmax()
            cause = f"{format_number(angles[site])} is no {noun}; x is the longitude"
            raise InputError(f"{self.place_of(site)}: {cause}")

    def _how_to_give_a_depot(self) -> str:
        advice = (
            f"pass --setting {DEPOT}.x=VALUE --setting {DEPOT}.y=VALUE, "
            "or give every technician a home"
        )
        rows = np.flatnonzero((self.starts == 0) | (self.ends == 0))
        if len(rows):
            names = listed(quoted(self._crew["name"][row]) for row in rows)
            advice += f". The routes of {names} start or end there"
        return advice

    def _require_distinct_names(self) -> None:
        seen = set()
        for site, name in enumerate(self.names):
            if name in seen:
                cause = f"with a travel table nothing else may be named {name}"
                raise InputError(f"{self.place_of(site)}: {cause}")
            seen.add(name)

    def _check_speed(self, has_times: bool) -> None:
        """Require a speed where times must come from degrees, and nowhere else."""
        place = f"{self._source}, speed"
        if "speed" not in self._settings:
            if self.in_degrees and not has_times:
                raise missing_speed(self._source)
        elif not self.in_degrees:
            raise InputError(
                f"{place}: it is for coordinates in degrees; "
                "on a plane, time is distance"
            )
        elif has_times:
            note(f"{place}: it has no effect, as the travel table gives every time")


def _rounded(values: Floats, rounding: str) -> Floats:
    """Apply a rounding such as "trunc1", which is a rule and a number of decimals."""
    rule = rounding.rstrip("0123456789")
    decimals = int(rounding.removeprefix(rule) or 0)
    scale = 10**decimals
    match rule:
        case "trunc":
            return np.floor(values * scale + ROUNDING_TOLERANCE) / scale
        case "round":
            tolerance = ROUNDING_TOLERANCE if decimals else 0.0
            return np.floor(values * scale + 0.5 + tolerance) / scale
        case "ceil":
            # The absolute value keeps 0 from becoming -0.
            return np.abs(np.ceil(values * scale - ROUNDING_TOLERANCE)) / scale
        case _:
            return values


def _refuse_times_as_places(crew: Table, place_names: list[str]) -> None:
    """Refuse clock times under start or end, where a shift was evidently meant."""
    for column in ("start", "end"):
        for row, name in enumerate(crew[column]):
            if name and name not in place_names and re.fullmatch(r"\d+:\d\d.*", name):
                cause = (
                    f"{quoted(name)} is no place; a shift's times are open and close"
                )
                raise crew.error(row, column, cause)
