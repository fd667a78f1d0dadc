"""Random routing instances in the manner of Solomon's C, R and RC families."""

import math
from string import ascii_uppercase
from typing import Annotated, Any, Literal

import msgspec
import numpy as np

from staffopt.core.parameters import NonNegative, Parameters
from staffopt.instances.drawing import labels
from staffopt.instances.routing.crew_generator import FEATURES, LARGEST_DEMAND, add_crew
from staffopt.instances.routing.degrees import EARTH_RADIUS
from staffopt.instances.routing.instance import MOST_TASKS, Routing
from staffopt.instances.routing.skills import MOST_SKILLS_FOR_HIRE
from staffopt.instances.schema import Floats

SIDE = 100  # of the square in which the tasks lie, with the depot at its centre
DURATION = 10  # of every task

TASKS_PER_CLUSTER = 10
CLUSTER_MARGIN = 10  # the least distance from a cluster's centre to the square's edge
CLUSTER_SPREAD = 4  # the standard deviation of a coordinate around the centre
CLUSTERED_SHARE = {"clustered": 1, "random": 0, "mixed": 0.5}

HORIZON = {"tight": 300, "wide": 1000}
WINDOW_WIDTHS = {"tight": (15, 45), "wide": (120, 480)}

PENALTY_CHANCE = 0.6
TINY_CAPACITY = 45.0


class Shape(Parameters, frozen=True):
    """The parameters of the generator."""

    tasks: Annotated[int, msgspec.Meta(ge=0, le=MOST_TASKS)] = 25
    layout: Literal["clustered", "random", "mixed"] = "mixed"
    windows: Literal["tight", "wide"] = "tight"
    skills: Annotated[int, msgspec.Meta(ge=0, le=MOST_SKILLS_FOR_HIRE)] = 3
    salary_per_skill: NonNegative = 100.0
    capacity: Annotated[float, msgspec.Meta(ge=LARGEST_DEMAND, le=1e9)] | None = None
    rounding: str = "exact"
    # Each of the next six gives the instance a table of technicians.
    homes: bool = False
    shifts: bool = False
    max_duration: bool = False
    capacities: bool = False
    levels: bool = False
    named: bool = False
    # The number of rows in that table; by default, one for every two tasks.
    technicians: Annotated[int, msgspec.Meta(ge=1, le=1000)] | None = None
    penalties: bool = False
    degrees: bool = False
    fewest_routes: bool = False


