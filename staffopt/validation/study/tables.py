"""A finished study, and its tables. A mean is over valid runs, and always stands beside their count."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from staffopt.core.notes import ignored_among
from staffopt.instances import display
from staffopt.running.result import Result, sign_of
from staffopt.running.solving import Budget
from staffopt.validation.gaps import GapEntry, Gaps
from staffopt.validation.statistics.ties import DUST, merged
from staffopt.validation.study.published_values import PublishedValue

Row = dict[str, Any]
# What can be measured of a valid run
MEASURES: dict[str, Callable[[GapEntry], float | None]] = {
    "objective": lambda entry: entry.objective,
    "secondary": lambda entry: entry.secondary,
    "gap": lambda entry: entry.gap,
    "gap_at_most": lambda entry: entry.gap_at_most,
    "seconds_to_best": lambda entry: (
        entry.result.seconds_to_best
        if entry.result and entry.seconds is not None
        else None
    ),
    "iterations_to_best": lambda entry: (
        entry.result.details.get("iterations_to_best") if entry.result else None
    ),
}


@dataclass(frozen=True)
class Study:
    folder: Path
    gaps: Mapping[str, Gaps] = field(
        repr=False
    )  # by instance, with an entry for each run
    methods: Mapping[str, Mapping[str, Any]]  # each with its parameters
    budget: Budget
    runs: int
    versions: Sequence[Mapping[str, str]] = field(repr=False)
    new_runs: int
    claims: Sequence[PublishedValue] = field(default=(), repr=False)
    groups: Mapping[str, str] = field(default_factory=dict, repr=False)  # by instance
    origins: Mapping[str, str] = field(
        default_factory=dict, repr=False
    )  # what each label that was run stands for
    notes: Sequence[str] = field(default=(), repr=False)

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        instances = (gaps.reference.instance for gaps in self.gaps.values())
        of_instances = [each for instance in instances for each in instance.all_notes]
        return ignored_among([*of_instances, *self.notes])

    @property
    def remarks(self) -> list[str]:
        """What the reference solutions do that the user may not expect."""
        return [
            f"{name}: {said}"
            for name, gaps in self.gaps.items()
            for said in gaps.reference.remarks
        ]

    @cached_property
    def cells(self) -> dict[tuple[str, str], list[GapEntry]]:
        """The runs of each method on each instance. A folder of solutions can have any number, or none."""
        cells: dict[tuple[str, str], list[GapEntry]] = {
            (name, method): [] for name in self.gaps for method in self.methods
        }
        for instance, gaps in self.gaps.items():
            for entry in gaps.entries:
                cells[instance, entry.method].append(entry)
        return cells

    def entries(self, method: str) -> list[GapEntry]:
        return [
            entry for instance in self.gaps for entry in self.cells[instance, method]
        ]

    def values(self, instance: str, method: str, measure: str) -> list[float]:
        return _values(self.cells[instance, method], measure)

    def sample(self, instance: str, method: str, measure: str) -> list[float]:
        """The same, with values that differ only by noise made equal."""
        return merged(
            self.values(instance, method, measure),
            self._noises(instance, method, measure),
        ).tolist()

    def noise(self, instance: str, method: str, measure: str) -> float:
        """How far rounding may have moved the mean of the values."""
        return _mean(self._noises(instance, method, measure)) or 0.0

    def _noises(self, instance: str, method: str, measure: str) -> list[float]:
        reference = self.gaps[instance].reference
        return [
            _noise(reference, measure, value)
            for value in self.values(instance, method, measure)
        ]

    def references(self) -> list[Row]:
        keys = (
            "problem",
            "status",
            "objective",
            "secondary",
            "bound",
            "gap",
            "seconds",
        )
        return [
            {
                "instance": name,
                **{key: getattr(gaps.reference, key) for key in keys},
                **gaps.reference.instance.conventions,
            }
            for name, gaps in self.gaps.items()
        ]

    def by_run(self) -> list[Row]:
        rows = []
        for (instance, method), entries in self.cells.items():
            for entry in entries:
                assert entry.result
                facts = {
                    key: getattr(entry.result, key)
                    for key in ("seed", "status", "seconds", "failure")
                }
                facts["seconds"] = entry.seconds
                file = {
                    key: value
                    for key, value in entry.result.details.items()
                    if key == "file"
                }
                measured = {key: measure(entry) for key, measure in MEASURES.items()}
                rows.append(
                    {"instance": instance, "method": method, "feasible": entry.feasible}
                    | facts
                    | measured
                    | {"error": entry.error}
                    | entry.named_parameters
                    | file
                )
        return rows

    def by_instance(self) -> list[Row]:
        rows = []
        for (instance, method), entries in self.cells.items():
            if not entries:
                continue
            reference, objectives = (
                self.gaps[instance].reference,
                _values(entries, "objective"),
            )
            mean = _mean(objectives)
            deviation = (
                stdev(self.sample(instance, method, "objective"))
                if len(objectives) > 1
                else None
            )
            spread = {
                "best": min(
                    objectives,
                    key=lambda value: sign_of(reference.instance) * value,
                    default=None,
                ),
                "mean": mean,
                "deviation": deviation,
                "variation": deviation / abs(mean)
                if mean and deviation is not None
                else None,
                "mean_secondary": _mean(_values(entries, "secondary")),
            }
            proved = entries if reference.status == "optimal" else []
            rows.append(
                {"instance": instance, "method": method}
                | _counts(entries)
                | spread
                | _quality(entries, proved)
                | entries[0].named_parameters
            )
        return rows

    def by_method(self) -> list[Row]:
        rows = []
        for method in self.methods:
            entries = self.entries(method)
            proved = [
                e
                for name, gaps in self.gaps.items()
                if gaps.reference.status == "optimal"
                for e in self.cells[name, method]
            ]
            rows.append(
                {"method": method}
                | _counts(entries)
                | _quality(entries, proved)
                | entries[0].named_parameters
            )
        return rows

    def failures(self) -> list[Row]:
        """The runs without a valid solution, by method and kind, each with its first message."""
        rows: dict[tuple[str, str], Row] = {}
        for run in self.by_run():
            if not run["feasible"]:
                method, kind = run["method"], run["failure"] or "no solution"
                first = {
                    "method": method,
                    "kind": kind,
                    "runs": 0,
                    "first_on": run["instance"],
                    "message": run["error"],
                }
                rows.setdefault((method, kind), first)["runs"] += 1
        return list(rows.values())

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `study --json` prints."""
        tables = {
            "references": self.references(),
            "methods": self.by_method(),
            "instances": self.by_instance(),
        }
        tables |= {
            "runs": self.by_run(),
            "claims": [claim.to_dict() for claim in self.claims],
        }
        said = {
            "notes": list(self.notes),
            "ignored": self.ignored,
            "remarks": self.remarks,
        }
        return {"folder": str(self.folder), "new_runs": self.new_runs, **tables, **said}

    def _repr_html_(self) -> str:
        tables = [
            display.html_table(rows, most=100)
            for rows in (self.by_method(), list(map(vars, self.claims)))
            if rows
        ]
        return display.html_block(
            f"study in {self.folder}",
            tables + display.html_notes(self.notes),
            self.ignored,
            self.remarks,
        )


