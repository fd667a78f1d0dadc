"""Certificates: the time to write and to verify one, and how far they reach."""

import tempfile
import time
from pathlib import Path
from typing import Any

import staffopt
from benchmarks.measuring import Report, table
from staffopt import Instance
from staffopt.core.errors import format_number

HEADER = [
    "Instance",
    "Status",
    "Objective",
    "Bound",
    "Nodes",
    "MB",
    "`certify`, s",
    "`verify`, s",
]
GENERATED: list[tuple[str, dict[str, Any]]] = [
    ("assignment", {"workers": 200, "posts": 200}),
    ("rotation", {"workers": 100, "shifts": 10}),
    ("teams", {"n": 100, "q": 0.07}),
    ("ordered", {"employees": 2000}),
    ("slots", {"employees": 200}),
    ("workforce", {"workers": 15, "jobs": 15}),
    ("workforce", {"workers": 20, "jobs": 20}),
    ("routing", {"tasks": 15, "skills": 0, "fewest_routes": True}),
]


def certificates(data: Path) -> Report:
    examples = {
        f"`example:{name}`": staffopt.read(f"example:{name}")
        for name in staffopt.methods()
    }
    solomon = {
        f"{name}, {tasks} tasks": staffopt.read(
            data / "solomon" / f"{name}.txt", first=tasks, rounding="trunc1"
        )
        for name, tasks in (("R105", 25), ("R201", 25), ("RC102", 25), ("R101", 100))
    }
    drawn = [staffopt.generate(problem, 0, **shape) for problem, shape in GENERATED]
    generated = {
        f"Generated {instance.problem}, {instance.size}": instance for instance in drawn
    }
    yield table(
        HEADER, [_row(*each) for each in (examples | solomon | generated).items()]
    )


def _row(name: str, instance: Instance) -> list[Any]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.vipr")
        written = staffopt.certify(instance, path)
        started = time.perf_counter()
        found = staffopt.verify(instance, path)
        seconds = time.perf_counter() - started
    assert found.verified, found.reason
    values = [
        None if value is None else format_number(value)
        for value in (found.objective, found.bound)
    ]
    return [
        name,
        found.status,
        *values,
        f"{written.nodes:,}",
        written.bytes / 1e6,
        written.seconds,
        seconds,
    ]
