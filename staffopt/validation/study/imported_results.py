"""Read what was made outside a study: saved results, solutions and tables of values."""

import os
import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import ignore, note
from staffopt.formats.files.disk import cause_of
from staffopt.formats.results import value_tables
from staffopt.formats.results.value_tables import Value
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running import provenance
from staffopt.running.result import Result, failed, make_result
from staffopt.running.stated_costs import load_solution
from staffopt.validation.references.saved import NotAResultError, SavedResult
from staffopt.validation.references.selection import has_a_claim
from staffopt.validation.study import store

# Of two solution files with one stem, that with the earlier suffix is read.
SOLUTION_SUFFIXES = (".sol", ".json", ".csv", ".tsv", ".xlsx", ".txt")

LabelledResult = tuple[str, Result]  # A result, after the label of its instance.


class InstanceIndex:
    """A study's instances by label, with a look-up by their other names.

    A name is first matched with the instances' file names, and then with their labels
    and their own names. Case does not matter.
    """

    def __init__(self, instances: Mapping[str, Instance]) -> None:
        self.instances = instances
        self._by_file: dict[str, set[str]] = {}
        self._by_name: dict[str, set[str]] = {}
        for label, instance in instances.items():
            file = Path(instance.source.removeprefix("example:"))
            for name in (file.stem, file.name):
                self._by_file.setdefault(name.casefold(), set()).add(label)
            for name in (label, instance.name):
                self._by_name.setdefault(name.casefold(), set()).add(label)

    @cached_property
    def fingerprints(self) -> dict[str, str]:
        """Each instance's fingerprint, by label."""
        return {
            label: provenance.fingerprint(instance)
            for label, instance in self.instances.items()
        }

    def label_of(self, name: str, place: object) -> str | None:
        """Return the label that a name stands for. `place` is for the error message."""
        key = name.casefold()
        labels = self._by_file.get(key) or self._by_name.get(key, set())
        if len(labels) > 1:
            raise InputError(
                f"{place}: {quoted(name)} could be {listed(sorted(labels), 'or')}; "
                "rename the instances"
            )
        return next(iter(labels), None)

    def label_of_file(self, file: Path) -> str | None:
        """Return the label of the instance that a file like C101_2.sol is for."""
        stem = file.stem.removesuffix(".solution")
        without_run_number = re.sub(r"_\d+$", "", stem)
        # The full stem comes first: C1_10_1 is an instance, not a first run on C1_10.
        return self.label_of(stem, file) or self.label_of(without_run_number, file)

    def label_of_result(self, saved: SavedResult) -> str | None:
        """Return the label that a saved result's file or its content names."""
        if label := self.label_of_file(Path(saved.source)):
            return label
        return self.label_of(str(saved.document.get("instance")), saved.source)


def read_references(
    index: InstanceIndex, sources: Iterable[object]
) -> dict[str, list[Result]]:
    """Return each instance's saved results.

    A source is a result, a folder of results, or the folder of another study.
    """
    by_label: dict[str, list[Result]] = {label: [] for label in index.instances}
    for source in sources:
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            name = str(source)
            folder = Path(source)
            results = list(_results_in_folder(index, folder))
            if _holds_a_study(folder):
                results += _proofs_of_study(index, folder)
        else:
            saved = SavedResult.of(source)
            name = saved.source
            results = list(_matched(index, saved))
        if not results:
            raise InputError(
                f"{name}: it holds no result for {listed(index.instances, 'or', 4)}"
            )
        for label, result in results:
            by_label[label].append(result)
    return by_label


def _holds_a_study(folder: Path) -> bool:
    return (folder / store.FILE_NAME).exists()


def _matched(index: InstanceIndex, saved: SavedResult) -> Iterator[LabelledResult]:
    """Yield the saved result, checked against each instance with its fingerprint.

    If there is no such instance, the result is tried on the instance that it names or
    on the study's only instance, so that a refusal gives the reason.
    """
    labels = [
        label
        for label, fingerprint in index.fingerprints.items()
        if fingerprint == saved.fingerprint
    ]
    if not labels:
        if named := index.label_of_result(saved):
            labels = [named]
        elif len(index.instances) == 1:
            labels = list(index.instances)
    for label in labels:
        yield label, saved.result_for(index.instances[label])


