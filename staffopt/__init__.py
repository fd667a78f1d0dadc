"""Exact baselines for staff planning: proven optima, valid bounds and heuristic gaps.

The names here are the public Python interface, which docs/api.md describes. The modules
beneath are internal, and docs/architecture.md is the way into them.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = [
    "Assignment",
    "Certification",
    "Column",
    "ContradictionError",
    "Explanation",
    "ExportedModel",
    "GapEntry",
    "Gaps",
    "InputError",
    "Inspection",
    "Instance",
    "Judgement",
    "Ordered",
    "Problem",
    "PublishedValue",
    "Result",
    "RosterDraw",
    "Rotation",
    "Routing",
    "Slots",
    "Solution",
    "Study",
    "Teams",
    "Verdict",
    "Verification",
    "Violation",
    "WithdrawnDraw",
    "Workforce",
    "build_model",
    "certify",
    "check",
    "explain",
    "export",
    "gap",
    "generate",
    "hunt",
    "inspect",
    "methods",
    "plot",
    "read",
    "rotate",
    "solve",
    "study",
    "variant",
    "verify",
    "write",
]

# Each name is imported on first use, so that `staffopt --help` does not wait for NumPy.
# A type checker sees only the imports, and so rejects a misspelt name.
if TYPE_CHECKING:
    from staffopt.api.build_model import build_model
    from staffopt.api.certify import certify
    from staffopt.api.check import check
    from staffopt.api.explain import explain
    from staffopt.api.export import export
    from staffopt.api.gap import gap
    from staffopt.api.generate import generate
    from staffopt.api.hunt import hunt
    from staffopt.api.inspect import inspect
    from staffopt.api.methods import methods
    from staffopt.api.plot import plot
    from staffopt.api.read import read
    from staffopt.api.rotate import rotate
    from staffopt.api.solve import solve
    from staffopt.api.study import study
    from staffopt.api.variant import variant
    from staffopt.api.verify import verify
    from staffopt.api.write import write
    from staffopt.catalog.problem import Problem
    from staffopt.certificates.vipr.verification.verifying import Verification
    from staffopt.certificates.vipr.writing.certifying import Certification
    from staffopt.checkers.verdict import Verdict, Violation
    from staffopt.core.errors import ContradictionError, InputError
    from staffopt.instances.assignment import Assignment
    from staffopt.instances.base import Instance
    from staffopt.instances.custom.columns import Column
    from staffopt.instances.ordered import Ordered
    from staffopt.instances.rotation import Rotation
    from staffopt.instances.routing import Routing
    from staffopt.instances.slots import Slots
    from staffopt.instances.solution import Solution
    from staffopt.instances.teams import Teams
    from staffopt.instances.workforce import Workforce
    from staffopt.report.explanation import Explanation
    from staffopt.report.inspection import Inspection
    from staffopt.running.result import Result
    from staffopt.running.rotation_draws import RosterDraw, WithdrawnDraw
    from staffopt.teaching.exporting import ExportedModel
    from staffopt.teaching.judging import Judgement
    from staffopt.validation.gap_entries import GapEntry
    from staffopt.validation.gaps import Gaps
    from staffopt.validation.study.published_values import PublishedValue
    from staffopt.validation.study.tables import Study
else:
    _MODULES_OF_CLASSES = {
        "Assignment": "staffopt.instances.assignment",
        "Certification": "staffopt.certificates.vipr.writing.certifying",
        "Column": "staffopt.instances.custom.columns",
        "ContradictionError": "staffopt.core.errors",
        "Explanation": "staffopt.report.explanation",
        "ExportedModel": "staffopt.teaching.exporting",
        "GapEntry": "staffopt.validation.gap_entries",
        "Gaps": "staffopt.validation.gaps",
        "InputError": "staffopt.core.errors",
        "Inspection": "staffopt.report.inspection",
        "Instance": "staffopt.instances.base",
        "Judgement": "staffopt.teaching.judging",
        "Ordered": "staffopt.instances.ordered",
        "Problem": "staffopt.catalog.problem",
        "PublishedValue": "staffopt.validation.study.published_values",
        "Result": "staffopt.running.result",
        "RosterDraw": "staffopt.running.rotation_draws",
        "Rotation": "staffopt.instances.rotation",
        "Routing": "staffopt.instances.routing",
        "Slots": "staffopt.instances.slots",
        "Solution": "staffopt.instances.solution",
        "Study": "staffopt.validation.study.tables",
        "Teams": "staffopt.instances.teams",
        "Verdict": "staffopt.checkers.verdict",
        "Verification": "staffopt.certificates.vipr.verification.verifying",
        "Violation": "staffopt.checkers.verdict",
        "WithdrawnDraw": "staffopt.running.rotation_draws",
        "Workforce": "staffopt.instances.workforce",
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'staffopt' has no attribute {name!r}")
        module = _MODULES_OF_CLASSES.get(name, f"staffopt.api.{name}")
        return getattr(importlib.import_module(module), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
