"""Coordinates in degrees: recognising them in the input, and distances on the globe."""

import re
from typing import Any

import numpy as np

from staffopt.core.errors import InputError
from staffopt.core.notes import note
from staffopt.instances.cells import is_blank
from staffopt.instances.routing.tables import DEGREES, DEPOT
from staffopt.instances.schema import Document, Floats, RawTable, split_camel_case

EARTH_RADIUS = 6371.0088  # km
_EXAMPLE_SPEED = "--setting speed=30"


def adopt_degrees(document: Document) -> None:
    """Read keys and headings such as lat and lon as y and x, and choose degrees."""
    last_found = None
    for axis, words in DEGREES.items():
        for word in words:
            for settings in (document.settings, document.overrides):
                if _adopt_setting(settings, word, axis):
                    last_found = word
            for table in document.tables.values():
                if _adopt_column(table, word, axis):
                    last_found = word
    given = document.settings | document.overrides
    if last_found and not given.get("coordinates"):
        document.settings["coordinates"] = "degrees"
        note(
            f"{document.source}: {last_found!r} is read in degrees, "
            "so distances are in kilometres",
            "--setting coordinates=degrees",
        )


def require_speed(document: Document) -> None:
    """Refuse degrees without a speed, if the document gives no travel times at all.

    This needs no valid table, so it can be reported along with any other error.
    """
    given = document.settings | document.overrides
    in_degrees = str(given.get("coordinates")).strip().lower() == "degrees"
    if not in_degrees or not is_blank(given.get("speed")):
        return
    travel = document.tables.get("travel")
    if travel is None or (
        "distance" in travel.columns and "time" not in travel.columns
    ):
        raise missing_speed(document.source)


def missing_speed(source: str) -> InputError:
    """Return the error for an instance in degrees that has no speed."""
    return InputError(
        f"{source}, speed: degrees need it, in km/h; add it, or pass "
        f"{_EXAMPLE_SPEED}, with your crew's average in place of 30",
        fixes=[_EXAMPLE_SPEED],
    )


def great_circle_distances(longitude: Floats, latitude: Floats) -> Floats:
    """Return the matrix of distances in kilometres, by the haversine formula."""
    lon = np.radians(longitude)
    lat = np.radians(latitude)
    north_south = np.sin((lat[:, None] - lat) / 2) ** 2
    east_west = np.sin((lon[:, None] - lon) / 2) ** 2
    east_west *= np.cos(lat[:, None]) * np.cos(lat)
    haversine = north_south + east_west
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def _adopt_setting(settings: dict[str, Any], word: str, axis: str) -> bool:
    """Rename a setting such as depot.lat to its axis, and tell if there was any."""
    target = f"{DEPOT}.{axis}"
    if target in settings:
        return False
    keys = [key for key in settings if key.lower() == f"{DEPOT}.{word}"]
    for key in keys:
        settings[target] = settings.pop(key)
    return bool(keys)


def _adopt_column(table: RawTable, word: str, axis: str) -> bool:
    """Rename a column such as lat to its axis, and tell if that axis is in degrees."""
    if word in table.columns and axis not in table.columns:
        table.columns[axis] = table.columns.pop(word)
        table.headings[axis] = word
    heading = split_camel_case(str(table.headings.get(axis))).lower()
    return bool(re.search(rf"(?<![a-z])({word}s?|deg|degrees)(?![a-z])|°", heading))
