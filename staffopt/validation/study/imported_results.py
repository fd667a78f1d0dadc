"""What a researcher brings to a study: saved results, folders of solutions and tables of values."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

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
from staffopt.validation.references.saved import NoResult, SavedResult
from staffopt.validation.references.selection import has_a_claim
from staffopt.validation.study import store

SUFFIXES = (
    ".sol",
    ".json",
    ".csv",
    ".tsv",
    ".xlsx",
    ".txt",
)  # of two files with one stem, the earlier is read


class Roll:
    """A study's instances by label, and the other names that each answers to: its file's first, and then its own."""

    def __init__(self, instances: Mapping[str, Instance]) -> None:
        self.instances = instances
        self._by_file: dict[str, set[str]] = {}
        self._by_name: dict[str, set[str]] = {}
        for label, instance in instances.items():
            file = Path(instance.source.removeprefix("example:"))
            for index, names in (
                (self._by_file, (file.stem, file.name)),
                (self._by_name, (label, instance.name)),
            ):
                for name in names:
                    index.setdefault(name.casefold(), set()).add(label)

    def label_of(self, name: str, place: object) -> str | None:
        labels = self._by_file.get(name.casefold()) or self._by_name.get(
            name.casefold(), set()
        )
        if len(labels) > 1:
            raise InputError(
                f"{place}: {quoted(name)} could be {listed(sorted(labels), 'or')}; rename the instances"
            )
        return next(iter(labels), None)

    def label_of_file(self, file: Path) -> str | None:
        """The whole stem comes first, since C1_10_1 is an instance and not the first run on C1_10."""
        stem = file.stem.removesuffix(".solution")
        return self.label_of(stem, file) or self.label_of(
            re.sub(r"_\d+$", "", stem), file
        )


def references(roll: Roll, sources: Iterable[Any]) -> dict[str, list[Result]]:
    """Each instance's saved results. A source is a result, a folder of them, or the folder of another study."""
    found: dict[str, list[Result]] = {label: [] for label in roll.instances}
    prints = (
        {label: provenance.fingerprint(each) for label, each in roll.instances.items()}
        if sources
        else {}
    )
    for source in sources:
        if isinstance(source, str | os.PathLike) and os.path.isdir(source):
            name = str(source)
            pairs = list(_results_in(roll, prints, Path(source)))
            if (Path(source) / store.FILE_NAME).exists():
                pairs += _proofs_of_a_study(roll, Path(source))
        else:
            saved = SavedResult.of(source)
            name = saved.source
            pairs = list(_one_result(roll, prints, saved))
        if not pairs:
            raise InputError(
                f"{name}: it holds no result for {listed(roll.instances, 'or', 4)}"
            )
        for label, result in pairs:
            found[label].append(result)
    return found


def _one_result(
    roll: Roll, prints: Mapping[str, str], saved: SavedResult
) -> Iterator[tuple[str, Result]]:
    """One that only has an instance's name is tried on it, and so is refused with the reason."""
    labels = [
        label
        for label, fingerprint in prints.items()
        if fingerprint == saved.fingerprint
    ]
    if not labels and (named := _namesake(roll, saved)):
        labels = [named]
    for label in labels or list(prints) * (len(prints) == 1):
        yield label, saved.result_for(roll.instances[label])


def _results_in(
    roll: Roll, prints: Mapping[str, str], folder: Path
) -> Iterator[tuple[str, Result]]:
    """A stale result is an error, unless the folder also has the right one."""
    results, ignored = [], []
    is_a_study = (folder / store.FILE_NAME).exists()
    for file in _files_in(folder):
        try:
            if file.suffix.lower() != ".json":
                raise NoResult
            results.append(SavedResult.of(file))
        except NoResult:
            if not is_a_study:  # Nobody takes a study's report and tables for results.
                ignored.append(file.name)
    known = [saved.fingerprint for saved in results]
    for saved in results:
        is_ours = saved.fingerprint in prints.values()
        if is_ours or (
            (label := _namesake(roll, saved)) and prints[label] not in known
        ):
            yield from _one_result(roll, prints, saved)
        else:
            ignored.append(Path(saved.source).name)
    if ignored:
        ignore(
            str(folder),
            f"what is no result for an instance of this study: {listed(ignored, most=5)}",
        )


def _namesake(roll: Roll, saved: SavedResult) -> str | None:
    return roll.label_of_file(Path(saved.source)) or roll.label_of(
        str(saved.document.get("instance")), saved.source
    )