def generate(rng: np.random.Generator, parameters: Shape) -> Routing:
    """Draw a feasible instance, in which every task fits a route of its own."""
    horizon = HORIZON[parameters.windows]
    content: dict[str, Any] = {
        "depot": {"x": SIDE / 2, "y": SIDE / 2, "open": 0, "close": horizon},
        "rounding": parameters.rounding,
        "salary_per_skill": parameters.salary_per_skill,
        "capacity": parameters.capacity,
        "tasks": _draw_tasks(rng, parameters),
    }
    if parameters.fewest_routes:
        content["objective"] = "routes"

    features = {name for name in FEATURES if getattr(parameters, name)}
    if features or parameters.technicians:
        count = parameters.technicians or max(2, (parameters.tasks + 1) // 2)
        add_crew(content, rng, count, features, SIDE)
    elif not parameters.skills:
        del content["salary_per_skill"]  # it would have no effect
    if parameters.degrees:
        _put_on_the_globe(content)
    return Routing.of(**content)


def draw_skills(rng: np.random.Generator, tasks: int, skills: int) -> list[list[str]]:
    """Draw one of the skills A, B, C... for each task, as the paper does."""
    if not skills:
        return [[] for _ in range(tasks)]
    return [[ascii_uppercase[skill]] for skill in rng.integers(skills, size=tasks)]


def tiny(rng: np.random.Generator, size: int) -> Shape:
    """Draw the parameters of an instance with `size` tasks, for a hunt."""
    return Shape(
        tasks=size,
        windows="tight" if rng.random() < 0.5 else "wide",
        skills=int(rng.integers(4)),
        salary_per_skill=float(rng.choice([10, 100])),
        capacity=TINY_CAPACITY if rng.random() < 0.3 else None,
    )


def like(shape: Shape, instance: Routing) -> Shape:
    """Adapt tiny parameters so that they use only the features of an instance."""
    has_crew = len(instance.technicians) > 1 and not instance.free_hire
    return msgspec.structs.replace(
        shape,
        skills=min(len(instance.skills), 3),
        salary_per_skill=shape.salary_per_skill if instance.salary.any() else 0.0,
        capacity=TINY_CAPACITY if instance.capacity < np.inf else None,
        rounding=instance.rounding,
        technicians=min(shape.tasks, 4) if has_crew else None,
        degrees=instance.geography.in_degrees,
        **dict.fromkeys(instance.extensions, True),
    )


def _draw_tasks(rng: np.random.Generator, parameters: Shape) -> dict[str, Any]:
    """Draw the columns of the table of tasks."""
    count = parameters.tasks
    x, y = _draw_positions(rng, count, parameters.layout).T
    opens, closes = _draw_windows(rng, x, y, parameters.windows)
    tasks: dict[str, Any] = {
        "name": labels("", range(count)),
        "x": x,
        "y": y,
        "open": opens,
        "close": closes,
        "duration": np.full(count, DURATION),
        "skills": draw_skills(rng, count, parameters.skills),
    }
    if parameters.capacity is not None:
        tasks["demand"] = rng.integers(1, LARGEST_DEMAND + 1, count)
    if parameters.penalties:
        tasks["penalty"] = [_draw_penalty(rng) for _ in range(count)]
    return tasks


def _draw_positions(rng: np.random.Generator, count: int, layout: str) -> Floats:
    """Draw a row of integer coordinates for each task, near a cluster or anywhere."""
    clusters = max(2, count // TASKS_PER_CLUSTER)
    centres = rng.uniform(CLUSTER_MARGIN, SIDE - CLUSTER_MARGIN, (clusters, 2))
    is_clustered = rng.random(count) < CLUSTERED_SHARE[layout]
    own_centre = centres[rng.integers(clusters, size=count)]
    near_centre = own_centre + rng.normal(0, CLUSTER_SPREAD, (count, 2))
    anywhere = rng.uniform(0, SIDE, (count, 2))
    positions = np.where(is_clustered[:, None], near_centre, anywhere)
    return np.clip(positions, 0, SIDE).round()


def _draw_windows(
    rng: np.random.Generator, x: Floats, y: Floats, windows: str
) -> tuple[Floats, Floats]:
    """Draw windows whose middles can be met on a round trip from the depot."""
    from_depot = np.ceil(np.hypot(x - SIDE / 2, y - SIDE / 2))
    latest = HORIZON[windows] - DURATION - from_depot
    middle = rng.uniform(from_depot, latest)
    narrowest, widest = WINDOW_WIDTHS[windows]
    width = rng.uniform(narrowest, widest, len(x))
    opens = np.maximum(middle - width / 2, 0)
    closes = np.minimum(middle + width / 2, latest)
    return opens.round(), closes.round()


def _draw_penalty(rng: np.random.Generator) -> int | None:
    if rng.random() < PENALTY_CHANCE:
        return int(rng.integers(10, 200))
    return None


def _put_on_the_globe(content: dict[str, Any]) -> None:
    """Turn the coordinates into degrees, just north of the equator.

    A unit of the plane becomes just under a kilometre, and a kilometre takes a minute.
    So no trip gets longer, and the instance stays feasible.
    """
    degrees_per_unit = 0.999 * 180 / math.pi / EARTH_RADIUS
    for row in [content["depot"], content["tasks"], *content.get("technicians", [])]:
        for axis in row.keys() & {"x", "y"}:
            row[axis] = np.round(row[axis] * degrees_per_unit, 6)
    content["coordinates"] = "degrees"
    content["speed"] = 60
