"""A finished study, and the tables that sum it up."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import stdev
from typing import Any

from staffopt.core.errors import listed
from staffopt.core.notes import ignored_among
from staffopt.instances import display
from staffopt.running.result import sign_of
from staffopt.running.solving import Budget
from staffopt.validation.gap_entries import GapEntry
from staffopt.validation.gaps import Gaps
from staffopt.validation.statistics.ties import merge_ties
from staffopt.validation.study.measures import (
    MEASURES,
    count_columns,
    mean_or_none,
    noise_of,
    quality_columns,
    values_of,
)
from staffopt.validation.study.published_values import PublishedValue

Row = dict[str, Any]  # A row of a table, from column names to JSON values.


@dataclass(frozen=True)
class Study:
    """The results of methods on several instances, as `staffopt.study` gives them.

    Each table is a list of dicts, which ``pandas.DataFrame`` accepts as it is. Means
    are over the valid runs, and gaps and shares are fractions.

    Attributes
    ----------
    folder : Path
        The folder that holds the database and the report.
    gaps : mapping of str to Gaps
        For each instance's label, the reference and an entry for each run.
    methods : mapping of str to mapping
        For each method's label, its parameters. A folder of solutions counts as a
        method without parameters.
    budget : Budget
        The `time_limit` and `iterations` of a run, the first `seed`, and the
        `proof_time_limit`.
    runs : int
        The number of seeds for each method and instance.
    versions : sequence of mapping of str to str
        Each set of versions of Python and the libraries under which a run was made.
    new_runs : int
        The number of runs and proofs that this call made, as the folder lacked them.
    claims : sequence of PublishedValue
        The objective values that were given without a solution, with their gaps.
    groups : mapping of str to str
        For each instance's label, its group. It is empty unless groups were asked for.
    origins : mapping of str to str
        For the label of each method that was run, the method, function or command.
    notes : sequence of str
        Each guess, each thing ignored, and each warning about the results.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that was not used.
    remarks : list of str
        What the verdicts on a user's problem rest on, and what the reference solutions
        do that the user may not expect.

    Examples
    --------
    >>> import staffopt
    >>> study = staffopt.study("example:assignment", ["hungarian"], "results", runs=2)
    >>> [(row["status"], row["objective"]) for row in study.references()]
    [('optimal', 54.0)]
    >>> row = study.by_method()[0]
    >>> row["method"], row["runs"], row["share_optimal"], row["mean_gap"]
    ('hungarian', 2, 1.0, 0.0)
    """

    folder: Path
    gaps: Mapping[str, Gaps] = field(repr=False)
    methods: Mapping[str, Mapping[str, object]]
    budget: Budget
    runs: int
    versions: Sequence[Mapping[str, str]] = field(repr=False)
    new_runs: int
    claims: Sequence[PublishedValue] = field(default=(), repr=False)
    groups: Mapping[str, str] = field(default_factory=dict, repr=False)
    origins: Mapping[str, str] = field(default_factory=dict, repr=False)
    notes: Sequence[str] = field(default=(), repr=False)

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that was not used."""
        notes: list[str] = []
        for gaps in self.gaps.values():
            notes += gaps.reference.instance.all_notes
        return ignored_among([*notes, *self.notes])

    @property
    def remarks(self) -> list[str]:
        """What the verdicts rest on, and what the best solutions do unexpectedly."""
        remarks = caveats_of(self)
        for label, gaps in self.gaps.items():
            reference = gaps.reference
            remarks += [
                f"{label}: {remark}"
                for remark in reference.remarks
                if remark not in reference.instance.caveats
            ]
        return remarks

    @cached_property
    def cells(self) -> dict[tuple[str, str], list[GapEntry]]:
        """The runs by instance and method. A folder of solutions may have none."""
        cells: dict[tuple[str, str], list[GapEntry]] = {}
        for instance, gaps in self.gaps.items():
            for method in self.methods:
                cells[instance, method] = []
            for entry in gaps.entries:
                cells[instance, entry.method].append(entry)
        return cells

    def entries(self, method: str) -> list[GapEntry]:
        """Return the runs of the method with this label, on all instances."""
        return [
            entry for instance in self.gaps for entry in self.cells[instance, method]
        ]

    def values(self, instance: str, method: str, measure: str) -> list[float]:
        """Return a measure, such as "gap", of a method's valid runs on an instance."""
        return values_of(self.cells[instance, method], measure)

    def sample(self, instance: str, method: str, measure: str) -> list[float]:
        """Return `values`, with those that differ only by rounding made equal."""
        values = self.values(instance, method, measure)
        noise = self._noise_per_run(instance, method, measure)
        return merge_ties(values, noise).tolist()

    def noise(self, instance: str, method: str, measure: str) -> float:
        """Return how far rounding may have moved the mean of `values`."""
        return mean_or_none(self._noise_per_run(instance, method, measure)) or 0.0

    def _noise_per_run(self, instance: str, method: str, measure: str) -> list[float]:
        reference = self.gaps[instance].reference
        values = self.values(instance, method, measure)
        return [noise_of(reference, measure, value) for value in values]

    def references(self) -> list[Row]:
        """Return the best solution and the best bound known for each instance.

        Returns
        -------
        list of dict
            A row for each instance, with `instance`, `problem`, `status`, `objective`,
            `secondary`, `bound`, `gap` and `seconds`, and for routing `rounding`.
        """
        rows = []
        for instance, gaps in self.gaps.items():
            reference = gaps.reference
            row = {
                "instance": instance,
                "problem": reference.problem,
                "status": reference.status,
                "objective": reference.objective,
                "secondary": reference.secondary,
                "bound": reference.bound,
                "gap": reference.gap,
                "seconds": reference.seconds,
                **reference.instance.conventions,
            }
            rows.append(row)
        return rows

    def by_run(self) -> list[Row]:
        """Return every run, valid or not.

        Returns
        -------
        list of dict
            A row for each run, with `instance`, `method`, `feasible`, `seed`, `status`,
            `seconds`, `failure`, `objective`, `secondary`, `gap`, `gap_at_most`,
            `seconds_to_best`, `iterations_to_best` and `error`. A row has `parameters`
            if the user gave any. A solution from a folder has `file`, and None for
            `seed` and `seconds`.
        """
        return [
            _run_row(instance, entry)
            for (instance, _), entries in self.cells.items()
            for entry in entries
        ]

    def by_instance(self) -> list[Row]:
        """Return a summary of each method's runs on each instance.

        Returns
        -------
        list of dict
            A row for each instance and method that have a run. It has `instance` and
            the columns of `by_method`. It also has the objective's `best`, `mean`,
            sample standard `deviation` and coefficient of `variation`, and
            `mean_secondary`.
        """
        rows = []
        for (instance, method), entries in self.cells.items():
            if not entries:
                continue
            with_proved_optimum = self._runs_with_proved_optimum([instance], method)
            row = {
                "instance": instance,
                "method": method,
                **count_columns(entries),
                **self._objective_columns(instance, method),
                **quality_columns(entries, with_proved_optimum),
                **entries[0].parameters_column,
            }
            rows.append(row)
        return rows

    def by_method(self) -> list[Row]:
        """Return a summary of each method's runs on all instances.

        Returns
        -------
        list of dict
            A row for each `method`, with the counts `runs`, `valid` and `failed`, and
            with `share_feasible`, `share_optimal`, `mean_gap`, `mean_gap_at_most` and
            `mean_seconds_to_best`. A row has `parameters` if the user gave any.
            `share_optimal` is among the runs on instances with a proved optimum. A
            mean is None unless every valid run has the figure.
        """
        rows = []
        for method in self.methods:
            entries = self.entries(method)
            with_proved_optimum = self._runs_with_proved_optimum(self.gaps, method)
            row = {
                "method": method,
                **count_columns(entries),
                **quality_columns(entries, with_proved_optimum),
                **entries[0].parameters_column,
            }
            rows.append(row)
        return rows

    def _runs_with_proved_optimum(
        self, instances: Iterable[str], method: str
    ) -> list[GapEntry]:
        entries = []
        for instance in instances:
            if self.gaps[instance].reference.status == "optimal":
                entries += self.cells[instance, method]
        return entries

    def _objective_columns(self, instance: str, method: str) -> Row:
        """Return the columns that describe the objective values of the valid runs."""
        objectives = self.values(instance, method, "objective")
        sign = sign_of(self.gaps[instance].reference.instance)
        mean = mean_or_none(objectives)
        deviation = None
        variation = None
        if len(objectives) > 1:
            deviation = stdev(self.sample(instance, method, "objective"))
            if mean:
                variation = deviation / abs(mean)
        return {
            "best": min(objectives, key=lambda value: sign * value, default=None),
            "mean": mean,
            "deviation": deviation,
            "variation": variation,
            "mean_secondary": mean_or_none(self.values(instance, method, "secondary")),
        }

    def failures(self) -> list[Row]:
        """Return the runs without a valid solution, counted by method and failure.

        Returns
        -------
        list of dict
            A row for each `method` and `kind` of failure, with the number of `runs`.
            `first_on` and `message` are the instance and the error of the first run.
        """
        rows: dict[tuple[str, str], Row] = {}
        for run in self.by_run():
            if run["feasible"]:
                continue
            method = run["method"]
            failure = run["failure"] or "no solution"
            if (method, failure) not in rows:
                rows[method, failure] = {
                    "method": method,
                    "kind": failure,
                    "runs": 0,
                    "first_on": run["instance"],
                    "message": run["error"],
                }
            rows[method, failure]["runs"] += 1
        return list(rows.values())

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that ``staffopt study --json`` prints.

        Returns
        -------
        dict
            The tables `references`, `methods`, `instances`, `runs` and `claims`, with
            `folder`, `new_runs`, `notes`, `ignored` and `remarks`.
        """
        return {
            "folder": str(self.folder),
            "new_runs": self.new_runs,
            "references": self.references(),
            "methods": self.by_method(),
            "instances": self.by_instance(),
            "runs": self.by_run(),
            "claims": [claim.to_dict() for claim in self.claims],
            "notes": list(self.notes),
            "ignored": self.ignored,
            "remarks": self.remarks,
        }

    def _repr_html_(self) -> str:
        tables = [self.by_method(), [vars(claim) for claim in self.claims]]
        parts = [display.html_table(rows, most=100) for rows in tables if rows]
        parts += display.html_notes(self.notes)
        title = f"study in {self.folder}"
        return display.html_block(title, parts, self.ignored, self.remarks)


def caveats_of(study: Study) -> list[str]:
    """Return once each of the caveats of a study's instances.

    A caveat that does not hold for all instances begins with the labels of its own.
    """
    labels_by_caveat: dict[str, list[str]] = {}
    for label, gaps in study.gaps.items():
        for caveat in gaps.reference.instance.caveats:
            labels_by_caveat.setdefault(caveat, []).append(label)
    caveats = []
    for caveat, labels in labels_by_caveat.items():
        if len(labels) < len(study.gaps):
            caveat = f"{listed(labels)}: {caveat}"
        caveats.append(caveat)
    return caveats


def _run_row(instance: str, entry: GapEntry) -> Row:
    result = entry.result
    assert result is not None
    row: Row = {
        "instance": instance,
        "method": entry.method,
        "feasible": entry.feasible,
        "seed": result.seed,
        "status": result.status,
        "seconds": entry.seconds,
        "failure": result.failure,
    }
    for name, measure in MEASURES.items():
        row[name] = measure(entry)
    row["error"] = entry.error
    row |= entry.parameters_column
    if "file" in result.details:
        row["file"] = result.details["file"]
    return row
