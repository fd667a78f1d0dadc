"""Where the depot, the tasks and the technicians' places lie, and how far apart they are."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from staffopt.core.errors import InputError, format_number, listed, quoted
from staffopt.core.notes import note
from staffopt.instances.routing.tables import DEGREES, DEPOT
from staffopt.instances.schema import Document, Floats, Ints
from staffopt.instances.table import Table

EARTH_RADIUS = 6371.0088  # km
MOST_PLACES = 5000
_EXAMPLE_SPEED = "--setting speed=30"


def adopt_degrees(document: Document) -> None:
    """Keys and headings such as lat and lon stand for y and x, and choose degrees."""
    found = []
    for axis, words in DEGREES.items():
        for word in words:
            for given in (document.settings, document.overrides):
                for key in [
                    key
                    for key in given
                    if key.lower() == f"{DEPOT}.{word}"
                    and f"{DEPOT}.{axis}" not in given
                ]:
                    given[f"{DEPOT}.{axis}"] = given.pop(key)
                    found.append(word)
            for raw in document.tables.values():
                if word in raw.columns and axis not in raw.columns:
                    raw.columns[axis], raw.headings[axis] = raw.columns.pop(word), word
                heading = re.sub(
                    r"(?<=[a-z])(?=[A-Z])", " ", str(raw.headings.get(axis))
                ).lower()
                if re.search(rf"(?<![a-z])({word}s?|deg|degrees)(?![a-z])|°", heading):
                    found.append(word)
    if found and not (document.settings | document.overrides).get("coordinates"):
        document.settings["coordinates"] = "degrees"
        note(
            f"{document.source}: {found[-1]!r} is read in degrees, so distances are in kilometres",
            "--setting coordinates=degrees",
        )


class Geography:
    """Sites are the depot at 0, then the tasks, the places, and the technicians' homes.

    Where there is no depot, no route touches site 0. Its distances are then those of the
    nearest start or end, so that code which reads them still gets a lower bound.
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
        self._source, self._settings = source, settings
        self.in_degrees = settings.get("coordinates") == "degrees"
        self._homes = np.flatnonzero(~np.isnan(crew["x"]) | ~np.isnan(crew["y"]))
        self._rows = [
            (table, row) for table in (tasks, places) for row in range(len(table))
        ]
        self._rows += [(crew, row) for row in self._homes.tolist()]
        self._nodes = len(tasks) + 1
        self.names = [
            DEPOT,
            *tasks.names(),
            *places.names(),
            *(crew["name"][row] for row in self._homes),
        ]
        if len(self.names) - self._nodes > MOST_PLACES:
            raise InputError(
                f"{source}: {len(self.names) - self._nodes:,} places; the most is {MOST_PLACES:,}"
            )
        self.x, self.y = (
            np.concatenate(
                [
                    [settings.get(f"{DEPOT}.{axis}", np.nan)],
                    tasks[axis],
                    places[axis],
                    crew[axis][self._homes],
                ]
            )
            for axis in "xy"
        )
        self.starts, self.ends = self._ends_of_routes(places, crew)
        self._crew = crew
        self.has_depot = (
            self._is_depot_given(travel)
            or not len(crew)
            or 0 in self.starts
            or 0 in self.ends
        )
        self.sites = np.arange(
            0 if self.has_depot else 1, len(self.names)
        )  # those that exist
        self.has_coordinates = not np.isnan(self.x + self.y)[self.sites].any()
        self._travel = None if travel is None else self._travel_table(travel)
        if travel is None:
            self._require_coordinates()
        has_times = (
            travel is not None
            and not (np.isnan(travel["time"]) & np.isfinite(travel["distance"])).any()
        )
        self._require_speed(has_times)

    def place_of(self, site: int | np.integer) -> str:
        """Where its row stands, for messages."""
        if not site:
            return f"{self._source}, {DEPOT}"
        table, row = self._rows[site - 1]
        return table.origin.at(row)

    def called(self, site: int) -> str:
        is_home = site >= len(self.names) - len(self._homes)
        return "home" if is_home else self.names[site]

    @cached_property
    def distance(self) -> Floats:
        return self._rounded(self._with_site_zero(self._unrounded_distance()))

    @cached_property
    def travel_time(self) -> Floats:
        """A forbidden road takes infinitely long, so no route that uses it is in time."""
        if self._travel is None and not self.in_degrees:
            return self.distance
        estimate = self._unrounded_distance() * (60 / self._settings.get("speed", 60))
        given = estimate if self._travel is None else self._travel[1]
        return self._rounded(
            self._with_site_zero(np.where(np.isnan(given), estimate, given))
        )

    def _is_depot_given(self, travel: Table | None) -> bool:
        if f"{DEPOT}.x" in self._settings or f"{DEPOT}.y" in self._settings:
            return True
        return travel is not None and (DEPOT in travel["from"] or DEPOT in travel["to"])

    def _with_site_zero(self, matrix: Floats) -> Floats:
        if self.has_depot:
            return matrix
        matrix = matrix.copy()
        matrix[0] = matrix[np.unique(self.starts)].min(axis=0)
        matrix[:, 0] = matrix[:, np.unique(self.ends)].min(axis=1)
        matrix[0, 0] = 0
        return matrix

    def _unrounded_distance(self) -> Floats:
        if self._travel is not None:
            return self._travel[0]
        if not self.in_degrees:
            return np.hypot(self.x[:, None] - self.x, self.y[:, None] - self.y)
        lon, lat = np.radians(self.x), np.radians(self.y)
        across = (
            np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
        )
        haversine = np.sin((lat[:, None] - lat) / 2) ** 2 + across
        return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))

    def _rounded(self, values: Floats) -> Floats:
        rule = self._settings.get("rounding", "exact")
        scale = 10 ** int(rule[-1]) if rule[-1].isdigit() else 1
        match rule.rstrip("0123456789"):
            case "trunc":
                values = (
                    np.floor(values * scale + 1e-9) / scale
                )  # 2.3 * 10 is just under 23
            case "round":
                values = np.floor(values * scale + 0.5 + 1e-9 * (scale > 1)) / scale
            case "ceil":
                values = np.abs(np.ceil(values * scale - 1e-9)) / scale  # not -0
        values.flags.writeable = False
        return values

    def _ends_of_routes(self, places: Table, crew: Table) -> tuple[Ints, Ints]:
        if DEPOT in places["name"]:
            raise places.error(
                places["name"].index(DEPOT), "name", f"no place may be named {DEPOT}"
            )
        named = [DEPOT, *places["name"]]
        sites = np.append(0, self._nodes + np.arange(len(places)))
        for column in ("start", "end"):
            for row, name in enumerate(crew[column]):
                if name not in named and re.fullmatch(r"\d+:\d\d.*", name or ""):
                    advice = "a shift's times are open and close, as with --rename start=open --rename end=close"
                    raise crew.error(
                        row, column, f"{quoted(name)} is no place; {advice}"
                    )
        start, end = (
            crew.indices(column, named, "place", blank=-1)
            for column in ("start", "end")
        )
        if (twice := start[self._homes] >= 0).any():
            raise crew.error(
                self._homes[twice.argmax()],
                "start",
                "give a start, or x and y, but not both",
            )
        starts = sites[start.clip(0)]
        starts[self._homes] = self._nodes + len(places) + np.arange(len(self._homes))
        return starts, np.where(end < 0, starts, sites[end])

    def _require_coordinates(self) -> None:
        if not self.has_coordinates:
            site = self.sites[np.isnan(self.x + self.y)[self.sites].argmax()]
            advice = "" if site else self._how_to_give_a_depot()
            raise InputError(
                f"{self.place_of(site)}: x and y are needed where there is no travel table{advice}"
            )
        for values, name, most in (
            (self.x, "longitude", 360),
            (self.y, "latitude", 90),
        ):
            if self.in_degrees and (wild := np.abs(values) > most).any():
                site = wild.argmax()
                raise InputError(
                    f"{self.place_of(site)}: {format_number(values[site])} is no {name}; x is the longitude"
                )

    def _how_to_give_a_depot(self) -> str:
        advice = f"; pass --setting {DEPOT}.x=VALUE --setting {DEPOT}.y=VALUE, or give every technician a home"
        users = np.flatnonzero((self.starts == 0) | (self.ends == 0))
        if not len(users):
            return advice
        return f"{advice}. The routes of {listed(quoted(self._crew['name'][row]) for row in users)} start or end there"

    def _require_speed(self, has_times: bool) -> None:
        if "speed" not in self._settings:
            if self.in_degrees and not has_times:
                advice = f"add it, or pass {_EXAMPLE_SPEED}, with your crew's average in place of 30"
                raise InputError(
                    f"{self._source}, speed: degrees need it, in km/h; {advice}",
                    fixes=[_EXAMPLE_SPEED],
                )
        elif not self.in_degrees:
            raise InputError(
                f"{self._source}, speed: it is for coordinates in degrees; on a plane, time is distance"
            )
        elif has_times:
            note(
                f"{self._source}, speed: it has no effect, as the travel table gives every time"
            )

    def _travel_table(self, travel: Table) -> Floats:
        """Distances and times. A pair that is listed in one direction only is the same in both."""
        first: dict[str, int] = {}
        for site, name in enumerate(self.names):
            if first.setdefault(name, site) != site:
                raise InputError(
                    f"{self.place_of(site)}: with a travel table nothing else may be named {name}"
                )
        travel.require_unique("from", "to")
        tables = np.full((2, len(self.names), len(self.names)), np.nan)
        what = "task" if len(self.names) == self._nodes else "task or place"
        ends = (
            travel.indices("from", self.names, what),
            travel.indices("to", self.names, what),
        )
        tables[0][ends], tables[1][ends] = travel["distance"], travel["time"]
        if len(
            looped := np.flatnonzero(
                (ends[0] == ends[1])
                & (travel["distance"] + travel.filled("time", 0) > 0)
            )
        ):
            note(
                f"{travel.origin.at(looped[0])}: the way from a site to itself is not 0, and is ignored"
            )
        is_road = (
            (ends[0] != ends[1])
            & ~np.isinf(travel["distance"])
            & ~np.isinf(travel["time"])
        )
        if 0 < (untimed := np.isnan(travel["time"]) & is_road).sum() < is_road.sum():
            note(
                f"{travel.origin.at(int(untimed.argmax()), 'time')}: a blank time is worked out from the distance"
            )
        np.fill_diagonal(tables[0], 0)
        np.fill_diagonal(tables[1], 0)
        # No route goes from one place straight to another.
        is_task = (np.arange(len(self.names)) > 0) & (
            np.arange(len(self.names)) < self._nodes
        )
        missing = np.isnan(tables[0]) & (is_task | is_task[:, None])
        if not self.has_depot:
            missing[0] = False
            missing[:, 0] = False
        if len(unlinked := np.argwhere(missing & missing.T)):
            a, b = (self.names[site] for site in unlinked[0])
            raise InputError(
                f"{travel.origin.source}: there is no row between {a!r} and {b!r}"
            )
        if missing.any() and not travel.is_symmetric:
            note(
                f"{travel.origin.source}: a pair listed in one direction is taken as the same in both"
            )
        tables = np.where(missing, tables.transpose(0, 2, 1), tables)
        is_forbidden = np.isinf(tables).any(axis=0)
        tables[1][is_forbidden] = np.inf
        # The time alone rules the road out. A finite distance keeps sums of costs finite.
        tables[0] = np.nan_to_num(tables[0], posinf=0)
        tables[0][is_forbidden] = tables[0].max()
        return tables
