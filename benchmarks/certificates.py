"""Certificates: the time to write and to verify one, and how far they reach."""

import tempfile
import time
from pathlib import Path
from typing import Any

import staffopt
from benchmarks.reporting import Report, table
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
SOLOMON = (("R105", 25), ("R201", 25), ("RC102", 25), ("R101", 100))  # with their tasks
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
    """Certify and verify the examples, some of Solomon's instances and random ones."""
    instances = {}
    for problem in staffopt.methods():
        instances[f"`example:{problem}`"] = staffopt.read(f"example:{problem}")
    for name, tasks in SOLOMON:
        path = data / "solomon" / f"{name}.txt"
        instance = staffopt.read(path, first=tasks, rounding="trunc1")
        instances[f"{name}, {tasks} tasks"] = instance
    for problem, parameters in GENERATED:
        instance = staffopt.generate(problem, 0, **parameters)
        instances[f"Generated {problem}, {instance.size}"] = instance
    yield table(HEADER, [_row(name, instance) for name, instance in instances.items()])


def _row(name: str, instance: Instance) -> list[object]:
    """Write and verify one certificate, and return its row of the table."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.vipr")
        certificate = staffopt.certify(instance, path)
        started = time.perf_counter()
        verification = staffopt.verify(instance, path)
        verify_seconds = time.perf_counter() - started
    assert verification.verified, verification.reason
    return [
        name,
        verification.status,
        _formatted(verification.objective),
        _formatted(verification.bound),
        f"{certificate.nodes:,}",
        certificate.bytes / 1e6,
        certificate.seconds,
        verify_seconds,
    ]


def _formatted(value: float | None) -> str | None:
    return None if value is None else format_number(value)
