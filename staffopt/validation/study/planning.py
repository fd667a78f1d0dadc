"""What a study is to do, with everything that the user gave it read and checked before any run."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, noting
from staffopt.core.parameters import whole_number
from staffopt.formats.results.value_tables import Value
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.study import imported_results, store

MOST_RUNS = 1_000_000
OTHERS = "others"


@dataclass(frozen=True)
class Plan:
    instances: Mapping[str, Instance]  # by label, as is all that follows
    keys: Mapping[str, str]
    entrants: Sequence[ComparedMethod]
    budget: Budget
    runs: int
    references: Mapping[str, Sequence[Result]]
    solutions: Mapping[
        str, Mapping[str, Sequence[Result]]
    ]  # by the label of their folder first
    values: Sequence[Value]
    groups: Mapping[str, str]
    notes: Sequence[str]


def plan_study(
    instances: Sequence[Instance],
    entrants: Sequence[ComparedMethod],
    budget: Budget,
    runs: int,
    references: Sequence[Any] = (),
    solutions: Sequence[Any] | Mapping[str, Any] = (),
    values: Sequence[Any] = (),
    group: str | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Plan:
    if not instances or not (entrants or solutions or values):
        raise InputError(
            "a study needs an instance, and a --method, a --command, --solutions or --values"
        )
    runs = whole_number(
        runs, "--runs", 1, max(1, MOST_RUNS // len(instances) // max(1, len(entrants)))
    )
    folders = _folders(solutions, [entrant.name for entrant in entrants])
    with noting() as notes:
        distinct = _distinct(instances)
        labels = _labels(list(distinct.values()))
        roll = imported_results.Roll(dict(zip(labels, distinct.values(), strict=True)))
        groups = {} if group is None else _groups(labels, group)
        saved = imported_results.references(roll, references)
        judged = {
            method: imported_results.solutions(roll, method, folder, dialect)
            for method, folder in folders.items()
        }
        numbers = imported_results.values(roll, values, dialect)
    keys = dict(zip(labels, distinct, strict=True))
    said = dict.fromkeys(
        [*(each for instance in instances for each in instance.notes), *notes]
    )
    return Plan(
        roll.instances,
        keys,
        entrants,
        budget,
        runs,
        saved,
        judged,
        numbers,
        groups,
        list(said),
    )


def _folders(
    solutions: Sequence[Any] | Mapping[str, Any], taken: Sequence[str]
) -> dict[str, Path]:
    """Each is LABEL=FOLDER, or a folder, whose name is then the label."""
    folders: dict[str, Path] = {}
    for label, folder in (
        solutions.items()
        if isinstance(solutions, Mapping)
        else map(_labelled, solutions)
    ):
        if not label or not folder:
            raise InputError(f"--solutions {label}={folder}: expected LABEL=FOLDER")
        if label in folders or label in taken:
            raise InputError(
                f"two methods are called {quoted(label)}; give each a label of its own"
            )
        folders[label] = Path(folder)
    return folders


def _labelled(given: Any) -> tuple[str, str]:
    label, equals, folder = str(given).partition("=")
    if equals and not os.path.isdir(given):
        return label.strip(), os.path.expanduser(
            folder
        )  # a shell leaves a ~ after the label alone
    return Path(os.path.abspath(given)).name, str(given)


def _groups(labels: Sequence[str], pattern: str) -> dict[str, str]:
    """An instance's group is what the pattern's brackets match in its name or, without brackets, the whole match."""
    try:
        matches = {label: re.search(pattern, label) for label in labels}
    except re.error as error:
        raise InputError(
            f"--group {quoted(pattern)}: not a regular expression: {error}"
        ) from None
    groups = {
        label: match and (" ".join(filter(None, match.groups())) or match[0])
        for label, match in matches.items()
    }
    if unmatched := [label for label, group in groups.items() if not group]:
        note(
            f"--group {quoted(pattern)} does not match {listed(unmatched, 'or', 5)}; they are grouped as {OTHERS}"
        )
    return {label: group or OTHERS for label, group in groups.items()}


def _distinct(instances: Sequence[Instance]) -> dict[str, Instance]:
    distinct: dict[str, Instance] = {}
    for instance in instances:
        if (
            first := distinct.setdefault(store.instance_key(instance), instance)
        ) is not instance:
            note(
                f"{instance.source} has the same content as {first.source}, and counts once"
            )
    return distinct


def _labels(instances: Sequence[Instance]) -> list[str]:
    labels: dict[str, None] = {}
    for instance in instances:
        label, number = instance.name, 1
        while label in labels:
            number += 1
            label = f"{instance.name} ({number})"
        labels[label] = None
    return list(labels)