def _proofs_of_a_study(roll: Roll, folder: Path) -> Iterator[tuple[str, Result]]:
    labels = {
        store.instance_key(instance): label
        for label, instance in roll.instances.items()
    }
    with store.opened(folder) as stored:
        held = stored.references()
        rows = stored.rows(
            each["proof"]
            for each in held
            if each["proof"] and each["instance"] in labels
        )
    if others := [
        each["name"]
        for each in held
        if each["proof"] and each["instance"] not in labels
    ]:
        why = "no instance of this study has the same data, rounding and settings"
        ignore(str(folder), f"its results for {listed(others, most=5)}", why)
    if unproved := [
        each["name"]
        for each in held
        if not each["proof"] and each["instance"] in labels
    ]:
        note(
            f"{folder}: that study holds no proof of its own for {listed(unproved, most=5)}"
        )
    for row in rows.values():
        label = labels[row["instance"]]
        result = store.result_of(
            row, roll.instances[label], "exact", saved_in=str(folder)
        )
        if not (has_a_claim(result) or result.caveats):
            result = replace(
                result, caveats=(f"{folder}: it has no bound for {label}",)
            )
        if has_a_claim(result) and store.release_of(row) != provenance.release():
            note(
                f"{folder}: another release of staffopt proved its bounds; each is used unless a solution beats it"
            )
        yield label, result


def solutions(
    roll: Roll, method: str, folder: Path, dialect: Dialect
) -> dict[str, list[Result]]:
    """Each instance's files, judged. One that cannot be read is a failed run, and stops nothing."""
    found: dict[str, list[Result]] = {label: [] for label in roll.instances}
    own = {os.path.realpath(instance.source) for instance in roll.instances.values()}
    stems, ignored, doubles = set[str](), [], []
    for file in sorted(
        (f for f in _files_in(folder) if os.path.realpath(f) not in own),
        key=_in_order_of_runs,
    ):
        if file.suffix.lower() not in SUFFIXES or not (
            label := roll.label_of_file(file)
        ):
            ignored.append(file.name)
        elif file.stem in stems:
            doubles.append(file.name)
        else:
            stems.add(file.stem)
            result = _judged(roll.instances[label], method, file, dialect)
            found[label].append(replace(result, details={"file": str(file)}))
    if not stems:
        example = Path(next(iter(roll.instances.values())).source).stem
        raise InputError(
            f"{folder}: no file in it is named after an instance, as {example}.sol or {example}_1.csv is"
        )
    if ignored:
        ignore(
            str(folder),
            f"what is no solution of an instance of this study: {listed(ignored, most=5)}",
        )
    if doubles:
        ignore(
            str(folder),
            listed(doubles, most=5),
            "of files that differ only in their endings, one is read",
        )
    if missing := [label for label, results in found.items() if not results]:
        note(f"{folder}: it has no solution of {listed(missing, most=5)}")
    return found


def _judged(instance: Instance, method: str, file: Path, dialect: Dialect) -> Result:
    try:
        solution = load_solution(instance, file, dialect.encoding, dialect.decimal)
    except InputError as error:
        return failed(instance, method, "garbage", f"not a solution: {error}")
    return make_result(instance, method, Outcome(solution))


def _in_order_of_runs(file: Path) -> tuple[int, str, int]:
    suffix = file.suffix.lower()
    return (
        len(file.stem),
        file.stem,
        SUFFIXES.index(suffix) if suffix in SUFFIXES else len(SUFFIXES),
    )


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(
            file for file in folder.iterdir() if not file.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read as a folder: {cause_of(error)}"
        ) from None


def values(roll: Roll, tables: Sequence[Any], dialect: Dialect) -> list[Value]:
    """With each instance under its label."""
    found: list[Value] = []
    objectives = {instance.objective_name for instance in roll.instances.values()}
    for table in tables:
        source = table if isinstance(table, str | os.PathLike) else "values"
        read = value_tables.read(table, dialect, objectives)
        labelled = [
            (value, roll.label_of(value.instance, value.place)) for value in read
        ]
        strangers = dict.fromkeys(
            value.instance for value, label in labelled if label is None
        )
        if not any(label for _, label in labelled):
            raise InputError(
                f"{source}: it has no value for {listed(roll.instances, 'or', 4)}"
            )
        if strangers:
            ignore(
                str(source),
                f"what is no instance of this study: {listed(strangers, most=5)}",
            )
        found += [value._replace(instance=label) for value, label in labelled if label]
    counts = Counter(f"{value.method} on {value.instance}" for value in found)
    if repeated := [pair for pair, count in counts.items() if count > 1]:
        note(
            f"there are several values of {listed(repeated, most=5)}; each is audited, and the table has their mean"
        )
    return found