def _results_in_folder(index: InstanceIndex, folder: Path) -> Iterator[LabelledResult]:
    """Yield the folder's results for the study's instances.

    A result with an instance's name but another fingerprint is stale. That is an
    error, unless the folder also holds a result with the right fingerprint.
    """
    saved_results, ignored = _load_saved_results(folder)
    if _holds_a_study(folder):  # Nobody takes a study's report and tables for results.
        ignored = []
    in_folder = [saved.fingerprint for saved in saved_results]
    for saved in saved_results:
        if saved.fingerprint not in index.fingerprints.values():
            label = index.label_of_result(saved)
            if not label or index.fingerprints[label] in in_folder:
                ignored.append(Path(saved.source).name)
                continue
        yield from _matched(index, saved)
    if ignored:
        names = listed(ignored, most=5)
        ignore(str(folder), f"what is no result for an instance of this study: {names}")


def _load_saved_results(folder: Path) -> tuple[list[SavedResult], list[str]]:
    """Return the saved results in a folder, and the names of its other files."""
    saved_results = []
    other_files = []
    for file in _files_in(folder):
        if file.suffix.lower() != ".json":
            other_files.append(file.name)
            continue
        try:
            saved_results.append(SavedResult.of(file))
        except NotAResultError:
            other_files.append(file.name)
    return saved_results, other_files


def _proofs_of_study(index: InstanceIndex, folder: Path) -> Iterator[LabelledResult]:
    """Yield the proofs that another study holds for this study's instances."""
    labels = {
        store.instance_key(instance): label
        for label, instance in index.instances.items()
    }
    proof_keys = []
    unmatched = []
    unproved = []
    with store.opened(folder) as database:
        references = database.references()
        _require_same_definitions(references, labels, folder)
        for instance_key, name, proof_key in references:
            if instance_key in labels and proof_key:
                proof_keys.append(proof_key)
            elif instance_key in labels:
                unproved.append(name)
            elif proof_key:
                unmatched.append(name)
        rows = database.rows(proof_keys)

    if unmatched:
        reason = "no instance of this study has the same data, rounding and settings"
        ignore(str(folder), f"its results for {listed(unmatched, most=5)}", reason)
    if unproved:
        names = listed(unproved, most=5)
        note(f"{folder}: that study holds no proof of its own for {names}")
    for row in rows.values():
        label = labels[row["instance"]]
        yield label, _stored_proof(row, index.instances[label], label, folder)


def _require_same_definitions(
    references: Sequence[sqlite3.Row], labels: Mapping[str, str], folder: Path
) -> None:
    """Refuse a study that has proved an instance only under another definition."""
    proved = {row["instance"] for row in references if row["proof"]}
    outdated = [labels[key] for key in store.with_another_definition(labels, proved)]
    if outdated:
        raise InputError(
            f"{folder}: the problem's definition has changed since that study proved "
            f"{listed(outdated, most=5)}; leave out this reference, or run that study "
            "again"
        )


def _stored_proof(
    row: sqlite3.Row, instance: Instance, label: str, folder: Path
) -> Result:
    """Return another study's proof, noting a missing bound or another release."""
    result = store.result_of(row, instance, "exact", saved_in=str(folder))
    if not has_a_claim(result):
        no_bound = f"{folder}: it has no bound for {label}"
        return replace(result, caveats=result.caveats or (no_bound,))
    if store.release_of(row) != provenance.release():
        note(
            f"{folder}: another release of staffopt proved its bounds; each is used "
            "unless a solution beats it"
        )
    return result