def _counts(entries: Sequence[GapEntry]) -> Row:
    valid, failures = (
        sum(entry.feasible for entry in entries),
        sum(bool(e.result and e.result.failure) for e in entries),
    )
    return {
        "runs": len(entries),
        "valid": valid,
        "failed": failures,
        "share_feasible": valid / len(entries),
    }


def _quality(entries: Sequence[GapEntry], proved: Sequence[GapEntry]) -> Row:
    """The share of optimal runs is among all runs on instances whose optimum is proved, failures included."""
    gaps = {
        f"mean_{key}": _values(entries, key)
        for key in ("gap", "gap_at_most", "seconds_to_best")
    }
    valid = sum(entry.feasible for entry in entries)
    # Where a gap is undefined for some valid run, a mean of the others would flatter the method.
    means = {
        key: _mean(values) if len(values) == valid else None
        for key, values in gaps.items()
    }
    return {"share_optimal": _mean([entry.is_best for entry in proved])} | means


def _noise(reference: Result, measure: str, value: float) -> float:
    """An objective is as sure as the instance's tolerance, unless it is a multiple of a step. All else holds dust."""
    if measure == "gap" and reference.objective:
        size = abs(reference.objective)
        return _noise(reference, "objective", size * (1 + value)) / size
    if measure == "objective" and not reference.instance.step:
        return reference.instance.tolerance(value)
    return DUST * abs(value)


def _values(entries: Iterable[GapEntry], measure: str) -> list[float]:
    return [
        value
        for entry in entries
        if entry.feasible and (value := MEASURES[measure](entry)) is not None
    ]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