def read_solutions(
    index: InstanceIndex, method: str, folder: Path, dialect: Dialect
) -> dict[str, list[Result]]:
    """Check each solution file in the folder, and return the results by instance.

    A file that cannot be read counts as a failed run, and stops nothing.
    """
    by_label: dict[str, list[Result]] = {label: [] for label in index.instances}
    stems = set()
    ignored = []
    duplicates = []
    for file in _candidate_solutions(index, folder):
        label = None
        if file.suffix.lower() in SOLUTION_SUFFIXES:
            label = index.label_of_file(file)
        if not label:
            ignored.append(file.name)
        elif file.stem in stems:
            duplicates.append(file.name)
        else:
            stems.add(file.stem)
            result = _check_file(index.instances[label], method, file, dialect)
            by_label[label].append(replace(result, details={"file": str(file)}))

    if not stems:
        first_instance = next(iter(index.instances.values()))
        example = Path(first_instance.source).stem
        raise InputError(
            f"{folder}: no file in it is named after an instance, as {example}.sol or "
            f"{example}_1.csv is"
        )
    if ignored:
        names = listed(ignored, most=5)
        what = f"what is no solution of an instance of this study: {names}"
        ignore(str(folder), what)
    if duplicates:
        reason = "of files that differ only in their endings, one is read"
        ignore(str(folder), listed(duplicates, most=5), reason)
    if missing := [label for label, results in by_label.items() if not results]:
        note(f"{folder}: it has no solution of {listed(missing, most=5)}")
    return by_label


def _candidate_solutions(index: InstanceIndex, folder: Path) -> list[Path]:
    """Return the folder's files in the order of the runs, less the instances' files."""
    instance_files = {
        os.path.realpath(instance.source) for instance in index.instances.values()
    }
    files = [
        file
        for file in _files_in(folder)
        if os.path.realpath(file) not in instance_files
    ]
    return sorted(files, key=_run_order)


def _run_order(file: Path) -> tuple[int, str, int]:
    """Return a key that sorts run 2 before run 10, and then by preferred suffix."""
    suffix = file.suffix.lower()
    preference = len(SOLUTION_SUFFIXES)
    if suffix in SOLUTION_SUFFIXES:
        preference = SOLUTION_SUFFIXES.index(suffix)
    return len(file.stem), file.stem, preference


def _check_file(
    instance: Instance, method: str, file: Path, dialect: Dialect
) -> Result:
    try:
        solution = load_solution(instance, file, dialect.encoding, dialect.decimal)
    except InputError as error:
        return failed(instance, method, "garbage", f"not a solution: {error}")
    return make_result(instance, method, Outcome(solution))


def _files_in(folder: Path) -> list[Path]:
    """Return the folder's entries, less hidden files and Excel's lock files."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read as a folder: {cause_of(error)}"
        ) from None
    return [file for file in files if not file.name.startswith((".", "~$"))]


def read_values(
    index: InstanceIndex, tables: Sequence[object], dialect: Dialect
) -> list[Value]:
    """Read tables of objective values, and name each value's instance by its label."""
    values: list[Value] = []
    for table in tables:
        values += _read_value_table(index, table, dialect)
    counts = Counter(f"{value.method} on {value.instance}" for value in values)
    if repeated := [pair for pair, count in counts.items() if count > 1]:
        note(
            f"there are several values of {listed(repeated, most=5)}; each is audited, "
            "and the table has their mean"
        )
    return values


def _read_value_table(
    index: InstanceIndex, table: object, dialect: Dialect
) -> list[Value]:
    source = table if isinstance(table, str | os.PathLike) else "values"
    objectives = {instance.objective_name for instance in index.instances.values()}
    values = []
    unmatched = []
    for value in value_tables.read(table, dialect, objectives):
        label = index.label_of(value.instance, value.place)
        if label is None:
            unmatched.append(value.instance)
        elif label:
            values.append(value._replace(instance=label))
    if not values:
        raise InputError(
            f"{source}: it has no value for {listed(index.instances, 'or', 4)}"
        )
    if unmatched:
        names = listed(dict.fromkeys(unmatched), most=5)
        ignore(str(source), f"what is no instance of this study: {names}")
    return values
